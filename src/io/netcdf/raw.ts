// What the two kinds of file have in common, before any CF convention is applied.

export const NUMERIC_TYPES = {
  int8: { bytes: 1, defaultFill: -127 },
  uint8: { bytes: 1, defaultFill: 255 },
  int16: { bytes: 2, defaultFill: -32767 },
  uint16: { bytes: 2, defaultFill: 65535 },
  int32: { bytes: 4, defaultFill: -2147483647 },
  uint32: { bytes: 4, defaultFill: 4294967295 },
  int64: { bytes: 8, defaultFill: -(2 ** 63) },
  uint64: { bytes: 8, defaultFill: 2 ** 64 },
  float32: { bytes: 4, defaultFill: 15 * 2 ** 119 },
  float64: { bytes: 8, defaultFill: 15 * 2 ** 119 },
} as const;

export type NumericType = keyof typeof NUMERIC_TYPES;
export type RawAttributes = ReadonlyMap<string, string | number[]>;

export interface RawVariable {
  /** With its groups, as `profiles/qt`. */
  readonly name: string;
  readonly type: NumericType | "text";
  /** A dimension in a group has that group in its name. */
  readonly dimensions: readonly string[];
  readonly shape: readonly number[];
  readonly attributes: RawAttributes;
  /** Whether it is of bytes that were written in no-fill mode, so that all 256 values are data. */
  readonly usesEveryByte?: boolean;
  /** The stored numbers of a box that lies within the shape and is not empty. Those never written are NaN or the fill. */
  read(start: readonly number[], count: readonly number[]): Float64Array;
}

export interface RawFile {
  readonly format: string;
  readonly attributes: RawAttributes;
  readonly variables: readonly RawVariable[];
  close(): void;
  /** Opens a closed file again, without reading its header again. */
  reopen(): void;
}

export const product = (lengths: readonly number[]): number => lengths.reduce((total, length) => total * length, 1);

/** Steps `index` through a box in storage order. Returns false once it has wrapped round to the start. */
export function advanceIndex(index: number[], count: readonly number[]): boolean {
  for (let axis = index.length - 1; axis >= 0; axis--) {
    if (++index[axis] < count[axis]) return true;
    index[axis] = 0;
  }
  return false;
}

/** The attributes whose numbers were stored as floating point. */
export const floatingAttributes = new WeakSet<number[]>();
