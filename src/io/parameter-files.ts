import { InputError, type Warn, warnOnConsole, within } from "../errors.js";
import { type ParameterEntry, type ParameterTables, toEntry } from "../parameters/entries.js";
import { type FloatType, ParamDict, type ParameterSource } from "../parameters/param-dict.js";
import { checkOverrideParameterUsage, type UsageOptions } from "../parameters/queries.js";
import { replaceTextFile } from "./atomic-file.js";
import { packageFile } from "./package-files.js";
import { readTextFile } from "./text-file.js";
import { formatParameterToml, parseToml } from "./toml.js";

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

export interface TomlDictOptions {
  /** A path, or the tables themselves. */
  readonly overrideFile?: string | ParameterTables;
  /** Likewise. By default, Terrella's own parameters. */
  readonly defaultFile?: string | ParameterTables;
  readonly floatType?: FloatType;
}

export function createTomlDict({
  overrideFile = {},
  defaultFile,
  floatType = "Float64",
}: TomlDictOptions = {}): ParamDict {
  if (floatType !== "Float32" && floatType !== "Float64")
    throw new InputError(`floatType: "${floatType}" is not valid. Give "Float32" or "Float64".`);
  const source = (given: string | ParameterTables, origin: string): ParameterSource =>
    typeof given === "string" ? readParameterFile(given) : { origin, tables: given };
  return new ParamDict(
    defaultFile === undefined ? defaultParameters() : source(defaultFile, "defaultFile"),
    [source(overrideFile, "overrideFile")],
    floatType,
  );
}

/** The tables of several files. A parameter in two of them is an error; with `override`, later attributes win. */
export function mergeTomlFiles(
  paths: readonly string[],
  { override = false, warn = warnOnConsole }: { override?: boolean; warn?: Warn } = {},
): ParameterTables {
  const sources = paths.map(readParameterFile);
  checkDuplicates(sources, override ? warn : undefined);
  const merged = new Map<string, ParameterEntry>();
  for (const { origin, tables } of sources) {
    for (const [name, written] of Object.entries(tables))
      merged.set(name, { ...merged.get(name), ...within(`${origin}: parameter ${name}`, () => toEntry(written)) });
  }
  return Object.fromEntries(merged);
}

/** Writes the parameters that have been read, with their `used_in`. As an override file, it repeats the experiment. */
export function writeLogFile(parameters: ParamDict, path: string): void {
  replaceTextFile(path, formatParameterToml(parameters.usedEntries()));
}

/** `writeLogFile`, then `checkOverrideParameterUsage`. */
export function logParameterInformation(parameters: ParamDict, path: string, options?: UsageOptions): void {
  writeLogFile(parameters, path);
  checkOverrideParameterUsage(parameters, options);
}
