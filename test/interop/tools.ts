import { execFileSync } from "node:child_process";
import { join } from "node:path";

export const tool = (name, ...words) => execFileSync(name, words, { encoding: "utf8", maxBuffer: 1e9, stdio: "pipe" });

/** Runs a script with Debian's Python, which sees Debian's packages, and parses the JSON that it prints. */
export const python = (script, ...words) =>
  JSON.parse(tool(process.env.TERRELLA_PYTHON ?? "/usr/bin/python3", "-c", script, ...words));

export function referenceData(...parts) {
  const root = process.env.TERRELLA_REFERENCE_DATA;
  if (!root)
    throw new Error(
      "Set TERRELLA_REFERENCE_DATA to the folder of outside data. docs/validation.md lists what it holds.",
    );
  return join(root, ...parts);
}
