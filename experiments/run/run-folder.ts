import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { FOLDER_NAMES } from "../../src/coupler/catalogue.js";
import type { DirectoryPaths } from "../../src/coupler/coupled-simulation.js";
import { InputError, messageOf } from "../../src/errors.js";
import { PARTIAL_SUFFIX } from "../../src/io/atomic-file.js";
import { PARAMETER_LOG } from "./resolved-config.js";

export const CONFIG_FILE = "config.toml";
export const SUMMARY_FILE = "summary.json";

/** The names that a run writes in its subfolders, with their journals and partial copies. */
const OUTPUT_NAME =
  /^\.?(\w+_\d+[yMdhms]_(average|inst|max|min)\.nc|checkpoint_\d+\.h5|origin\.h5|report\.html)(\.journal|\.partial|\.damaged)?$/;

export function directoryPaths(root: string): DirectoryPaths {
  const folders = { ...FOLDER_NAMES, checkpoints: "checkpoints", artifacts: "artifacts" };
  return {
    root,
    ...Object.fromEntries(Object.entries(folders).map(([name, folder]) => [name, join(root, folder)])),
  } as DirectoryPaths;
}

/** The files in the folder that a new run would overwrite or be confused with. */
function runFiles({ root, ...subfolders }: DirectoryPaths): string[] {
  const atTop = [SUMMARY_FILE, CONFIG_FILE, PARAMETER_LOG]
    .map((name) => join(root, name))
    .filter((path) => existsSync(path));
  const beneath = Object.values(subfolders)
    .filter((folder) => existsSync(folder) && statSync(folder).isDirectory())
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => OUTPUT_NAME.test(name))
        .map((name) => join(folder, name)),
    );
  return [...atTop, ...beneath];
}

export function createFolder(root: string): void {
  try {
    mkdirSync(root, { recursive: true });
  } catch (error) {
    throw new InputError(`${root}: cannot make this folder (${messageOf(error)}). Choose another output folder.`);
  }
}

/** Deletes what a killed process was in the middle of writing. */
export function removePartialFiles(paths: DirectoryPaths): void {
  const atTop = [SUMMARY_FILE, CONFIG_FILE, PARAMETER_LOG].map((name) => join(paths.root, `.${name}${PARTIAL_SUFFIX}`));
  for (const file of [...atTop, ...runFiles(paths)]) if (file.endsWith(PARTIAL_SUFFIX)) rmSync(file, { force: true });
}

/** Readies the folder for a new run. With `force` it deletes an earlier run's files, and no others. */
export function clearFolder(paths: DirectoryPaths, force: boolean): void {
  const files = runFiles(paths);
  if (files.length > 0 && !force) {
    throw new InputError(
      `${paths.root} already holds a run (${files[0]}). Choose another folder, carry it on with terrella resume, or overwrite it with --force (in a program, the option force).`,
    );
  }
  for (const file of files) rmSync(file);
}
