import { existsSync, statSync } from "node:fs";
import { InputError } from "../../errors.js";
import type { Grid } from "../../grids/grid.js";
import { binaryMask } from "../../grids/masks.js";
import { isGridName, namedGrid } from "../../grids/named-grids.js";
import { Regridder, type RegridMethod } from "../../grids/regridder.js";
import { replaceFile } from "../atomic-file.js";
import { loadHdf5 } from "../hdf5.js";
import { findOrderedHorizontal } from "./cell-order.js";
import { CF_CONVENTIONS, FILL_VALUE, gridLayout } from "./cf-grid.js";
import { withCompanions } from "./companions.js";
import { openNetcdf, using } from "./file.js";
import { findHorizontal, type Horizontal, hasHorizontal, readField } from "./gridded-variable.js";
import { isSeaTemperature, requireCleanSst } from "./product-conventions.js";
import { advanceIndex, product } from "./raw.js";
import { LARGEST_READ, type Variable } from "./variable.js";
import { loadWeights } from "./weights-file.js";
import { defineNetcdf, type NetcdfVariable, writeRecords } from "./writer.js";

/** A grid by its name, or else the grid of the first map in a NetCDF file. */
export async function loadGrid(nameOrPath: string): Promise<Grid> {
  if (isGridName(nameOrPath) || (!existsSync(nameOrPath) && !/[./\\]/.test(nameOrPath))) return namedGrid(nameOrPath);
  return using(await openNetcdf(nameOrPath), (file) => {
    const map = [...file.variables.values()].find((variable) => hasHorizontal(file, variable));
    if (map === undefined)
      throw new InputError(`${nameOrPath} has no variable with latitude and longitude. Give a file that has one.`);
    return findOrderedHorizontal(file, map).grid;
  });
}

export interface RegridFileOptions {
  readonly variable: string;
  /** A grid, its name, or a file that is on it. */
  readonly grid: Grid | string;
  readonly method?: RegridMethod;
  /** A file of weights to use, in place of computing them. */
  readonly weights?: string;
  /** Write 1 where the result reaches this, and 0 elsewhere. */
  readonly threshold?: number;
  /** Overwrite the output file. */
  readonly force?: boolean;
}

/** A variable's values on the target grid, by their position along its first dimension that is not the grid's. */
interface RegriddedRecords {
  readonly count: number;
  readonly Values: Float32ArrayConstructor | Float64ArrayConstructor;
  /** The records from `first` up to `end`. */
  read(first: number, end: number): Float32Array | Float64Array;
}

function regriddedRecords(
  variable: Variable,
  horizontal: Horizontal,
  regridder: Regridder,
  threshold?: number,
): RegriddedRecords {
  const [count = 1, ...inner] = horizontal.otherAxes.map((axis) => variable.shape[axis]);
  const { size } = regridder.target;
  const Values = variable.type === "float64" ? Float64Array : Float32Array;
  const read = (first: number, end: number): Float32Array | Float64Array => {
    const length = (end - first) * product(inner) * size;
    if (length > LARGEST_READ)
      variable.refuse(
        `would have ${length} values in one record, and the limit is ${LARGEST_READ}. Choose a coarser grid.`,
      );
    const values = new Values(length);
    const index = [first, ...inner.map(() => 0)];
    for (let at = 0; at < length; at += size, advanceIndex(index, [count, ...inner])) {
      const given = readField(variable, horizontal, index);
      const field = regridder.apply(
        isSeaTemperature(variable) ? requireCleanSst(variable, horizontal.grid, given) : given,
      );
      const result = threshold === undefined ? field : binaryMask(field, threshold);
      values.set(
        result.map((value) => (Number.isNaN(value) ? FILL_VALUE : value)),
        at,
      );
    }
    return values;
  };
  return { count, Values, read };
}

/**
 * Writes one variable on another grid, with all its times and levels and the variables that define them. It holds one
 * record in memory at a time.
 */
export async function regridFile(input: string, output: string, options: RegridFileOptions): Promise<Regridder> {
  const file = await openNetcdf(input);
  try {
    if (existsSync(output)) {
      const [from, to] = [statSync(input), statSync(output)];
      if (from.ino === to.ino && from.dev === to.dev)
        throw new InputError(`${output} is the input. Choose another name.`);
      if (!options.force)
        throw new InputError(`${output} exists. Choose another name, or pass --force to overwrite it.`);
    }
    const variable = file.variable(options.variable);
    const horizontal = findOrderedHorizontal(file, variable);
    const target = typeof options.grid === "string" ? await loadGrid(options.grid) : options.grid;
    const regridder = options.weights
      ? await loadWeights(options.weights, horizontal.grid, target)
      : new Regridder(horizontal.grid, target, options.method);
    if (options.method && options.method !== regridder.method)
      throw new InputError(
        `${options.weights} holds ${regridder.method} weights, not ${options.method}. Leave out one of the two.`,
      );

    const layout = gridLayout(target);
    const taken = [...Object.keys(layout.dimensions), ...layout.variables.map(({ name }) => name)];
    const { carried, dimensions } = withCompanions(file, variable, horizontal, taken);
    const recordDimension = carried[0].dimensions[0];
    const streamed = new Map<string, RegriddedRecords>();
    const variables = carried.map(({ source, isMap, ...written }): NetcdfVariable => {
      if (!isMap) return { ...written, data: source.read() };
      const records =
        source === variable
          ? regriddedRecords(source, horizontal, regridder, options.threshold)
          : regriddedRecords(source, findHorizontal(file, source), regridder);
      const isStreamed = recordDimension !== undefined && written.dimensions[0] === recordDimension;
      if (isStreamed) streamed.set(written.name, records);
      const coordinates = [layout.attributes.coordinates, written.attributes.coordinates].filter(Boolean).join(" ");
      return {
        name: written.name,
        dimensions: [...written.dimensions, ...layout.axes],
        data: records.read(0, isStreamed ? 0 : records.count),
        attributes: { ...written.attributes, coordinates, _FillValue: records.Values.of(FILL_VALUE) },
      };
    });
    const hdf5 = await loadHdf5();
    replaceFile(output, (partialPath) =>
      hdf5.use(partialPath, "w", (written) => {
        defineNetcdf(written, {
          attributes: { Conventions: CF_CONVENTIONS, comment: `Regridded by Terrella: ${regridder.method}.` },
          recordDimension,
          dimensions: { ...dimensions, ...layout.dimensions },
          variables: [...layout.variables, ...variables],
        });
        for (const [name, { count, read }] of streamed)
          for (let record = 0; record < count; record++) writeRecords(written, name, record, read(record, record + 1));
      }),
    );
    return regridder;
  } finally {
    file.close();
  }
}
