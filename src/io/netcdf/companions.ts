// What must go with a variable to another grid: its coordinates, their bounds, and the terms of their formulas. No
// attribute that is written names a variable that is not.
import type { Attributes } from "../hdf5.js";
import type { NetcdfFile } from "./file.js";
import type { Horizontal } from "./gridded-variable.js";
import type { Variable } from "./variable.js";

/** A variable as it is to be written. */
export interface Carried {
  readonly source: Variable;
  readonly name: string;
  /** Without those of the grid. */
  readonly dimensions: readonly string[];
  /** Whether it lies on the grid, and so has to be regridded. */
  readonly isMap: boolean;
  readonly attributes: Attributes;
}

/** These describe how the values were stored, or the grid that they were on. */
const STORAGE_ATTRIBUTE =
  /^(_|(missing_value|scale_factor|add_offset|valid_(min|max|range)|actual_range|CDI_grid_\w+|grid_type|number_of_grid_in_reference|location)$)/;
/** These name variables that belong to the old grid, or such as quality flags, of which a mean says nothing. */
const NAMES_WHAT_STAYS =
  /^(grid_mapping|cell_measures|edges|ancillary_variables|geometry|mesh|coordinate_interpolation|quantization)$/;
/** These name variables that come too. NCAR's models give the terms of their hybrid levels as `PS_var` and the like. */
const NAMES_COMPANIONS = /^(bounds|climatology|coordinates|formula_terms|(A|B|P0|PS)_var)$/;

const baseName = (name: string): string => name.slice(name.lastIndexOf("/") + 1);

/**
 * The variable, then all that comes with it, and the lengths of their dimensions other than the grid's. `taken` has the
 * names that the new grid needs.
 */
export function withCompanions(
  file: NetcdfFile,
  main: Variable,
  { otherAxes }: Horizontal,
  taken: readonly string[],
): { carried: Carried[]; dimensions: Record<string, number> } {
  const gridDimensions = main.dimensions.filter((_, axis) => !otherAxes.includes(axis));
  const dimensions: Record<string, number> = {};
  const names = new Map<Variable, string>();
  const carried: Carried[] = [];
  const gridAxesOf = (variable: Variable): number =>
    variable.dimensions.filter((name) => gridDimensions.includes(name)).length;
  const canCome = (variable: Variable | undefined): variable is Variable =>
    variable !== undefined && variable.type !== "text" && [0, gridDimensions.length].includes(gridAxesOf(variable));

  function unusedName(wanted: string): string {
    return taken.includes(wanted) || [...names.values()].includes(wanted) ? unusedName(`${wanted}_`) : wanted;
  }

  /** An attribute's text with the new names of its variables, or nothing if they cannot come. */
  function follow(owner: Variable, attribute: string, text: string): string | undefined {
    const words = text
      .replaceAll(":", ": ")
      .split(/[\s,]+/)
      .filter(Boolean);
    const named = words.map((word) => file.near(owner, word));
    if (attribute === "coordinates")
      return named.flatMap((each) => (canCome(each) && gridAxesOf(each) === 0 ? carry(each) : [])).join(" ");
    if (attribute === "bounds" || attribute === "climatology") {
      const fits = canCome(named[0]) && named[0].shape.join() === [...owner.shape, 2].join();
      return fits && named[0] ? carry(named[0], `${names.get(owner)}_bnds`) : undefined;
    }
    if (!words.every((word, at) => word.endsWith(":") || canCome(named[at]))) return undefined;
    return words.map((word, at) => (canCome(named[at]) ? carry(named[at]) : word)).join(" ");
  }

  function carry(source: Variable, wanted = baseName(source.name)): string {
    const known = names.get(source);
    if (known !== undefined) return known;
    const name = unusedName(wanted);
    names.set(source, name);
    const own = source.dimensions.flatMap((dimension, axis) => {
      if (gridDimensions.includes(dimension)) return [];
      const isPair =
        source.shape[axis] === 2 && !main.dimensions.includes(dimension) && axis === source.shape.length - 1;
      const written = isPair ? "bnds" : baseName(dimension);
      dimensions[written] = source.shape[axis];
      return [{ dimension, written, isPair }];
    });
    const attributes: Record<string, Attributes[string]> = {};
    carried.push({
      source,
      name,
      dimensions: own.map(({ written }) => written),
      isMap: gridAxesOf(source) > 0,
      attributes,
    });
    // Coordinates first, so that they take the names of their dimensions.
    for (const { dimension, written } of own.filter(({ isPair }) => !isPair)) {
      const coordinate = file
        .along(dimension)
        .find((each) => each.name === dimension || each.units?.includes(" since "));
      if (coordinate) carry(coordinate, written);
    }
    for (const [attribute, value] of source.attributes) {
      if (STORAGE_ATTRIBUTE.test(attribute) || NAMES_WHAT_STAYS.test(attribute)) continue;
      if (attribute.startsWith("flag_") && !source.isCategorical) continue;
      if (typeof value !== "string") attributes[attribute] = Float64Array.from(value);
      else attributes[attribute] = NAMES_COMPANIONS.test(attribute) ? follow(source, attribute, value) : value;
    }
    if (attributes.formula_terms === undefined) attributes.computed_standard_name = undefined;
    return name;
  }

  carry(main);
  return { carried, dimensions };
}
