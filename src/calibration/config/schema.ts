import { z } from "zod";
import {
  anyTable,
  choice,
  defaulted,
  duration,
  flag,
  integer,
  list,
  number,
  optional,
  positive,
  table,
  text,
  word,
} from "../../io/config-values.js";
import { isTable } from "../../parameters/entries.js";
import { backendSchema } from "../backends/backend-schema.js";
import { FAMILIES } from "../emulators/glm-families.js";
import { TOOL_NAMES } from "../emulators/named-tools.js";
import { MOST_MEMBERS } from "../kalman/ensemble-kalman-process.js";
import { caseSchema } from "./case-schema.js";

export { backendSchema };

const SEASON_NAMES = ["DJF", "MAM", "JJA", "SON", "ANN"] as const;

const path = (): z.ZodType<string, string> => text("a path");
const words = (kind: string, least = 0): z.ZodType<string[], string | number | (string | number)[]> =>
  list(word(), kind, least);

export const modelSchema = table({
  module: optional(path(), "A JavaScript module whose default export is a ModelLink or a function."),
  command: optional(words("a list of arguments", 1), "A program and its arguments."),
  run: optional(text("a path or a preset"), "The config of a coupled run."),
  name: optional(text("a name"), "In place of the name that ties a folder to its model."),
  discrepancy: optional(
    z
      .union([choice(["prism"]), number(0, 1e300)], { error: 'is not valid. Give a standard deviation, or "prism".' })
      .meta({ kind: "a number, or prism" }),
    "The model's own error, as a standard deviation for every datum; prism is a sixth of each value.",
  ),
  time_tolerance: optional(
    number(0, 1e300).meta({ kind: "a number" }),
    "How far an observation's time may be from the nearest simulated one.",
  ),
  set: optional(anyTable(), "With run or cases: keys that replace those of the config."),
  start_from: optional(path(), "With run: a spun-up run's folder or checkpoint, from which every member branches."),
  spinup: optional(
    duration({ months: true, zero: true }),
    "With run: how much of each member's start is not observed.",
  ),
  keep_output: optional(flag(), "With run: write each member's whole output in its folder."),
});

export const fieldSchema = table({
  variable: text("a variable's name").meta({ kind: "a name", help: "As a run's diagnostics name it." }),
  name: optional(text("a name"), "Starts its ids. By default, the variable with its level and surface."),
  level: optional(number(1, 1100), "The pressure in hPa, for a variable with levels."),
  seasons: optional(
    list(choice(SEASON_NAMES), `some of ${SEASON_NAMES.join(", ")}`, 1),
    "By default, one mean over all the observed time.",
  ),
  mean: defaulted(
    choice(["global", "zonal", "boxes"]),
    "global",
    "One mean over the region, one in each band of latitude, or one in each box.",
  ),
  spacing: defaulted(number(1, 180), 10, "The side of a band or box, in degrees."),
  region: optional(
    list(number(-360, 360), "[south, north] or [south, north, west, east]", 2),
    "In degrees. By default, the globe.",
  ),
  surface: defaulted(choice(["all", "land", "sea"], { ocean: "sea" }), "all", "Which part of each cell counts."),
  file: optional(
    path(),
    "A NetCDF file, or a pattern of files that follow each other in time; {season} stands for each season.",
  ),
  file_variable: optional(text("a name"), "The NetCDF variable's name; needed if the file holds several."),
  file_units: optional(text("units"), "Its units, in place of those in the file."),
  value: optional(number(-1e300, 1e300).meta({ kind: "a number" }), "The observed global mean, in place of a file."),
  sd: optional(positive(), "An error of each mean, added to that from year-to-year variance."),
});

export const observationsSchema = table({
  file: optional(path(), "A table of id, value and sd; or hm2's table, or PRISM's list."),
  noise_covariance: optional(path(), "With file: a square table of the errors' covariance, in place of each sd."),
  hold_out: optional(
    words("a list of ids or groups", 1),
    "Data that test the fit and are not fitted: ids, their first parts, or groups.",
  ),
  includes_variability: optional(
    flag(),
    "Whether the errors hold a stochastic model's own scatter. By default, only where they come from years or realisations.",
  ),
  fields: optional(list(fieldSchema, "a list of tables", 1), "What is observed of a coupled run."),
  run: optional(path(), "The folder of a finished run, whose output serves the fields that have no file or value."),
  spinup: optional(
    duration({ months: true, zero: true }),
    "How much of that run's start is left out. By default, as in terrella score.",
  ),
  truth: optional(anyTable(), "In place of run: parameters with which the model itself makes the data."),
  realisations: defaulted(integer(3, 1000), 8, "How many runs with truth give the data and their noise."),
  cases: optional(list(caseSchema, "a list of tables", 1), "Reference models for the single column."),
  truth_set: optional(anyTable(), "With cases: keys of the runs with truth, such as more levels."),
  units: optional(anyTable(), "With cases: for files that have none, the units of t, z and each variable."),
  sd: optional(anyTable(), "With cases: by variable, an error at every height, in SI."),
  retain: optional(
    number(0.01, 1),
    "With cases: the share of the variance in time whose principal components are compared. By default, all the data are.",
  ),
  regularisation: optional(
    number(0, 1e6),
    "With cases: the share of each variable's mean variance that is added at every height. By default, 0.1.",
  ),
  minibatch_size: optional(integer(1, 1e7), "How many groups of data an iteration uses. By default, all."),
  shuffle: defaulted(flag(), true, "Whether each epoch deals the minibatches anew."),
});

const ofKalman = { command: "calibrate" };
const ofMatch = { command: "match" };

