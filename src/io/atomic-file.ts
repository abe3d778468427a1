import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError, messageOf, RunError } from "../errors.js";

export const PARTIAL_SUFFIX = ".partial";

/** The error for a write that failed, with the remedy. */
export function writeFailure(path: string, error: unknown): RunError {
  if (error instanceof RunError) return error;
  const message = messageOf(error);
  const isFull = /ENOSPC|EDQUOT|no space left|quota exceeded/i.test(message);
  const cause = isFull
    ? "the disk is full. Free some space"
    : `${message.split("\n")[0]}. Check the disk and its permissions`;
  return new RunError(`Could not write ${path}: ${cause}.`, { cause: error });
}

export function flushToDisk(path: string): void {
  const descriptor = openSync(path, "r+");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Has `write` fill a hidden file, then renames it: a kill or a full disk leaves the old file or the new, whole. */
export function replaceFile(path: string, write: (partialPath: string) => void): void {
  const partialPath = join(dirname(path), `.${basename(path)}${PARTIAL_SUFFIX}`);
  try {
    write(partialPath);
    flushToDisk(partialPath);
    renameSync(partialPath, path);
  } catch (error) {
    rmSync(partialPath, { force: true });
    throw error instanceof InputError ? error : writeFailure(path, error);
  }
}

export function replaceTextFile(path: string, text: string): void {
  replaceFile(path, (partialPath) => writeFileSync(partialPath, text));
}
