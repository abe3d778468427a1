import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync } from "node:fs";
import { InputError, type Warn } from "../../errors.js";
import type { Section } from "../../report/html.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import type { CaseSettings } from "../config/case-schema.js";
import { type Priors, readPriors } from "../config/read-priors.js";
import type { EnsembleRunner } from "../ensemble-runner.js";
import type { AnyLink } from "../model/model-link.js";
import { loadUserModel, type ModelSpec, type UserModelSpec } from "../model/model-spec.js";
import { readCovarianceFile } from "../observations/covariance-file.js";
import { readDataFile } from "../observations/data-files.js";
import { type DataPoint, mergeData } from "../observations/data-points.js";
import { type DataId, idKey } from "../observations/ids.js";
import { denseNoise } from "../observations/noise.js";
import { Observation } from "../observations/observation.js";
import type { ParameterValues } from "../priors/prior.js";
import type { CaseError } from "../reports/case-review.js";

export interface Observed {
  /** The units of minibatches. */
  readonly groups: readonly Observation[];
  /** Only where the data have more to say than the groups do: two-sided errors, or a space. */
  readonly points?: readonly DataPoint[];
  /** The names of the groups whose noise holds the model's internal variability. */
  readonly withVariability?: readonly string[];
}

/** A model, its priors and its data, all checked, before anything is run or written. */
export interface ModelPlan extends Priors {
  readonly link: AnyLink;
  readonly spec?: ModelSpec;
  /** Of the module, or of the files that a command names, without what those read. */
  readonly sourceHash?: string;
  /** The data may need runs of the model. */
  observe(runner: EnsembleRunner): Promise<Observed>;
  unitsOf?(id: DataId): string | undefined;
  /** Compares runs before and after a calibration, with data that were not fitted too. */
  review?(
    runner: EnsembleRunner,
    before: ParameterValues,
    after: ParameterValues,
  ): Promise<{ errors: CaseError[]; sections: Section[] }>;
}

/** What the drivers need of the package that holds them: its built-in models, and its workers' script. */
export interface ModelHost {
  /** The script that a member's process runs. */
  readonly memberEntry: string;
  /** For `model.run`. */
  planCoupled(file: CalibrationFile, warn: Warn): Promise<ModelPlan>;
  /** For `observations.cases`. */
  planCases(file: CalibrationFile, cases: readonly CaseSettings[], warn: Warn): Promise<ModelPlan>;
}

/** The Kalman methods take one error for each datum: the mean of the upper and the lower. */
function grouped(points: readonly DataPoint[], needsGroups: boolean): Observation[] {
  const groups = new Map<string | number, DataPoint[]>();
  for (const [index, point] of points.entries()) {
    const key = needsGroups ? (point.group ?? index) : "data";
    groups.get(key)?.push(point) ?? groups.set(key, [point]);
  }
  return [...groups].map(
    ([name, own]) =>
      new Observation({
        name: String(name),
        ids: own.map(({ id }) => id),
        values: own.map(({ value }) => value),
        noise: own.map(({ upperError, lowerError }) => ((upperError + lowerError) / 2) ** 2),
      }),
  );
}

/** Marks a datum whose table gives no error. */
const NO_ERROR = Number.MIN_VALUE;
/** An sd that differs from the covariance's by less than this share is the same, but for rounding. */
const SAME_ERROR = 0.02;

function correlated(file: CalibrationFile, points: readonly DataPoint[], path: string, warn: Warn): Observed {
  const key = "observations.noise_covariance";
  if (file.given.observations) file.refuse(key, "it has no effect on an Observation that is an object. Remove it.");
  if (file.settings.observations.minibatch_size !== undefined)
    file.refuse(key, "minibatches need errors that are independent of each other's. Remove minibatch_size.");
  const ids = points.map(({ id }) => id);
  const noise = file.about(key, () => denseNoise(readCovarianceFile(file.path(path), ids)));
  const errors = noise.variances.map(Math.sqrt);
  const odd = points.findIndex(
    ({ upperError }, at) => upperError !== NO_ERROR && Math.abs(upperError / errors[at] - 1) > SAME_ERROR,
  );
  if (odd >= 0)
    warn(
      `${file.origin}: ${key}: it gives "${idKey(ids[odd])}" an sd of ${errors[odd].toPrecision(3)}, which replaces the table's ${points[odd].upperError}. Check that it holds covariances, in the data's units and order.`,
    );
  return {
    groups: [new Observation({ ids, noise, values: points.map(({ value }) => value) })],
    points: points.map((point, at) => ({ ...point, upperError: errors[at], lowerError: errors[at] })),
  };
}

const LARGEST_HASHED_BYTES = 20e6;

function hashOfFiles(paths: readonly string[]): string {
  const hash = createHash("sha256");
  for (const path of paths)
    if (existsSync(path) && statSync(path).isFile() && statSync(path).size <= LARGEST_HASHED_BYTES)
      hash.update(readFileSync(path));
  return hash.digest("hex");
}

async function planUserModel(file: CalibrationFile, warn: Warn): Promise<ModelPlan> {
  const { module, command, name, time_tolerance: timeTolerance } = file.settings.model;
  const { file: table, minibatch_size, noise_covariance } = file.settings.observations;
  file.refuseAny("model", ["set", "start_from", "spinup", "keep_output"], "without model.run");
  file.refuseAny("observations", ["fields", "run", "spinup", "truth", "realisations"], "without model.run");
  const spec = file.given.link
    ? undefined
    : {
        name,
        timeTolerance,
        ...(command ? { command, directory: file.directory } : { module: file.path(module ?? "") }),
      };
  const link =
    file.given.link ??
    (await loadUserModel(spec as UserModelSpec).catch((error) => {
      throw error instanceof InputError
        ? new InputError(`${file.origin}: model.${command ? "command" : "module"}: ${error.message}`)
        : error;
    }));
  const [ranges, own] = file.about("model", () => [link.parameters, link.data, link.callType] as const);
  const priors = await readPriors(file, ranges, warn);
  const points = mergeData(
    own,
    table === undefined
      ? []
      : file.about("observations.file", () => readDataFile(file.path(table), noise_covariance ? NO_ERROR : undefined)),
  );
  if (points.length === 0 && !file.given.observations)
    file.refuse("observations", 'there are none. Add file = "observed.csv", with the columns id,value,sd.');
  const observed = noise_covariance
    ? correlated(file, points, noise_covariance, warn)
    : { points, groups: file.about("observations", () => grouped(points, minibatch_size !== undefined)) };
  const sourceHash = spec && hashOfFiles((command ?? [module ?? ""]).map((word) => file.path(word)));
  return { ...priors, link, spec, sourceHash, observe: async () => observed };
}

export async function planModel(file: CalibrationFile, host: ModelHost, warn: Warn): Promise<ModelPlan> {
  const { cases } = file.settings.observations;
  if (cases) return host.planCases(file, cases, warn);
  file.refuseAny(
    "observations",
    ["truth_set", "units", "sd", "retain", "regularisation"],
    "without observations.cases",
  );
  const kinds = (["module", "command", "run"] as const).filter((kind) => file.settings.model[kind] !== undefined);
  if (!file.given.link && kinds.length !== 1)
    file.refuse("model", `it has ${kinds.join(" and ") || "no model"}. Give one of module, command and run.`);
  return kinds[0] === "run" ? host.planCoupled(file, warn) : planUserModel(file, warn);
}
