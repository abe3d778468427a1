import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { getDataset, loadHdf5 } from "../../src/io/hdf5.js";
import { readJson } from "./files.js";

/** The bytes of every variable of every output file. */
async function outputOf(folder) {
  const hdf5 = await loadHdf5();
  const names = readdirSync(folder, { recursive: true })
    .filter((name) => /\.(nc|journal|partial)$/.test(name))
    .sort();
  const read = (file) =>
    file.keys().map((key) => [key, Buffer.from(getDataset(file, key).value.buffer).toString("base64")]);
  return Object.fromEntries(names.map((name) => [name, Object.fromEntries(hdf5.use(join(folder, name), "r", read))]));
}

export async function expectSameRun(folder, reference) {
  const [found, expected] = [await outputOf(folder), await outputOf(reference)];
  expect(Object.keys(expected).length).toBeGreaterThan(1);
  expect(Object.keys(found)).toEqual(Object.keys(expected));
  const differing = Object.entries(expected).flatMap(([name, variables]) =>
    Object.keys(variables)
      .filter((key) => found[name][key] !== variables[key])
      .map((key) => `${name}: ${key}`),
  );
  expect(differing).toEqual([]);
  const { status, state_hash, conservation, global_means } = readJson(reference, "summary.json");
  expect(readJson(folder, "summary.json")).toMatchObject({ status, state_hash, conservation, global_means });
}

export const checkpointsIn = (folder) =>
  readdirSync(join(folder, "checkpoints"))
    .filter((name) => /^checkpoint_\d+\.h5$/.test(name))
    .sort();

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function waitFor(condition) {
  while (!condition()) await pause(5);
}
