import { InputError } from "../errors.js";
import type { ParameterTables } from "../parameters/entries.js";
import type { ParameterSource } from "../parameters/param-dict.js";
import { packageFile } from "./package-files.js";
import { readTextFile } from "./text-file.js";
import { parseToml } from "./toml.js";

export function readParameterFile(path: string): ParameterSource {
  return { origin: path, tables: parseToml(readTextFile(path), path) as ParameterTables };
}

export function defaultParameters(): ParameterSource {
  return readParameterFile(packageFile("config", "parameters.toml"));
}

/** Calls `onDuplicate`, which by default refuses, for each parameter that more than one of the files sets. */
export function checkDuplicates(sources: readonly ParameterSource[], onDuplicate?: (message: string) => void): void {
  const firstSetIn = new Map<string, string>();
  for (const { origin, tables } of sources) {
    for (const name of Object.keys(tables)) {
      const message = `${origin}: parameter ${name} is also set in ${firstSetIn.get(name)}.`;
      if (firstSetIn.has(name) && !onDuplicate) throw new InputError(`${message} Keep it in one file.`);
      if (firstSetIn.has(name)) onDuplicate?.(`${message} The later file wins.`);
      firstSetIn.set(name, origin);
    }
  }
}
