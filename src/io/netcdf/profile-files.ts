import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Hdf5 } from "../hdf5.js";
import { openNetcdfWith, using } from "./file.js";

/** One variable of a column through time. */
export interface Profiles {
  readonly longName: string;
  readonly units: string;
  /** Seconds, ascending, and the whole span that the records cover. */
  readonly times: readonly number[];
  readonly span: readonly [number, number];
  /** m, ascending. A single number at each time has none. */
  readonly heights?: readonly number[];
  /** By time, then by height. */
  readonly values: readonly Float64Array[];
}

const OUTPUT_FILE = /^(\w+)_\d+[yMdhms]_(average|inst)\.nc$/;

const outputFiles = (folder: string): { name: string; path: string }[] =>
  (existsSync(join(folder, "atmos")) ? readdirSync(join(folder, "atmos")).sort() : []).flatMap((file) => {
    const name = OUTPUT_FILE.exec(file)?.[1];
    return name ? { name, path: join(folder, "atmos", file) } : [];
  });

export const profileNames = (folder: string): string[] => [...new Set(outputFiles(folder).map(({ name }) => name))];

export const splitRecords = (values: Float64Array, records: number): Float64Array[] =>
  Array.from({ length: records }, (_, record) =>
    values.subarray((record * values.length) / records, ((record + 1) * values.length) / records),
  );

/** From the folder of a column's run: the file with the most records. Nothing if it has none, or is a map. */
export function findProfiles(folder: string, name: string, hdf5: Hdf5): Profiles | undefined {
  const all = outputFiles(folder)
    .filter((file) => file.name === name)
    .flatMap(({ path }) =>
      using(openNetcdfWith(path, hdf5), (file): Profiles[] => {
        const variable = file.variable(name);
        if (variable.dimensions.some((dimension) => dimension !== "time" && dimension !== "z")) return [];
        const times = [...file.variable("time").read()];
        const bounds = file.variables.get("time_bnds")?.read() ?? times;
        const heights = file.variables.get("z")?.read();
        return [
          {
            longName: variable.text("long_name") ?? name,
            units: variable.units ?? "",
            times,
            span: [bounds[0], bounds[bounds.length - 1]],
            heights: heights && [...heights],
            values: splitRecords(variable.read(), times.length),
          },
        ];
      }),
    );
  return all.sort((a, b) => b.times.length - a.times.length)[0];
}
