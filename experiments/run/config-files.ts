import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { Warn } from "../../src/errors.js";
import { InputError } from "../../src/errors.js";
import { notesOn } from "../../src/io/config-keys.js";
import { expandPattern } from "../../src/io/file-patterns.js";
import { packageFile } from "../../src/io/package-files.js";
import { defaultParameters } from "../../src/io/parameter-files.js";
import { readSettingsFile } from "../../src/io/settings-file.js";
import { withTextAsTyped } from "../../src/io/typed-text.js";
import { didYouMean } from "../../src/suggest.js";
import type { ConfigSource } from "../config/config.js";
import { Config } from "../config/config.js";
import { CONFIG_KEYS, runSchema } from "../config/schema.js";

type PresetKind = "runs" | "calibrations";

export function presetNames(kind: PresetKind = "runs"): string[] {
  return readdirSync(packageFile("config", kind)).map((file) => basename(file, ".toml"));
}

/** Reads a file, or else the preset of that name. */
export function readConfigSource(fileOrPreset: string, kind: PresetKind = "runs"): ConfigSource {
  const isFile = existsSync(fileOrPreset) && !statSync(fileOrPreset).isDirectory();
  const preset = isFile ? undefined : presetNames(kind).find((name) => name === fileOrPreset.toLowerCase());
  if (!isFile && !preset && !/[./\\]/.test(fileOrPreset)) {
    throw new InputError(
      `${fileOrPreset}: there is no such file or preset.${didYouMean(fileOrPreset, presetNames(kind))} The presets are ${presetNames(kind).join(", ")}.`,
    );
  }
  const path = preset ? packageFile("config", kind, `${preset}.toml`) : fileOrPreset;
  return { origin: preset ? `preset ${preset}` : path, values: readSettingsFile(path), directory: dirname(path) };
}

function resolvePaths(value: unknown, directory: string): unknown {
  if (Array.isArray(value)) return value.map((item) => resolvePaths(item, directory));
  return typeof value === "string" && value.trim() !== "" ? resolve(directory, value.trim()) : value;
}

/** The files of a key that takes a list or a pattern. */
function expandPatterns(value: unknown): unknown[] {
  return [value].flat().flatMap((item) => (typeof item === "string" ? expandPattern(item) : [item]));
}

/** Validates the settings, with each path taken from the folder of the file that gave it. Later sources win. */
export function readConfig(sources: readonly ConfigSource[], ignoreUnknown: boolean, warn: Warn): Config {
  const pathKeys = CONFIG_KEYS.filter((key) => notesOn(runSchema.shape[key]).isPath);
  const resolved = sources.map(({ origin, values: given, directory }) => {
    const values = withTextAsTyped(runSchema, given);
    const paths = pathKeys
      .filter((key) => key in values)
      .map((key) => {
        const whole = resolvePaths(values[key], directory);
        return [key, whole && "isSeries" in notesOn(runSchema.shape[key]) ? expandPatterns(whole) : whole];
      });
    return { origin, values: { ...values, ...Object.fromEntries(paths) } };
  });
  const isParameter = (name: string): boolean => Object.hasOwn(defaultParameters().tables, name);
  return new Config(resolved, { ignoreUnknown, warn, isParameter });
}
