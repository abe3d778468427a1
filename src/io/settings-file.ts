import { createRequire } from "node:module";
import { extname } from "node:path";
import { InputError, messageOf } from "../errors.js";
import { isTable } from "../parameters/entries.js";
import { readTextFile } from "./text-file.js";
import { parseToml, readTomlAsTyped } from "./toml.js";
import { noteSpellings } from "./typed-text.js";

function parseYaml(text: string, origin: string): unknown {
  // Loaded only when needed, since most runs are described in TOML.
  const { parseDocument, visit } = createRequire(import.meta.url)("yaml") as typeof import("yaml");
  try {
    const document = parseDocument(text.replaceAll("\u00a0", " "), { logLevel: "error" });
    if (document.errors.length > 0) throw document.errors[0];
    const readKeeping = (isKeptAsText: (value: unknown) => boolean): unknown => {
      visit(document, {
        Scalar(place, node) {
          if (place !== "key" && isKeptAsText(node.value)) node.value = node.source;
        },
      });
      return document.toJS();
    };
    // Under a %YAML 1.1 directive, 30 February would become a Date of 2 March.
    const settings = readKeeping((value) => value instanceof Date) ?? {};
    noteSpellings(
      settings,
      readKeeping((value) => typeof value === "number" || typeof value === "boolean"),
    );
    return settings;
  } catch (error) {
    throw new InputError(
      `${origin}: ${messageOf(error).split("\n")[0].replace(/:$/, "")}. Write each key once, as key: value, and indent with spaces.`,
    );
  }
}

function parseTomlSettings(text: string, origin: string): unknown {
  const settings = parseToml(text, origin, "text");
  noteSpellings(settings, readTomlAsTyped(text));
  return settings;
}

/** The keys of a TOML file, or of a YAML file if it is named so. Dates are left as text. */
export function readSettingsFile(path: string): Record<string, unknown> {
  const text = readTextFile(path);
  const settings = /^\.ya?ml$/i.test(extname(path)) ? parseYaml(text, path) : parseTomlSettings(text, path);
  if (!isTable(settings))
    throw new InputError(`${path}: this is not a list of keys. Write one key: value on each line.`);
  return settings;
}
