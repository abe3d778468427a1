import { parse } from "smol-toml";
import type { ConfigSource } from "../experiments/config/config.js";
import { InputError } from "../src/errors.js";
import { isTable } from "../src/parameters/entries.js";

/** A TOML value if it reads as one, and otherwise text. Dates stay text, for the run's calendar to judge. */
function parseValue(text: string): unknown {
  if (/^\d{4}-\d/.test(text)) return text;
  try {
    return parse(`value = ${text}`).value;
  } catch {
    return text;
  }
}

function readAssignment(assignment: string): [key: string, value: unknown] {
  const match = /^\s*([^=]*?)\s*=(.*)$/s.exec(assignment);
  if (match) return [match[1], parseValue(match[2].trim())];
  throw new InputError(`--set ${assignment}: there is no value. Write --set key=value, as --set t_end=10days.`);
}

/** Reads `--set table.key=value`, to any depth. */
export function nestedSettings(assignments: readonly string[]): Record<string, unknown> {
  const settings: Record<string, unknown> = Object.create(null);
  for (const [key, value] of assignments.map(readAssignment)) {
    const parts = key.split(".");
    let table = settings;
    for (const part of parts.slice(0, -1)) {
      if (!isTable(table[part])) table[part] = Object.create(null);
      table = table[part] as Record<string, unknown>;
    }
    table[parts[parts.length - 1]] = value;
  }
  return settings;
}

/** Reads `--set key=value`, and `--set parameters.name=value`. */
export function setOptions(assignments: readonly string[]): ConfigSource {
  const values: [string, unknown][] = [];
  const parameters: [string, unknown][] = [];
  for (const assignment of assignments) {
    const [key, value] = readAssignment(assignment);
    if (key.startsWith("parameters.")) parameters.push([key.slice("parameters.".length), value]);
    else values.push([key, value]);
  }
  if (parameters.length > 0) values.push(["parameters", Object.fromEntries(parameters)]);
  return { origin: "--set", values: Object.fromEntries(values), directory: "." };
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
