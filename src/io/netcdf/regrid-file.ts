import { existsSync, statSync } from "node:fs";
import { InputError } from "../../errors.js";
import type { Grid } from "../../grids/grid.js";
import { binaryMask } from "../../grids/masks.js";
import { isGridName, namedGrid } from "../../grids/named-grids.js";
import { Regridder, type RegridMethod } from "../../grids/regridder.js";
import { replaceFile } from "../atomic-file.js";
import { type Attributes, loadHdf5 } from "../hdf5.js";
import { CF_CONVENTIONS, FILL_VALUE, gridLayout } from "./cf-grid.js";
import { type NetcdfFile, openNetcdf, using } from "./file.js";
import { findHorizontal, hasHorizontal, readField } from "./gridded-variable.js";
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
    return findHorizontal(file, map).grid;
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

/** Attributes that describe how the values were stored, or the grid that they were on. */
const STORAGE_ATTRIBUTE =
  /^(_|(missing_value|scale_factor|add_offset|valid_(min|max|range)|actual_range|coordinates|grid_mapping|cell_measures|edges|CDI_grid_\w+|grid_type|number_of_grid_in_reference|ancillary_variables)$)/;
const baseName = (name: string): string => name.slice(name.lastIndexOf("/") + 1);

function describing({ attributes }: Variable): Attributes {
  const kept = [...attributes].filter(([name]) => !STORAGE_ATTRIBUTE.test(name));
  return Object.fromEntries(
    kept.map(([name, value]) => [name, typeof value === "string" ? value : Float64Array.from(value)]),
  );
}

/** The coordinate of a dimension other than the grid's, and its bounds. */
function carriedCoordinates(file: NetcdfFile, dimension: string): NetcdfVariable[] {
  const [coordinate] = file
    .along(dimension)
    .filter(({ name, units }) => name === dimension || units?.includes(" since "));
  if (coordinate === undefined) return [];
  const name = baseName(dimension);
  const link = coordinate.attributes.has("climatology") ? "climatology" : "bounds";
  const bounds = file.near(coordinate, coordinate.text(link));
  const hasBounds = bounds?.shape.join() === `${coordinate.shape[0]},2`;
  const own = {
    name,
    dimensions: [name],
    data: coordinate.read(),
    attributes: { ...describing(coordinate), [link]: hasBounds ? `${name}_bnds` : undefined },
  };
  return hasBounds
    ? [own, { name: `${name}_bnds`, dimensions: [name, "bnds"], data: bounds.read(), attributes: describing(bounds) }]
    : [own];
}

/** Writes one variable, with all its times and levels, on another grid. It holds one record in memory at a time. */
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
    const horizontal = findHorizontal(file, variable);
    const target = typeof options.grid === "string" ? await loadGrid(options.grid) : options.grid;
    const regridder = options.weights
      ? await loadWeights(options.weights, horizontal.grid, target)
      : new Regridder(horizontal.grid, target, options.method);
    if (options.method && options.method !== regridder.method)
      throw new InputError(
        `${options.weights} holds ${regridder.method} weights, not ${options.method}. Leave out one of the two.`,
      );

    const others = horizontal.otherAxes.map((axis) => variable.dimensions[axis]);
    const lengths = horizontal.otherAxes.map((axis) => variable.shape[axis]);
    const recordLength = product(lengths.slice(1)) * target.size;
    if (recordLength > LARGEST_READ)
      variable.refuse(
        `would have ${recordLength} values in one record, and the limit is ${LARGEST_READ}. Choose a coarser grid.`,
      );
    const Values = variable.type === "float64" ? Float64Array : Float32Array;
    const readRecord = (record: number): Float32Array | Float64Array => {
      const values = new Values(recordLength);
      const inner = lengths.slice(1).map(() => 0);
      for (let at = 0; at < recordLength; at += target.size, advanceIndex(inner, lengths.slice(1))) {
        const field = regridder.apply(readField(variable, horizontal, [record, ...inner]));
        values.set(
          (options.threshold === undefined ? field : binaryMask(field, options.threshold)).map((value) =>
            Number.isNaN(value) ? FILL_VALUE : value,
          ),
          at,
        );
      }
      return values;
    };

    const layout = gridLayout(target);
    const carried = others.flatMap((dimension) => carriedCoordinates(file, dimension));
    const name = baseName(variable.name);
    const attributes = { ...describing(variable), ...layout.attributes, _FillValue: Values.of(FILL_VALUE) };
    const hdf5 = await loadHdf5();
    replaceFile(output, (partialPath) =>
      hdf5.use(partialPath, "w", (written) => {
        defineNetcdf(written, {
          attributes: { Conventions: CF_CONVENTIONS, comment: `Regridded by Terrella: ${regridder.method}.` },
          recordDimension: others.map(baseName)[0],
          dimensions: {
            ...Object.fromEntries(others.map((dimension, i) => [baseName(dimension), lengths[i]])),
            bnds: 2,
            ...layout.dimensions,
          },
          variables: [
            ...carried,
            ...layout.variables,
            {
              name,
              dimensions: [...others.map(baseName), ...layout.axes],
              data: others.length > 0 ? new Values(0) : readRecord(0),
              attributes,
            },
          ],
        });
        for (let record = 0; record < (lengths[0] ?? 0); record++)
          writeRecords(written, name, record, readRecord(record));
      }),
    );
    return regridder;
  } finally {
    file.close();
  }
}
