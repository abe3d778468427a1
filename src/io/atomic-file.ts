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

/** Another program holds the file open, so that it cannot be replaced. The old one is whole. */
export class FileInUseError extends RunError {}

/** What Windows answers while a viewer, an indexer or a virus scanner has the file open. */
export const isInUse = (error: unknown): boolean =>
  ["EPERM", "EBUSY", "EACCES"].includes((error as NodeJS.ErrnoException).code ?? "");

/** Between the attempts at a rename: 2.5 s in all. */
const RENAME_PAUSES_MS = [5, 10, 20, 40, 75, 100, 150, 200, 300, 400, 400, 400, 400];

/** Renames a file, and tries again for a while if either name is in use. */
export function renamePatiently(from: string, to: string): void {
  for (let attempt = 0; ; attempt++) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (!isInUse(error)) throw error;
      if (attempt === RENAME_PAUSES_MS.length) {
        const { code } = error as NodeJS.ErrnoException;
        throw new FileInUseError(
          `Could not write ${to}: another program has it open, or it is protected (${code}). Close that program.`,
          { cause: error },
        );
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RENAME_PAUSES_MS[attempt]);
    }
  }
}

/** Each throws if this process may no longer write the path. They are asked before a file is begun, and again before it takes its name. */
export const writeGuards = new Set<(path: string) => void>();

export function requireWritable(path: string): void {
  for (const guard of writeGuards) guard(path);
}

/** Has `write` fill a hidden file, then renames it: a kill or a full disk leaves the old file or the new, whole. */
export function replaceFile(path: string, write: (partialPath: string) => void): void {
  const partialPath = join(dirname(path), `.${basename(path)}${PARTIAL_SUFFIX}`);
  requireWritable(path);
  try {
    write(partialPath);
    flushToDisk(partialPath);
    requireWritable(path);
    renamePatiently(partialPath, path);
  } catch (error) {
    rmSync(partialPath, { force: true });
    throw error instanceof InputError ? error : writeFailure(path, error);
  }
}

export function replaceTextFile(path: string, text: string): void {
  replaceFile(path, (partialPath) => writeFileSync(partialPath, text));
}
