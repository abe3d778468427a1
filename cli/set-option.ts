import type { ConfigSource } from "../experiments/config/config.js";
import { InputError } from "../src/errors.js";
import { parseToml, readTomlAsTyped } from "../src/io/toml.js";
import { noteSpelling } from "../src/io/typed-text.js";
import { isTable } from "../src/parameters/entries.js";

/** A TOML value if it reads as one, and otherwise text. Dates and times stay text, for their keys to judge. */
function parseValue(text: string): unknown {
  if (/^(\d{4}-\d|\d\d:)/.test(text)) return text;
  try {
    return parseToml(`value = ${text}`, "--set").value;
  } catch {
    return text;
  }
}

/** `typed` is the value with its numbers left as text. */
function readAssignment(assignment: string): [key: string, value: unknown, typed: unknown] {
  const [, key, text] = /^\s*([^=]*?)\s*=\s*(.*?)\s*$/s.exec(assignment) ?? [];
  if (key !== undefined)
    return [key, parseValue(text), (readTomlAsTyped(`value = ${text}`) as { value: unknown } | undefined)?.value];
  throw new InputError(`--set ${assignment}: there is no value. Write --set key=value, as --set t_end=10days.`);
}

/** Reads `--set table.key=value`, to any depth. */
export function nestedSettings(assignments: readonly string[]): Record<string, unknown> {
  const settings: Record<string, unknown> = Object.create(null);
  for (const [key, value, typed] of assignments.map(readAssignment)) {
    const parts = key.split(".");
    let table = settings;
    for (const part of parts.slice(0, -1)) {
      if (!isTable(table[part])) table[part] = Object.create(null);
      table = table[part] as Record<string, unknown>;
    }
    table[parts[parts.length - 1]] = value;
    noteSpelling(table, parts[parts.length - 1], typed);
  }
  return settings;
}

/** Reads `--set key=value`, and `--set parameters.name=value`. */
export function setOptions(assignments: readonly string[]): ConfigSource {
  const values: Record<string, unknown> = Object.create(null);
  const parameters: [string, unknown][] = [];
  for (const [key, value, typed] of assignments.map(readAssignment)) {
    if (key.startsWith("parameters.")) {
      parameters.push([key.slice("parameters.".length), value]);
    } else {
      values[key] = value;
      noteSpelling(values, key, typed);
    }
  }
  if (parameters.length > 0) values.parameters = Object.fromEntries(parameters);
  return { origin: "--set", values, directory: "." };
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
