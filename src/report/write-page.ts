import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { replaceTextFile, writeFailure } from "../io/atomic-file.js";

/** Writes a page under the folder's artifacts/, and returns its path. */
export function writePage(folder: string, text: string, name = "report.html"): string {
  const path = join(folder, "artifacts", name);
  try {
    mkdirSync(join(folder, "artifacts"), { recursive: true });
  } catch (error) {
    throw writeFailure(path, error);
  }
  replaceTextFile(path, text);
  return path;
}
