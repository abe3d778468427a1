import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { InputError } from "../../src/errors.js";
import { packageFile } from "../../src/io/package-files.js";
import { readSettingsFile } from "../../src/io/settings-file.js";
import { didYouMean } from "../../src/suggest.js";
import type { ConfigSource } from "../config/config.js";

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