export const methodSchema = table({
  process: defaulted(
    choice(["transform_inversion", "inversion", "unscented", "sampler", "gauss_newton", "sparse_inversion"]),
    "transform_inversion",
    "The Kalman process.",
    ofKalman,
  ),
  ensemble_size: optional(
    integer(2, MOST_MEMBERS),
    "By default ten for each parameter, from 20 to 100; for unscented, its sigma points.",
    ofKalman,
  ),
  iterations: optional(
    integer(1, 999),
    "The most ensembles that are run. By default 10, or for data_misfit as many as it needs within max_runs.",
    ofKalman,
  ),
  max_runs: optional(
    integer(4, 1e7),
    "The budget of runs. By default, 600 members or 10 iterations, whichever is more.",
    ofKalman,
  ),
  scheduler: optional(
    choice(["data_misfit", "constant", "mutable", "eks_stable"], { default: "constant" }),
    "By default constant if step is given, and otherwise the process's own.",
    ofKalman,
  ),
  step: optional(positive(), "The step of constant and mutable, or the numerator of eks_stable.", ofKalman),
  terminate_at: optional(positive(), "The sum of the steps at which data_misfit ends. By default, 1.", ofKalman),
  on_terminate: optional(
    choice(["stop", "continue_fixed", "continue"]),
    "What data_misfit does then. By default, stop.",
    ofKalman,
  ),
  accelerator: optional(choice(["nesterov"]), "Momentum.", ofKalman),
  localiser: optional(
    choice(["delta", "rbf", "dropout", "sec", "sec_fisher", "sec_nice"]),
    "For inversion, sparse_inversion and unscented.",
    ofKalman,
  ),
  localiser_strength: optional(
    positive(),
    "The length of rbf, the share that dropout keeps, the power of sec, or the strength of sec_nice.",
    ofKalman,
  ),
  multiplicative_inflation: optional(positive(), "s, which divides the anomalies by the root of 1 - s h.", ofKalman),
  additive_inflation: optional(positive(), "s, which adds s h / (1 - s h) times the prior's covariance.", ofKalman),
  failure_handler: defaulted(
    choice(["resample", "ignore"], { sample_succ_gauss: "resample" }),
    "resample",
    "Whether a failed member is drawn anew, or moves with the mean.",
    ofKalman,
  ),
  perturb_data: optional(flag(), "For inversion and sparse_inversion. By default, true.", ofKalman),
  variant: optional(
    choice(["aldi", "eks", "symmetric", "simplex"]),
    "aldi or eks for sampler; symmetric or simplex for unscented.",
    ofKalman,
  ),
  impose_prior: optional(flag(), "For unscented. By default, true.", ofKalman),
  sparsity_limit: optional(positive(), "The largest L1 norm, which sparse_inversion needs.", ofKalman),
  sparsity_threshold: optional(positive(), "For sparse_inversion: smaller values become zero.", ofKalman),
  waves: defaulted(integer(1, 999), 3, "For match: the most waves.", ofMatch),
  runs_per_wave: optional(
    integer(6, MOST_MEMBERS),
    "For match: the points in a wave. By default ten for each parameter, and at least 30.",
    ofMatch,
  ),
  search_runs: optional(
    integer(0, 1e6),
    "For match: the most runs that seek the best fit after the first wave. By default seven waves' worth, and none of a coupled run.",
    ofMatch,
  ),
  replicates: defaulted(integer(1, 1000), 1, "For match: the runs at each point, for a stochastic model.", ofMatch),
  emulator: defaulted(
    choice(TOOL_NAMES, { gp: "gaussian_process" }),
    "gaussian_process",
    "For match: the kind of emulator.",
    ofMatch,
  ),
  family: optional(
    choice(Object.keys(FAMILIES) as (keyof typeof FAMILIES)[], { negativebinomial: "negative_binomial" }),
    "For match with glm or glm_gp. By default, gaussian.",
    ofMatch,
  ),
  degree: optional(
    integer(0, 10),
    "For match: of the polynomial. By default 1 for glm_gp, 2 for glm and 3 for bayes_linear.",
    ofMatch,
  ),
  cuts: defaulted(
    list(number(0, 1000), "a list of numbers", 1),
    [3],
    "For match: limits on the largest implausibility, the second largest, and so on.",
    ofMatch,
  ),
  candidates: defaulted(integer(1000, 1e8), 20000, "For match: the draws that measure the plausible region.", ofMatch),
  outside_runs: optional(
    path(),
    "For match: a table of finished runs, with a column for each parameter and each id, to count in the first wave.",
    ofMatch,
  ),
});

export const calibrationSchema = table({
  seed: defaulted(integer(0, 2 ** 31 - 1), 1, "Seeds every random number."),
  model: modelSchema.prefault({}),
  parameters: z
    .custom<string | Record<string, unknown>>((value) => typeof value === "string" || isTable(value), {
      error: "is not valid. Give a table for each parameter, or the path of a file.",
    })
    .optional(),
  prior_from: optional(path(), "An earlier calibration's folder, whose posterior is the prior of its parameters."),
  observations: observationsSchema.prefault({}),
  method: methodSchema.prefault({}),
  backend: backendSchema.prefault({}),
});

export type CalibrationSettings = z.output<typeof calibrationSchema>;
export type FieldSettings = z.output<typeof fieldSchema>;
export type MethodSettings = CalibrationSettings["method"];

/** The method's settings that one command reads. One file may hold those of both. */
export function settingsOf(method: MethodSettings, command: "calibrate" | "match"): Partial<MethodSettings> {
  const keys = Object.entries(methodSchema.shape).filter(
    ([, type]) => (type.meta() as { command?: string }).command === command,
  );
  return Object.fromEntries(keys.map(([key]) => [key, method[key as keyof MethodSettings]]));
}
