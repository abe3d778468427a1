import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../src/errors.js";
import { replaceFile } from "../../src/io/atomic-file.js";
import type { RunSettings } from "../config/schema.js";

/** A larger input stays where it is, and the run's config holds its whole path. */
const LARGEST_COPY_BYTES = 100_000_000;

export type InputFileKey = Extract<keyof RunSettings, `${string}_file`>;

/** Where in the run's folder each input is kept, so that the folder alone can resume or repeat the run. */
export function planInputCopies(settings: RunSettings, keys: Iterable<InputFileKey>): Map<InputFileKey, string> {
  const small = [...keys].filter((key) => statSync(settings[key] as string).size <= LARGEST_COPY_BYTES);
  return new Map(small.map((key) => [key, `inputs/${key.replace(/_file$/, "")}.${key === "co2_file" ? "txt" : "nc"}`]));
}

/** A resumed run must be given what it was given before. */
export function copyInputs(
  root: string,
  settings: RunSettings,
  copies: ReadonlyMap<InputFileKey, string>,
  isResumed: boolean,
): void {
  for (const [key, relative] of copies) {
    const [source, target] = [settings[key] as string, join(root, relative)];
    if (
      resolve(source) === resolve(target) ||
      (existsSync(target) && readFileSync(source).equals(readFileSync(target)))
    )
      continue;
    if (isResumed && existsSync(target))
      throw new InputError(
        `${key}: ${source} has changed since the run began. Use ${target}, or start a new experiment with restart_dir.`,
      );
    mkdirSync(dirname(target), { recursive: true });
    replaceFile(target, (partialPath) => copyFileSync(source, partialPath));
  }
}
