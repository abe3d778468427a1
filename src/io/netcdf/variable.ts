import { InputError, messageOf } from "../../errors.js";
import {
  floatingAttributes,
  NUMERIC_TYPES,
  type NumericType,
  product,
  type RawAttributes,
  type RawVariable,
} from "./raw.js";

/** The most values in one read: 800 MB of float64. */
export const LARGEST_READ = 100_000_000;

/** The error for a file that the format's reader gave up on. */
export function unreadable(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const message = messageOf(error);
  if (/required filter|can't find plugin/i.test(message)) {
    return new InputError(
      `${path}: it uses a compression that Terrella lacks. Convert it with: nccopy -F none -d 1 in.nc out.nc`,
    );
  }
  const cause = /truncated file/.test(message)
    ? "it is cut short"
    : message.includes("HDF5") || message.includes("\n")
      ? "it is damaged"
      : message;
  return new InputError(`${path} cannot be read: ${cause}. Copy or download it again.`, { cause: error });
}

/** Whether most values other than zero are valid only once unpacked, and are too varied to be flags. */
function fitsOnlyUnpacked(
  values: Float64Array,
  stored: (value: number) => number,
  missing: readonly number[],
  isValid: (value: number) => boolean,
  unpack: (value: number) => number,
): boolean {
  const mostFlags = 8;
  const lost = new Set<number>();
  let lostOverKept = 0;
  for (let at = 0; at < values.length; at++) {
    const value = stored(values[at]);
    if (isValid(value)) lostOverKept -= Number(value !== 0);
    else if (isValid(unpack(value)) && !missing.includes(value)) {
      lostOverKept++;
      if (lost.size <= mostFlags) lost.add(value);
    }
  }
  return lostOverKept > 0 && lost.size > mostFlags;
}

/** A variable whose values come unpacked, with NaN for what is missing. */
export class Variable {
  readonly name: string;
  readonly type: NumericType | "text";
  readonly dimensions: readonly string[];
  readonly shape: readonly number[];
  readonly attributes: RawAttributes;

  constructor(
    readonly path: string,
    private readonly raw: RawVariable,
  ) {
    this.name = raw.name;
    this.type = raw.type;
    this.dimensions = raw.dimensions;
    this.shape = raw.shape;
    this.attributes = raw.attributes;
  }

  get units(): string | undefined {
    return this.text("units");
  }

  /** Whether flag_values numbers its classes, as a mask's does. Otherwise they are flags among measurements, and mean gaps. */
  get isCategorical(): boolean {
    const flags = this.numbers("flag_values");
    const [scale = 1] = this.numbers("scale_factor");
    return scale === 1 && flags.length > 1 && (flags.includes(0) || flags.includes(1));
  }

  /** A text attribute, unless it is absent or blank. */
  text(attribute: string): string | undefined {
    const value = this.attributes.get(attribute);
    return (typeof value === "string" && value.trim()) || undefined;
  }

  /** Reads `count` values along each dimension from `start`; by default, everything. */
  read(
    start: readonly number[] = this.shape.map(() => 0),
    count: readonly number[] = this.shape.map((length, axis) => length - start[axis]),
  ): Float64Array {
    const { shape, type } = this;
    if (type === "text") this.refuse("does not hold numbers. Choose a variable that does.");
    const fits = (length: number, axis: number): boolean =>
      Number.isInteger(start[axis]) &&
      Number.isInteger(count[axis]) &&
      start[axis] >= 0 &&
      count[axis] >= 0 &&
      start[axis] + count[axis] <= length;
    if (start.length !== shape.length || count.length !== shape.length || !shape.every(fits)) {
      this.refuse(`has the shape [${shape}], which does not hold [${count}] values from [${start}].`);
    }
    if (product(count) > LARGEST_READ)
      this.refuse(
        `would give ${product(count)} values at once, and the limit is ${LARGEST_READ}. Take a smaller part, or coarsen it.`,
      );
    if (product(count) === 0) return new Float64Array(0);
    try {
      return this.decode(this.raw.read(start, count), type);
    } catch (error) {
      throw unreadable(this.path, error);
    }
  }

  refuse(problem: string): never {
    throw new InputError(`${this.path}: ${this.name} ${problem}`);
  }

  /** Masks by the stored values, then unpacks, as the NetCDF conventions ask. */
  private decode(values: Float64Array, type: NumericType): Float64Array {
    const { bytes, defaultFill } = NUMERIC_TYPES[type];
    const wrap = type.startsWith("int") && this.text("_Unsigned")?.toLowerCase() === "true" ? 2 ** (8 * bytes) : 0;
    const asStored = (value: number): number =>
      type === "float32" ? Math.fround(value) : value < 0 ? value + wrap : value;
    const limits = (attribute: string): number[] => {
      const value = this.attributes.get(attribute);
      return Array.isArray(value) ? value.map(asStored) : [];
    };
    const [[scale = 1], [offset = 0]] = [this.numbers("scale_factor"), this.numbers("add_offset")];
    const isPacked = !type.startsWith("float") && (scale !== 1 || offset !== 0);
    const flags = (this.isCategorical ? [] : this.numbers("flag_values")).map((flag) =>
      isPacked && !Number.isInteger(flag) ? Math.round((flag - offset) / scale) : asStored(flag),
    );
    const missing = [...this.numbers("missing_value").map(asStored), ...limits("_FillValue"), ...flags];
    if (!this.attributes.has("_FillValue") && wrap === 0 && !this.raw.usesEveryByte) missing.push(defaultFill);
    // Limits in floating point on packed integers are in unpacked units, and say nothing of the stored values.
    const storedLimits = (attribute: string): number[] =>
      isPacked && floatingAttributes.has(this.numbers(attribute)) ? [] : limits(attribute);
    const range = storedLimits("valid_range");
    const [lowest = Number.NEGATIVE_INFINITY, highest = Number.POSITIVE_INFINITY] =
      range.length === 2 ? range : [storedLimits("valid_min")[0], storedLimits("valid_max")[0]];
    if (!Number.isFinite(scale + offset))
      this.refuse("has a scale_factor or add_offset that is not a number. Correct the file.");
    if (isPacked && Number.isFinite(Math.min(Math.abs(lowest), Math.abs(highest)))) {
      const isValid = (value: number): boolean => value >= lowest && value <= highest;
      const stored = (value: number): number => (value < 0 ? value + wrap : value);
      if (fitsOnlyUnpacked(values, stored, missing, isValid, (value) => value * scale + offset))
        this.refuse(
          `has a valid range of ${lowest} to ${highest} that seems to be in unpacked units. As integers, these limits apply to the packed values, and leave out most of them. Remove valid_range, valid_min and valid_max, or write them as floats.`,
        );
    }

    const [first, second] = missing;
    for (let at = 0; at < values.length; at++) {
      const stored = values[at] < 0 ? values[at] + wrap : values[at];
      const isMissing =
        stored === first ||
        stored === second ||
        stored < lowest ||
        stored > highest ||
        (missing.length > 2 && missing.includes(stored));
      values[at] = isMissing ? Number.NaN : stored * scale + offset;
    }
    return values;
  }

  /** A numeric attribute, even if it was written as text. */
  private numbers(attribute: string): number[] {
    const value = this.attributes.get(attribute) ?? [];
    return typeof value === "string"
      ? value
          .trim()
          .split(/[\s,]+/)
          .map(Number.parseFloat)
      : value;
  }
}
