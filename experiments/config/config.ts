import { resolve } from "node:path";
import { InputError, type Warn, within } from "../../src/errors.js";
import { parseWith } from "../../src/io/config-values.js";
import { defaultParameters } from "../../src/io/parameter-files.js";
import { isTable, type ParameterTables } from "../../src/parameters/entries.js";
import type { ParameterSource } from "../../src/parameters/param-dict.js";
import { didYouMean } from "../../src/suggest.js";
import { crossCheck } from "./cross-checks.js";
import { withModeDefaults } from "./mode-rules.js";
import { CONFIG_KEYS, type ConfigKey, notesOn, type RunSettings, runSchema } from "./schema.js";

/** Settings from one place. */
export interface ConfigSource {
  /** The file or flag, for messages. */
  readonly origin: string;
  readonly values: Readonly<Record<string, unknown>>;
  /** What its paths are relative to. */
  readonly directory: string;
}

function remedyForKey(key: string): string {
  if (["model", "observations", "method", "backend"].includes(key))
    return " Give a calibration's file to terrella calibrate.";
  if (Object.hasOwn(defaultParameters().tables, key)) return ` It is a parameter: set parameters.${key}.`;
  return didYouMean(key, CONFIG_KEYS) || " Remove it, or pass --ignore-unknown. terrella run --help lists the keys.";
}

/** Validated settings, which remember where each key was set. */
export class Config {
  readonly settings: RunSettings;
  /** The `parameters` tables, earliest source first. */
  readonly inlineParameters: ParameterSource[] = [];
  private readonly origins = new Map<string, string>();

  /** Later sources win. */
  constructor(
    private readonly sources: readonly ConfigSource[],
    ignoreUnknown: boolean,
    warn: Warn,
  ) {
    const merged: Record<string, unknown> = {};
    for (const { origin, values, directory } of sources) {
      const unknown = Object.keys(values).filter((key) => !CONFIG_KEYS.includes(key as ConfigKey));
      if (unknown.length > 0 && !ignoreUnknown)
        throw new InputError(`${origin}: unknown key "${unknown[0]}".${remedyForKey(unknown[0])}`);
      if (unknown.length > 0) warn(`${origin}: ignoring unknown keys: ${unknown.join(", ")}.`);
      for (const key of CONFIG_KEYS) {
        const value = values[key];
        if (value === null && notesOn(runSchema.shape[key]).byDefault !== undefined)
          warn(`${origin}: ${key} has no value, so its default is used.`);
        if (value === undefined || value === null) continue;
        merged[key] = notesOn(runSchema.shape[key]).isPath ? resolvePaths(value, directory) : value;
        this.origins.set(key, origin);
      }
      if (isTable(values.parameters))
        this.inlineParameters.push({ origin, tables: values.parameters as ParameterTables });
    }
    this.settings = withModeDefaults(
      parseWith(runSchema, merged, (key) => this.originOf(key)),
      this.isSet("levels"),
    );
    crossCheck(this, warn);
  }

  isSet(key: ConfigKey): boolean {
    return this.origins.has(key);
  }

  /** Runs `action`, blaming any InputError on `key`. */
  about<T>(key: ConfigKey, action: () => T): T {
    return within(`${this.originOf(key)}: ${key}`, action);
  }

  refuse(key: ConfigKey, problem: string): never {
    throw new InputError(`${this.originOf(key)}: ${key}: ${problem}`);
  }

  originOf(key: string): string {
    return this.origins.get(key) ?? this.sources[0].origin;
  }
}

function resolvePaths(value: unknown, directory: string): unknown {
  if (Array.isArray(value)) return value.map((item) => resolvePaths(item, directory));
  return typeof value === "string" && value.trim() !== "" ? resolve(directory, value.trim()) : value;
}
