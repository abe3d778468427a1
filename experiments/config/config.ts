import { InputError, type Warn, within } from "../../src/errors.js";
import type { CheckedSettings } from "../../src/io/config-keys.js";
import { notesOn } from "../../src/io/config-keys.js";
import { parseWith } from "../../src/io/config-values.js";
import { isTable, type ParameterTables } from "../../src/parameters/entries.js";
import type { ParameterSource } from "../../src/parameters/param-dict.js";
import { didYouMean } from "../../src/suggest.js";
import { MOST_SIGMA_LEVELS } from "../wiring/atmosphere.js";
import { modeOf, namedMode, whyUnread, withModeDefaults } from "./mode-rules.js";
import { CONFIG_KEYS, type ConfigKey, type RunSettings, runSchema } from "./schema.js";

/** Settings from one place. */
export interface SettingsSource {
  /** The file or flag, for messages. */
  readonly origin: string;
  readonly values: Readonly<Record<string, unknown>>;
}

/** Settings from a file or a flag. */
export interface ConfigSource extends SettingsSource {
  /** What its paths are relative to. */
  readonly directory: string;
}

export interface ConfigOptions {
  /** List unknown keys in a warning, and go on. */
  readonly ignoreUnknown?: boolean;
  readonly warn: Warn;
  /** Asked of an unknown key, for the message. */
  isParameter(name: string): boolean;
}

function remedyForKey(key: string, isParameter: boolean): string {
  if (["model", "observations", "method", "backend"].includes(key))
    return " Give a calibration's file to terrella calibrate.";
  if (isParameter) return ` It is a parameter: set parameters.${key}.`;
  return didYouMean(key, CONFIG_KEYS) || " Remove it, or pass --ignore-unknown. terrella run --help lists the keys.";
}

/** Validated settings, which remember where each key was set. */
export class Config implements CheckedSettings<RunSettings> {
  readonly settings: RunSettings;
  /** The `parameters` tables, earliest source first. */
  readonly inlineParameters: ParameterSource[] = [];
  private readonly origins = new Map<string, string>();

  /** Later sources win. */
  constructor(
    private readonly sources: readonly SettingsSource[],
    { ignoreUnknown, warn, isParameter }: ConfigOptions,
  ) {
    const merged: Record<string, unknown> = {};
    for (const { origin, values } of sources) {
      const unknown = Object.keys(values).filter((key) => !CONFIG_KEYS.includes(key as ConfigKey));
      if (unknown.length > 0 && !ignoreUnknown)
        throw new InputError(
          `${origin}: unknown key "${unknown[0]}".${remedyForKey(unknown[0], isParameter(unknown[0]))}`,
        );
      if (unknown.length > 0) warn(`${origin}: ignoring unknown keys: ${unknown.join(", ")}.`);
      for (const key of CONFIG_KEYS) {
        const value = values[key];
        if (value === null && notesOn(runSchema.shape[key]).byDefault !== undefined)
          warn(`${origin}: ${key} has no value, so its default is used.`);
        if (value === undefined || value === null) continue;
        merged[key] = value;
        this.origins.set(key, origin);
      }
      if (isTable(values.parameters))
        this.inlineParameters.push({ origin, tables: values.parameters as ParameterTables });
    }
    this.settings = withModeDefaults(
      parseWith(runSchema, merged, (key) => this.originOf(key)),
      (key) => this.isSet(key),
    );
    this.crossCheck(warn);
  }

  isSet(key: ConfigKey): boolean {
    return this.origins.has(key);
  }

  about<T>(key: ConfigKey, action: () => T): T {
    return within(`${this.originOf(key)}: ${key}`, action);
  }

  refuse(key: ConfigKey, problem: string): never {
    throw new InputError(`${this.originOf(key)}: ${key}: ${problem}`);
  }

  originOf(key: string): string {
    return this.origins.get(key) ?? this.sources[0].origin;
  }

  /** What no one key's schema can see. */
  private crossCheck(warn: Warn): void {
    const { settings } = this;
    if (settings.domain_type === "column" && namedMode(settings).columnSurface === undefined)
      this.refuse("mode_name", `${settings.mode_name} needs the whole planet. Remove it, or domain_type.`);
    if (settings.domain_type !== "column" && settings.levels > MOST_SIGMA_LEVELS)
      this.refuse("levels", `${settings.levels} is not valid. Give a whole number from 5 to ${MOST_SIGMA_LEVELS}.`);
    modeOf(settings).check?.(this);
    for (const key of CONFIG_KEYS) {
      const why = this.isSet(key) && whyUnread(settings, key);
      if (why) warn(`${this.originOf(key)}: ${key} has no effect ${why}.`);
    }
  }
}
