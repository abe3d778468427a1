import { createRequire } from "node:module";
import { extname } from "node:path";
import { InputError, messageOf } from "../errors.js";
import { isTable } from "../parameters/entries.js";
import { readTextFile } from "./text-file.js";
import { parseToml } from "./toml.js";

function parseYaml(text: string, origin: string): unknown {
  // Loaded only when needed, since most runs are described in TOML.
  const { parse } = createRequire(import.meta.url)("yaml") as typeof import("yaml");
  try {
    return parse(text.replaceAll("\u00a0", " "), { logLevel: "error" }) ?? {};
  } catch (error) {
    throw new InputError(
      `${origin}: ${messageOf(error).split("\n")[0].replace(/:$/, "")}. Write each key once, as key: value, and indent with spaces.`,
    );
  }
}

/** The keys of a TOML file, or of a YAML file if it is named so. Dates are left as text. */
export function readSettingsFile(path: string): Record<string, unknown> {
  const text = readTextFile(path);
  const settings = /^\.ya?ml$/i.test(extname(path)) ? parseYaml(text, path) : parseToml(text, path, "text");
  if (!isTable(settings))
    throw new InputError(`${path}: this is not a list of keys. Write one key: value on each line.`);
  return settings;
}
