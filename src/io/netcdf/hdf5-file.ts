// NetCDF-4: the conventions by which the NetCDF library stores its files in HDF5.
import { type Dataset, type Group, getDataset, type Hdf5 } from "../hdf5.js";
import { hasFillValue } from "./hdf5-fill.js";
import {
  advanceIndex,
  floatingAttributes,
  type NumericType,
  product,
  type RawAttributes,
  type RawFile,
  type RawVariable,
} from "./raw.js";

const HIDDEN_ATTRIBUTE =
  /^(CLASS|NAME|DIMENSION_LIST|REFERENCE_LIST|DIMENSION_LABELS|_Netcdf4\w+|_nc3_strict|_NCProperties)$/;
const BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable";
/** Marks a variable that has a dimension's name, but is not its coordinate. */
const NOT_A_COORDINATE = "_nc4_non_coord_";
const TYPE_CLASSES = { integer: 0, float: 1, string: 3 };
const DEEPEST_GROUP = 16;

function typeOf({ metadata: { type, size, signed } }: Dataset): NumericType | "text" {
  if (type === TYPE_CLASSES.float && size >= 4 && size <= 8) return `float${8 * size}` as NumericType;
  return type === TYPE_CLASSES.integer ? (`${signed ? "" : "u"}int${8 * size}` as NumericType) : "text";
}

const listed = new WeakMap<Group | Dataset, Dataset["attrs"]>();

/** The library reads every attribute's header each time that it is asked for `attrs`. */
function listAttributes(entity: Group | Dataset): Dataset["attrs"] {
  const attributes = listed.get(entity) ?? entity.attrs;
  listed.set(entity, attributes);
  return attributes;
}

function attributesOf(entity: Group | Dataset): RawAttributes {
  const attributes = new Map<string, string | number[]>();
  for (const [name, attribute] of Object.entries(listAttributes(entity))) {
    if (HIDDEN_ATTRIBUTE.test(name) || !Object.values(TYPE_CLASSES).includes(attribute.metadata.type)) continue;
    const items = [attribute.json_value ?? []].flat();
    const numbers = items.map(Number);
    if (attribute.metadata.type === TYPE_CLASSES.float) floatingAttributes.add(numbers);
    attributes.set(name, attribute.metadata.type === TYPE_CLASSES.string ? items.join(" ") : numbers);
  }
  return attributes;
}

function datasetsIn(group: Group, depth = 0): Dataset[] {
  if (depth > DEEPEST_GROUP) throw new Error(`its groups nest more than ${DEEPEST_GROUP} deep`);
  return group.keys().flatMap((name) => {
    const entity = group.get(name);
    if (entity && "keys" in entity) return datasetsIn(entity, depth + 1);
    return entity && "slice" in entity ? [entity] : [];
  });
}

const nameOf = (path: string): string => path.replace(/^\/+/, "");
const numbersIn = (dataset: Dataset, attribute: string): number[] =>
  [listAttributes(dataset)[attribute]?.json_value ?? []].flat().map(Number);

function dimensionsOf(dataset: Dataset, scaleNames: ReadonlyMap<number, string>): string[] {
  const isScale = "CLASS" in listAttributes(dataset);
  const hasScales = "DIMENSION_LIST" in listAttributes(dataset);
  return (dataset.shape ?? []).map((length, axis) => {
    if (isScale && axis === 0) return nameOf(dataset.path);
    const scale = hasScales
      ? dataset.get_attached_scales(axis)[0]
      : scaleNames.get(numbersIn(dataset, "_Netcdf4Coordinates")[axis]);
    return scale === undefined ? `unnamed_${length}` : nameOf(scale);
  });
}

/** A variable may be shorter than its unlimited dimension. What lies beyond is missing. */
function readBox(dataset: Dataset, start: readonly number[], count: readonly number[]): Float64Array {
  const stored = count.map((length, axis) => Math.max(0, Math.min(length, (dataset.shape ?? [])[axis] - start[axis])));
  const values = new Float64Array(product(count)).fill(Number.NaN);
  if (product(stored) === 0) return values;
  const found =
    count.length === 0
      ? [dataset.value]
      : dataset.slice(stored.map((length, axis) => [start[axis], start[axis] + length]));
  const isPlain = ArrayBuffer.isView(found) && !(found instanceof BigInt64Array || found instanceof BigUint64Array);
  const numbers = isPlain ? (found as Float64Array) : Float64Array.from(found as ArrayLike<unknown>, Number);
  if (numbers.length === values.length) {
    values.set(numbers);
    return values;
  }
  const index = stored.map(() => 0);
  for (const value of numbers) {
    values[index.reduce((at, step, axis) => at * count[axis] + step, 0)] = value;
    advanceIndex(index, stored);
  }
  return values;
}

export function openHdf5File(path: string, hdf5: Hdf5): RawFile {
  let file = hdf5.open(path, "r");
  try {
    const datasets = datasetsIn(file);
    const scaleNames = new Map(
      datasets
        .filter((dataset) => "CLASS" in listAttributes(dataset))
        .map((scale) => [numbersIn(scale, "_Netcdf4Dimid")[0] ?? -1, scale.path]),
    );
    const dimensions = datasets.map((dataset) => dimensionsOf(dataset, scaleNames));
    const lengths = new Map<string, number>();
    datasets.forEach(({ shape }, index) => {
      for (const [axis, name] of dimensions[index].entries())
        lengths.set(name, Math.max(lengths.get(name) ?? 0, shape?.[axis] ?? 0));
    });
    const variables = datasets.flatMap((dataset, index): RawVariable[] => {
      if (String(listAttributes(dataset).NAME?.value).startsWith(BARE_DIMENSION)) return [];
      return [
        {
          name: nameOf(dataset.path).replace(NOT_A_COORDINATE, ""),
          type: typeOf(dataset),
          dimensions: dimensions[index],
          shape: dimensions[index].map((name) => lengths.get(name) ?? 0),
          attributes: attributesOf(dataset),
          usesEveryByte: typeOf(dataset).endsWith("int8") && !hasFillValue(path, dataset),
          read: (start, count) => readBox(getDataset(file, dataset.path), start, count),
        },
      ];
    });
    return {
      format: "NetCDF-4",
      attributes: attributesOf(file),
      variables,
      close: () => void file.close(),
      reopen() {
        file = hdf5.open(path, "r");
      },
    };
  } catch (error) {
    file.close();
    throw error;
  }
}
