import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";
import { getDataset, loadHdf5 } from "../../src/io/hdf5.js";
import { packageFile } from "../../src/io/package-files.js";

export const CLI = packageFile("dist", "cli", "main.js");

/** Call at the top of a test file. Gives fresh paths inside a folder that is deleted afterwards. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), "terrella-test-"));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  let count = 0;
  const path = (name = "run") => {
    const folder = join(root, String(count++));
    mkdirSync(folder);
    return join(folder, name);
  };
  const file = (name, contents, beside) => {
    const target = beside ? join(dirname(beside), name) : path(name);
    writeFileSync(target, contents);
    return target;
  };
  return { path, file };
}

export const terrella = (words, options = {}) =>
  spawnSync(process.execPath, [CLI, ...words], { encoding: "utf8", maxBuffer: 1e8, ...options });

/** Starts the command, and gives the process and a promise of how it ends. */
export function startTerrella(words) {
  const child = spawn(process.execPath, [CLI, ...words]);
  let stderr = "";
  child.stdout.resume();
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  return {
    child,
    ended: new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, stderr }))),
  };
}

export const sets = (settings) => Object.entries(settings).flatMap(([key, value]) => ["--set", `${key}=${value}`]);

export const readJson = (...parts) => JSON.parse(readFileSync(join(...parts), "utf8"));

export async function readVariable(path, name) {
  return (await loadHdf5()).use(path, "r", (file) => {
    const dataset = getDataset(file, name);
    const attributes = Object.entries(dataset.attrs).filter(([key]) => !/_LIST$/.test(key));
    return {
      values: dataset.value,
      shape: dataset.shape,
      attributes: Object.fromEntries(attributes.map(([key, { value }]) => [key, value])),
    };
  });
}
