import { extname } from "node:path";
import { readSettingsFile } from "../../io/settings-file.js";
import { readRangeFile } from "../observations/data-files.js";
import { type PriorTables, priorFromTables } from "../priors/prior-tables.js";
import type { ParameterRange } from "../priors/ranges.js";
import type { CalibrationFile } from "./calibration-file.js";

export interface Priors extends PriorTables {
  /** Values to draw in plots, by name. */
  readonly estimates: Readonly<Record<string, number | undefined>>;
}

/** Reads a TOML file of priors, in the syntax of EnsembleKalmanProcesses.jl. */
export function readPriorFile(path: string): PriorTables {
  return priorFromTables(readSettingsFile(path), `${path}: parameter `);
}

/** The file's priors, beside a uniform one for each other range that the link has. */
export function readPriors(file: CalibrationFile, linkRanges: readonly ParameterRange[]): Priors {
  const { parameters = {} } = file.settings;
  const path = typeof parameters === "string" ? file.path(parameters) : undefined;
  const isRangeFile = path !== undefined && !/^\.(toml|ya?ml)$/i.test(extname(path));
  const ranges = [...linkRanges, ...(isRangeFile ? file.about("parameters", () => readRangeFile(path)) : [])];
  const estimates = Object.fromEntries(ranges.map(({ name, estimate }) => [name, estimate]));
  if (file.given.prior) return { prior: file.given.prior, fixed: {}, estimates };
  const written =
    typeof parameters !== "string"
      ? parameters
      : isRangeFile
        ? {}
        : file.about("parameters", () => readSettingsFile(path ?? ""));
  const tables = {
    ...Object.fromEntries(ranges.map(({ name, lower, upper }) => [name, { bounds: [lower, upper] }])),
    ...written,
  };
  if (Object.keys(tables).length === 0)
    file.refuse(
      "parameters",
      'there are none. Add a table such as [parameters.slope], with bounds = [0, 5] or prior = "...".',
    );
  return {
    ...priorFromTables(tables, path === undefined ? `${file.origin}: parameters.` : `${path}: parameter `),
    estimates,
  };
}
