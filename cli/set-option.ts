import { parse } from "smol-toml";
import type { ConfigSource } from "../experiments/config/sources.js";
import { InputError } from "../src/errors.js";

/** A TOML value if it reads as one, and otherwise text. Dates stay text, for the run's calendar to judge. */
function parseValue(text: string): unknown {
  if (/^\d{4}-\d/.test(text)) return text;
  try {
    return parse(`value = ${text}`).value;
  } catch {
    return text;
  }
}

/** Reads `--set key=value`, and `--set parameters.name=value`. */
export function setOptions(assignments: readonly string[]): ConfigSource {
  const values: [string, unknown][] = [];
  const parameters: [string, unknown][] = [];
  for (const assignment of assignments) {
    const match = /^\s*(parameters\.)?([^=]*?)\s*=(.*)$/s.exec(assignment);
    if (!match)
      throw new InputError(`--set ${assignment}: there is no value. Write --set key=value, as --set t_end=10days.`);
    (match[1] ? parameters : values).push([match[2], parseValue(match[3].trim())]);
  }
  if (parameters.length > 0) values.push(["parameters", Object.fromEntries(parameters)]);
  return { origin: "--set", values: Object.fromEntries(values), directory: "." };
}

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
