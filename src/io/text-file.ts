import { readFileSync, statSync } from "node:fs";
import { InputError, messageOf } from "../errors.js";

const LARGEST_TEXT_BYTES = 10_000_000;

/** From the byte-order mark, or from the zero bytes that UTF-16 puts beside every ASCII character. */
function detectEncoding(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes[0] !== 0 && bytes[1] === 0) return "utf-16le";
  return bytes[0] === 0 && bytes[1] !== 0 ? "utf-16be" : "utf-8";
}

/** Throws an InputError unless `path` is a file; returns its size in bytes. */
export function requireFile(path: string): number {
  try {
    const stats = statSync(path);
    if (stats.isFile()) return stats.size;
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new InputError(`${path}: ${cause}. Check the path.`);
  }
  throw new InputError(`${path}: this is not a file. Give the path of a file.`);
}

/** The text of a file that a person saved: UTF-8 or UTF-16, with any line ending. Lines end in `\n`. */
export function readTextFile(path: string): string {
  if (requireFile(path) > LARGEST_TEXT_BYTES) {
    throw new InputError(
      `${path}: text files are limited to ${LARGEST_TEXT_BYTES / 1e6} MB. Check that it is the right file.`,
    );
  }
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error)}. Check its permissions.`);
  }
  const text = new TextDecoder(detectEncoding(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
  if (text.trim() === "") throw new InputError(`${path}: the file is empty. Check that it was saved.`);
  const line = text.split("\n").findIndex((row) => row.includes("\uFFFD") || row.includes("\0"));
  if (line >= 0)
    throw new InputError(`${path}, line ${line + 1}: this is not UTF-8 or UTF-16 text. Save the file as UTF-8.`);
  return text;
}
