import { closeSync, openSync, readSync } from "node:fs";
import { type ByteSource, bytesOf, type ClassicVariable, parseClassicHeader, READERS } from "./classic-header.js";
import { advanceIndex, type NumericType, product, type RawFile } from "./raw.js";

const FORMATS: Record<number, string> = { 1: "classic", 2: "64-bit offset", 5: "CDF-5" };
const READ_AHEAD_BYTES = 16_384;
const LARGEST_READ_VALUES = 262_144;

/** Reads ahead a little, so that many small, close reads cost one system call. */
function bufferedSource(descriptor: number): ByteSource {
  let buffer = new Uint8Array(READ_AHEAD_BYTES);
  let [start, end] = [0, 0];
  return (position, length) => {
    if (position < start || position + length > end) {
      if (length > buffer.length) buffer = new Uint8Array(length);
      start = position;
      end = position + readSync(descriptor, buffer, 0, Math.max(length, READ_AHEAD_BYTES), position);
      if (end < position + length) throw new Error("it is cut short");
    }
    return new DataView(buffer.buffer, position - start, length);
  };
}

function readBox(
  source: ByteSource,
  { type, begin, strides }: ClassicVariable,
  start: readonly number[],
  count: readonly number[],
): Float64Array {
  const [read, bytes] = [READERS[type as NumericType], bytesOf(type)];
  const values = new Float64Array(product(count));
  // The trailing dimensions whose wanted values are adjacent in the file make one run.
  let [outer, run] = [count.length, 1];
  while (outer > 0 && strides[outer - 1] === run * bytes) run *= count[--outer];
  const first = start.reduce((position, index, axis) => position + index * strides[axis], begin);
  const index = count.slice(0, outer).map(() => 0);
  let filled = 0;
  do {
    const position = index.reduce((sum, step, axis) => sum + step * strides[axis], first);
    for (let done = 0; done < run; done += LARGEST_READ_VALUES) {
      const length = Math.min(LARGEST_READ_VALUES, run - done);
      const view = source(position + done * bytes, length * bytes);
      for (let i = 0; i < length; i++) values[filled++] = read(view, i * bytes);
    }
  } while (advanceIndex(index, count));
  return values;
}

export function openClassicFile(path: string, fileBytes: number, version: number): RawFile {
  let descriptor = openSync(path, "r");
  try {
    let source = bufferedSource(descriptor);
    const { attributes, variables } = parseClassicHeader(source, fileBytes, version);
    return {
      format: FORMATS[version],
      attributes,
      variables: variables.map((variable) => ({
        ...variable,
        read: (start, count) => readBox(source, variable, start, count),
      })),
      close: () => closeSync(descriptor),
      reopen() {
        descriptor = openSync(path, "r");
        source = bufferedSource(descriptor);
      },
    };
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}
