import { readFileSync } from "node:fs";
import { InputError, messageOf } from "../errors.js";
import { replaceTextFile } from "./atomic-file.js";

export function readJson<Contents>(path: string, remedy: string): Contents {
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch (error) {
    throw new InputError(`${path} is damaged (${messageOf(error).slice(0, 80)}). ${remedy}`);
  }
}

export const writeJson = (path: string, contents: unknown, indent = 0): void =>
  replaceTextFile(path, `${JSON.stringify(contents, null, indent)}\n`);
