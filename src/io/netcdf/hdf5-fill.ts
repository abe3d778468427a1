// h5wasm does not say whether a dataset has a fill value, so this reads its object header (HDF5 file format, IV.A).
import { closeSync, openSync, readSync } from "node:fs";
import type { Dataset } from "../hdf5.js";

const FILL_VALUE_MESSAGE = 5;
/** The message is among the first that a dataset is given. */
const HEADER_BYTES = 2048;

function headerOf(path: string, dataset: Dataset): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  const address = Buffer.from(dataset.create_reference().ref_data).readBigUInt64LE();
  const descriptor = openSync(path, "r");
  try {
    readSync(descriptor, header, 0, HEADER_BYTES, address);
  } finally {
    closeSync(descriptor);
  }
  return header;
}

/** False for a variable that NetCDF wrote in no-fill mode. */
export function hasFillValue(path: string, dataset: Dataset): boolean {
  const header = headerOf(path, dataset);
  const [isVersion2, flags] = [header.toString("latin1", 0, 4) === "OHDR", header[5]];
  const prefix = isVersion2 ? (flags & 4 ? 6 : 4) : 8;
  let at = isVersion2 ? 6 + (flags & 32 ? 16 : 0) + (flags & 16 ? 4 : 0) + 2 ** (flags & 3) : 16;
  for (; at + prefix + 8 <= HEADER_BYTES; at += prefix + header.readUInt16LE(at + (isVersion2 ? 1 : 2))) {
    if (header[at] !== FILL_VALUE_MESSAGE) continue;
    const message = header.subarray(at + prefix);
    return message[0] >= 3 ? (message[1] & 32) !== 0 : message[3] !== 0 && message.readUInt32LE(4) > 0;
  }
  return false;
}
