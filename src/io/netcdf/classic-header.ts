// The header of the classic (CDF-1), 64-bit-offset (CDF-2) and 64-bit-data (CDF-5) formats. Every length is checked
// against the size of the file before anything is allocated for it.
import { floatingAttributes, NUMERIC_TYPES, type NumericType, product, type RawAttributes } from "./raw.js";

/** Gives `length` bytes from `position`, which the caller has checked lie in the file. */
export type ByteSource = (position: number, length: number) => DataView;

export interface ClassicVariable {
  readonly name: string;
  readonly type: NumericType | "text";
  readonly dimensions: string[];
  readonly shape: number[];
  readonly attributes: RawAttributes;
  /** Where its first value lies, and the distance in bytes between neighbours along each dimension. */
  readonly begin: number;
  readonly strides: number[];
}

const TYPE_CODES = [
  undefined,
  "int8",
  "text",
  "int16",
  "int32",
  "float32",
  "float64",
  "uint8",
  "uint16",
  "uint32",
  "int64",
  "uint64",
] as const;
const TAGS = { dimensions: 10, variables: 11, attributes: 12 };
const LARGEST_HEADER_BYTES = 20_000_000;
const MOST_DIMENSIONS = 32;

export const READERS: Record<NumericType, (view: DataView, at: number) => number> = {
  int8: (view, at) => view.getInt8(at),
  uint8: (view, at) => view.getUint8(at),
  int16: (view, at) => view.getInt16(at),
  uint16: (view, at) => view.getUint16(at),
  int32: (view, at) => view.getInt32(at),
  uint32: (view, at) => view.getUint32(at),
  int64: (view, at) => Number(view.getBigInt64(at)),
  uint64: (view, at) => Number(view.getBigUint64(at)),
  float32: (view, at) => view.getFloat32(at),
  float64: (view, at) => view.getFloat64(at),
};

export const bytesOf = (type: NumericType | "text"): number => (type === "text" ? 1 : NUMERIC_TYPES[type].bytes);
const padded = (bytes: number): number => 4 * Math.ceil(bytes / 4);

class Cursor {
  position = 4;

  constructor(
    private readonly source: ByteSource,
    private readonly limit: number,
    readonly version: number,
  ) {}

  take(bytes: number): DataView {
    if (this.position + bytes > this.limit)
      throw new Error("its header is cut short, or claims more than the file holds");
    const view = this.source(this.position, bytes);
    this.position += padded(bytes);
    return view;
  }

  number(isWide = this.version === 5): number {
    return isWide ? READERS.uint64(this.take(8), 0) : this.take(4).getUint32(0);
  }

  text(bytes: number): string {
    const view = this.take(bytes);
    const characters = Buffer.from(view.buffer, view.byteOffset, bytes);
    const decoded = characters.toString("utf8");
    return (decoded.includes("\uFFFD") ? characters.toString("latin1") : decoded).replace(/\0[\s\S]*/, "");
  }

  type(): NumericType | "text" {
    const type = TYPE_CODES[this.number(false)];
    if (type === undefined) throw new Error("its header names a type that does not exist");
    return type;
  }

  list<Item>(tag: number, readItem: (name: string) => Item): Item[] {
    const [found, count] = [this.number(false), this.number()];
    if (found !== tag && (found !== 0 || count !== 0)) throw new Error("its header is garbled");
    const items: Item[] = [];
    while (items.length < count) {
      const name = this.text(this.number());
      if (name === "") throw new Error("its header is garbled");
      items.push(readItem(name));
    }
    return items;
  }

  attributes(): RawAttributes {
    return new Map(
      this.list<[string, string | number[]]>(TAGS.attributes, (name) => {
        const [type, count] = [this.type(), this.number()];
        if (type === "text") return [name, this.text(count)];
        const view = this.take(count * bytesOf(type));
        const numbers = Array.from({ length: count }, (_, i) => READERS[type](view, i * bytesOf(type)));
        if (type.startsWith("float")) floatingAttributes.add(numbers);
        return [name, numbers];
      }),
    );
  }
}

/** Throws a plain Error that says what is wrong with the file. */
export function parseClassicHeader(
  source: ByteSource,
  fileBytes: number,
  version: number,
): { attributes: RawAttributes; variables: ClassicVariable[] } {
  const cursor = new Cursor(source, Math.min(fileBytes, LARGEST_HEADER_BYTES), version);
  const statedRecords = cursor.number();
  const dimensions = cursor.list(TAGS.dimensions, (name) => ({ name, length: cursor.number() }));
  const attributes = cursor.attributes();
  const declared = cursor.list(TAGS.variables, (name) => {
    const rank = cursor.number();
    if (rank > MOST_DIMENSIONS) throw new Error(`its header gives ${name} ${rank} dimensions`);
    const axes = Array.from({ length: rank }, () => dimensions[cursor.number()]);
    if (axes.some((axis, index) => axis === undefined || (index > 0 && axis.length === 0)))
      throw new Error(`its header gives ${name} an impossible dimension`);
    const [own, type] = [cursor.attributes(), cursor.type()];
    cursor.number(); // the stated size overflows for large variables, so it is worked out from the shape
    const isRecord = axes[0]?.length === 0;
    const bytes = bytesOf(type) * product(axes.slice(Number(isRecord)).map(({ length }) => length));
    return { name, axes, attributes: own, type, isRecord, bytes, begin: cursor.number(version > 1) };
  });

  const inRecords = declared.filter(({ isRecord }) => isRecord);
  // A lone record variable has no padding between its records.
  const recordBytes =
    inRecords.length === 1 ? inRecords[0].bytes : inRecords.reduce((total, { bytes }) => total + padded(bytes), 0);
  const isStreamed = statedRecords === (version === 5 ? 2 ** 64 : 2 ** 32 - 1) && inRecords.length > 0;
  const records = isStreamed ? Math.max(0, Math.floor((fileBytes - inRecords[0].begin) / recordBytes)) : statedRecords;

  const variables = declared.map(({ axes, isRecord, bytes, ...variable }) => {
    const shape = axes.map(({ length }) => length || records);
    const end = variable.begin + bytes + (isRecord ? (records - 1) * recordBytes : 0);
    if (!(isRecord && records === 0) && (variable.begin < cursor.position || end > fileBytes)) {
      throw new Error(
        `it has ${fileBytes} bytes, and its header puts ${variable.name} at ${variable.begin} to ${end}, so it is cut short or garbled`,
      );
    }
    const strides = shape.map((_, axis) =>
      isRecord && axis === 0 ? recordBytes : bytesOf(variable.type) * product(shape.slice(axis + 1)),
    );
    return { ...variable, dimensions: axes.map(({ name }) => name), shape, strides };
  });
  return { attributes, variables };
}
