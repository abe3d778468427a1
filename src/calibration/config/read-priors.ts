import { extname } from "node:path";
import type { Warn } from "../../errors.js";
import { InputError, warnOnConsole } from "../../errors.js";
import { readSettingsFile } from "../../io/settings-file.js";
import { readRangeFile } from "../observations/data-files.js";
import { fitStoredMixture, jointPrior } from "../priors/joint-prior.js";
import { type PriorTables, priorFromTables, priorToTables } from "../priors/prior-tables.js";
import type { ParameterRange } from "../priors/ranges.js";
import { readPosterior } from "../storage/earlier-posterior.js";
import type { CalibrationFile } from "./calibration-file.js";

export interface Priors extends PriorTables {
  /** Values to draw in plots, by name. */
  readonly estimates: Readonly<Record<string, number | undefined>>;
}

/** Reads a TOML file of priors, in the syntax of EnsembleKalmanProcesses.jl. */
export function readPriorFile(path: string): PriorTables {
  return priorFromTables(readSettingsFile(path), `${path}: parameter `);
}

const INHERITED_DRAWS = 4000;

/** The earlier posterior takes the place of its parameters' tables, unless a table fixes one. */
async function inherit(
  file: CalibrationFile,
  folder: string,
  tables: Readonly<Record<string, unknown>>,
  place: string,
  warn: Warn,
): Promise<PriorTables> {
  const { prior, draws, isSampled, cautions } = await readPosterior(file.path(folder), INHERITED_DRAWS).catch(
    (error) => (error instanceof InputError ? file.refuse("prior_from", error.message) : Promise.reject(error)),
  );
  const { prior: own, fixed } = priorFromTables({ ...priorToTables(prior), ...tables }, place);
  const kept = prior.parameters.filter(({ name }) => own.slices.has(name));
  const places = kept.flatMap(({ name }) => prior.slices.get(name) ?? []);
  if (kept.length === 0) file.refuse("prior_from", "all of its parameters are fixed here. Remove it, or their values.");
  if (draws.length < 2 * places.length + 2)
    file.refuse(
      "prior_from",
      `its ${draws.length} members are too few to give a prior. Run terrella sample on it first.`,
    );
  if (!isSampled)
    warn(`${file.origin}: prior_from: ${folder} has not been sampled, so its last ensemble stands for its posterior.`);
  for (const caution of cautions) warn(`${file.origin}: prior_from: ${folder} has a caution. ${caution}`);
  const mixture = fitStoredMixture(draws.map((point) => Float64Array.from(places, (at) => point[at])));
  // The posterior holds their penalties already.
  const parameters = [
    ...kept.map(({ L2: _L2, ...parameter }) => parameter),
    ...own.parameters.filter(({ name }) => !prior.slices.has(name)),
  ];
  return { fixed, prior: jointPrior(mixture, parameters) };
}

/** The file's priors, beside a uniform one for each other range that the link has. */
export async function readPriors(
  file: CalibrationFile,
  linkRanges: readonly ParameterRange[],
  warn: Warn = warnOnConsole,
): Promise<Priors> {
  const { parameters = {}, prior_from } = file.settings;
  if (file.given.prior && prior_from)
    file.refuse("prior_from", "it has no effect on a Prior that is an object. Remove it.");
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
  const place = path === undefined ? `${file.origin}: parameters.` : `${path}: parameter `;
  if (prior_from) return { ...(await inherit(file, prior_from, tables, place, warn)), estimates };
  if (Object.keys(tables).length === 0)
    file.refuse(
      "parameters",
      'there are none. Add a table such as [parameters.slope], with bounds = [0, 5] or prior = "...".',
    );
  return {
    ...priorFromTables(tables, place),
    estimates,
  };
}
