import { type Attributes, type Group, getDataset, writeAttributes } from "../hdf5.js";
import { product } from "./raw.js";

export type NetcdfData = Float32Array | Float64Array | Int32Array;

export interface NetcdfVariable {
  readonly name: string;
  readonly dimensions: readonly string[];
  /** For a variable on the record dimension this may be empty: it then only gives the type. */
  readonly data: NetcdfData;
  readonly attributes?: Attributes;
  readonly compress?: boolean;
}

export interface NetcdfLayout {
  readonly attributes: Attributes;
  /** Lengths by name. */
  readonly dimensions: Readonly<Record<string, number>>;
  /** The dimension that `writeRecords` can lengthen. */
  readonly recordDimension?: string;
  readonly variables: readonly NetcdfVariable[];
}

/** The name by which the NetCDF library knows a dimension that has no coordinate variable. */
const BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable.";
const SMALLEST_CHUNK_VALUES = 512;

/** Fills a new HDF5 file so that it is a NetCDF-4 file. */
export function defineNetcdf(file: Group, { attributes, dimensions, recordDimension, variables }: NetcdfLayout): void {
  writeAttributes(file, attributes);
  const create = ({ name, dimensions: names, data, attributes = {}, compress }: NetcdfVariable): void => {
    const shape = names.map((dimension) => dimensions[dimension]);
    const grows = names.length > 0 && names[0] === recordDimension;
    if (grows && data.length === 0) shape[0] = 0;
    const recordsPerChunk = Math.ceil(SMALLEST_CHUNK_VALUES / product(shape.slice(1)));
    const chunks = grows ? [recordsPerChunk, ...shape.slice(1)] : compress ? shape : null;
    const maxshape = grows ? [null, ...shape.slice(1)] : null;
    const compression = compress ? "gzip" : undefined;
    writeAttributes(
      file.create_dataset({ name, data, shape, maxshape, chunks, compression, track_order: true }),
      attributes,
    );
  };

  for (const [name, length] of Object.entries(dimensions)) {
    if (!variables.some((variable) => variable.dimensions.includes(name))) continue;
    const coordinate = variables.find((variable) => variable.name === name);
    create(coordinate ?? { name, dimensions: [name], data: new Float32Array(length) });
    getDataset(file, name).make_scale(coordinate ? name : `${BARE_DIMENSION}${String(length).padStart(10)}`);
  }
  for (const variable of variables) {
    if (Object.hasOwn(dimensions, variable.name)) continue;
    create(variable);
    const dataset = getDataset(file, variable.name);
    for (const [axis, dimension] of variable.dimensions.entries()) dataset.attach_scale(axis, `/${dimension}`);
  }
}

/** Makes `data` the variable's records from `firstRecord` on, dropping any that came after. */
export function writeRecords(file: Group, name: string, firstRecord: number, data: NetcdfData): void {
  const dataset = getDataset(file, name);
  const recordShape = (dataset.shape ?? []).slice(1);
  const end = firstRecord + data.length / product(recordShape);
  dataset.resize([end, ...recordShape]);
  if (data.length > 0) getDataset(file, name).write_slice([[firstRecord, end]], data);
}
