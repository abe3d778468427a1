import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../src/errors.js";
import { replaceFile } from "../../src/io/atomic-file.js";
import { matchingPaths } from "../../src/io/file-patterns.js";
import type { RunSettings } from "../config/schema.js";

/** A larger input stays where it is, and the run's config holds its whole path. */
const LARGEST_COPY_BYTES = 100_000_000;

export type InputFileKey = Extract<keyof RunSettings, `${string}_file`>;

const pathsOf = (settings: RunSettings, key: InputFileKey): string[] => [settings[key] ?? []].flat();

/**
 * Where in the run's folder each input is kept, so that the folder alone can resume or repeat the run. Several files
 * are numbered, and kept under a pattern.
 */
export function planInputCopies(settings: RunSettings, keys: Iterable<InputFileKey>): Map<InputFileKey, string> {
  const bytes = (key: InputFileKey): number =>
    pathsOf(settings, key).reduce((sum, path) => sum + statSync(path).size, 0);
  const place = (key: InputFileKey): string =>
    `inputs/${key.replace(/_file$/, "")}${pathsOf(settings, key).length > 1 ? "/*" : ""}.${key === "co2_file" ? "txt" : "nc"}`;
  return new Map([...keys].filter((key) => bytes(key) <= LARGEST_COPY_BYTES).map((key) => [key, place(key)]));
}

function copyInput(key: InputFileKey, source: string, target: string, isResumed: boolean): void {
  if (resolve(source) === resolve(target) || (existsSync(target) && readFileSync(source).equals(readFileSync(target))))
    return;
  if (isResumed && existsSync(target))
    throw new InputError(
      `${key}: ${source} has changed since the run began. Use ${target}, or start a new experiment with restart_dir.`,
    );
  mkdirSync(dirname(target), { recursive: true });
  replaceFile(target, (partialPath) => copyFileSync(source, partialPath));
}

/** A resumed run must be given what it was given before. */
export function copyInputs(
  root: string,
  settings: RunSettings,
  copies: ReadonlyMap<InputFileKey, string>,
  isResumed: boolean,
): void {
  for (const [key, relative] of copies) {
    const sources = pathsOf(settings, key);
    const targets = sources.map((_, at) => join(root, relative.replace("*", String(at + 1).padStart(6, "0"))));
    for (const [at, source] of sources.entries()) copyInput(key, source, targets[at], isResumed);
    // The pattern must not find the files of a run that this one overwrites.
    if (!isResumed && sources.length > 1)
      for (const path of matchingPaths(join(root, relative))) if (!targets.includes(path)) rmSync(path);
  }
}
