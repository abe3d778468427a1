// What a calibration has left, for emulating: from its folder, or from a NetCDF file in the layout of history.nc.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError, within } from "../../errors.js";
import { openNetcdf, using } from "../../io/netcdf/file.js";
import { allFinite, Matrix } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import type { FixedParameters } from "../model/member-parameters.js";
import { type DataId, placesAmong } from "../observations/ids.js";
import { restoreNoise, type StoredNoise } from "../observations/noise.js";
import { Observation } from "../observations/observation.js";
import { bounded, probit } from "../priors/constraints.js";
import { normal } from "../priors/distributions.js";
import type { StoredMixture } from "../priors/joint-prior.js";
import { jointPrior } from "../priors/joint-prior.js";
import { type ParameterPrior, Prior } from "../priors/prior.js";
import { priorFromTables } from "../priors/prior-tables.js";
import { ANSWER_BATCH, readRecord, SAMPLE_FOLDER } from "./calibration-folder.js";
import { numbered, StoredBatch } from "./stored-batch.js";

export interface LabelledRun {
  readonly batch: string;
  readonly member: number;
  readonly point: Float64Array;
  /** Nothing if it failed. */
  readonly outputs?: ArrayLike<number>;
}

export interface FinishedRuns {
  readonly name: string;
  readonly prior: Prior;
  readonly fixed: FixedParameters;
  readonly estimates: Readonly<Record<string, number | undefined>>;
  /** All the fitted data, and the runs that were asked for them all, oldest first. */
  readonly observation: Observation;
  readonly runs: readonly LabelledRun[];
  /** Data with independent errors, each with the runs that gave it. Minibatches make several. */
  readonly groups: readonly { observation: Observation; runs: readonly LabelledRun[] }[];
  /** Of every run. */
  readonly points: readonly Float64Array[];
  readonly hasSigmaPoints: boolean;
  /** What a new run is asked for: the fitted data and those held out, in the model's order. */
  readonly ids: readonly DataId[];
  readonly heldOut?: Observation;
  /** For each whitened datum, whether its noise holds the model's internal variability. */
  readonly includesVariability?: readonly boolean[];
  /** A folder's calibration.json. */
  readonly record?: Readonly<Record<string, unknown>>;
}

export interface StoredGroup {
  readonly name: string;
  readonly ids: readonly DataId[];
  readonly values: readonly number[];
  readonly noise: StoredNoise;
}

export const storedGroup = ({ name, ids, values, noise }: Observation): StoredGroup => ({
  name,
  ids,
  values: [...values],
  noise: noise.toJSON(),
});

const restoreGroup = (group: StoredGroup): Observation =>
  new Observation({ ...group, noise: restoreNoise(group.noise) });

export function priorInRecord(record: Readonly<Record<string, unknown>>): Prior {
  const { prior } = priorFromTables(record.prior_tables as Record<string, unknown>);
  return record.prior_mixture ? jointPrior(record.prior_mixture as StoredMixture, prior.parameters) : prior;
}

/** The members that have finished. */
function storedRuns(root: string, name: string): { ids: readonly DataId[]; runs: LabelledRun[] } {
  const batch = new StoredBatch(join(root, name));
  const { ids = [], points = [] } = batch.readEnsemble() ?? {};
  const runs = points.flatMap((point, at) => {
    const outcome = batch.readOutcome(at + 1);
    return outcome ? { batch: name, member: at + 1, point: Float64Array.from(point), outputs: outcome.outputs } : [];
  });
  return { ids, runs };
}

/** Those that were asked for all of the observation's data, with their outputs in its order. */
function runsFor(observation: Observation, batches: readonly ReturnType<typeof storedRuns>[]): LabelledRun[] {
  return batches.flatMap(({ ids, runs }) => {
    const order = placesAmong(ids, observation.ids);
    return order.includes(-1)
      ? []
      : runs.map(({ outputs, ...run }) => ({ ...run, outputs: outputs && order.map((at) => outputs[at]) }));
  });
}

export function runsInFolder(root: string): FinishedRuns {
  const record = readRecord(root);
  if (record.command !== "calibrate" || record.groups === undefined)
    throw new InputError(
      `${root} holds no runs of terrella calibrate. Give the folder of one, or finish this one first.`,
    );
  const names: string[] = [];
  while (existsSync(join(root, numbered("iteration", names.length)))) names.push(numbered("iteration", names.length));
  const batches = [...names, ANSWER_BATCH].map((name) => storedRuns(root, name));
  const parts = (record.groups as StoredGroup[]).map(restoreGroup);
  const observation = Observation.combine(parts);
  const values = (record.fixed_parameters as [string, number][]).map(([name, value]) => [name, { value }]);
  return {
    record,
    observation,
    name: String(record.model),
    prior: priorInRecord(record),
    fixed: (record.fixed_tables ?? Object.fromEntries(values)) as FixedParameters,
    estimates: record.estimates as FinishedRuns["estimates"],
    runs: runsFor(observation, batches),
    groups: parts.map((part) => ({ observation: part, runs: runsFor(part, batches).filter(({ outputs }) => outputs) })),
    points: batches.flatMap(({ runs }) => runs.map(({ point }) => point)),
    hasSigmaPoints: (record.method as { process: string }).process === "unscented",
    ids: (record.all_ids ?? observation.ids) as DataId[],
    heldOut: record.held_out ? restoreGroup(record.held_out as StoredGroup) : undefined,
    includesVariability: (record.includes_variability ?? undefined) as boolean[] | undefined,
  };
}

/** The runs that `sample` has made in a calibration's folder. */
export function sampledRunsIn(root: string, observation: Observation): LabelledRun[] {
  const names = existsSync(join(root, SAMPLE_FOLDER)) ? readdirSync(join(root, SAMPLE_FOLDER)).sort() : [];
  return runsFor(
    observation,
    names.map((name) => storedRuns(root, `${SAMPLE_FOLDER}/${name}`)),
  );
}

function priorIn(tables: string): Prior {
  try {
    return priorFromTables(JSON.parse(tables)).prior;
  } catch {
    throw new InputError("it does not hold the whole prior. Give the calibration's folder.");
  }
}

/** The file has u and g by iteration and member, y, Gamma, u_mean_prior, u_var_prior, lower, upper, and perhaps phi. */
export async function runsInFile(path: string): Promise<FinishedRuns> {
  if (/\.(toml|ya?ml)$/i.test(path))
    throw new InputError(`${path} holds no runs. Give it to terrella calibrate, and then give sample that folder.`);
  return using(await openNetcdf(path), (file) => {
    const [u, g, y, gamma, means, variances, lower, upper] = [
      "u",
      "g",
      "y",
      "Gamma",
      "u_mean_prior",
      "u_var_prior",
      "lower",
      "upper",
    ].map((name) => file.variable(name).read());
    const [size, data] = [means.length, y.length];
    const fits =
      file.variable("u").shape.at(-1) === size &&
      file.variable("g").shape.at(-1) === data &&
      u.length / size === g.length / data &&
      gamma.length === data ** 2 &&
      [variances, lower, upper].every(({ length }) => length === size);
    if (!fits)
      throw new InputError(
        `${path}: its shapes do not fit. Give u(iteration, member, param), g(iteration, member, out), y(out) and Gamma(out, out).`,
      );
    const names = String(file.attributes.get("param_names") ?? "")
      .split(",")
      .map((name) => name.trim());
    const phi = file.variables.get("phi")?.read();
    const members = file.variable("u").shape.at(-2) ?? 1;
    const runs = indices(u.length / size).map((run) => ({
      batch: numbered("iteration", Math.floor(run / members)),
      member: (run % members) + 1,
      point: Float64Array.from(u.subarray(run * size, (run + 1) * size)),
      outputs: g.subarray(run * data, (run + 1) * data),
    }));
    return within(path, () => {
      const tables = file.attributes.get("prior_tables");
      const normalPrior = (at: number): ParameterPrior => {
        const name = names.length === size && names[at] ? names[at] : `parameter_${at + 1}`;
        const candidates = Number.isFinite(upper[at] - lower[at]) ? [bounded, probit] : [bounded];
        const constraint = candidates
          .map((make) => make(lower[at], upper[at]))
          .find(({ toPhysical }) =>
            runs.every(
              ({ point }, run) =>
                !(Math.abs(toPhysical(point[at]) / (phi?.[run * size + at] ?? Number.NaN) - 1) > 1e-5),
            ),
          );
        if (constraint === undefined)
          throw new InputError(`phi of ${name} does not follow from u and its bounds. Correct lower and upper.`);
        return { name, constraint, distribution: normal(means[at], Math.sqrt(variances[at])) };
      };
      const observation = new Observation({ values: y, noise: Matrix.from1DArray(data, data, gamma) });
      const succeeded = runs.filter(({ point, outputs }) => allFinite(point) && allFinite(outputs));
      // An iteration with no outputs was never run. In any other, a member with none has failed.
      const begun = new Set(succeeded.map(({ batch }) => batch));
      const made = runs
        .filter(({ batch, point }) => begun.has(batch) && allFinite(point))
        .map((run) => (allFinite(run.outputs) ? run : { ...run, outputs: undefined }));
      return {
        observation,
        name: path,
        runs: made,
        points: made.map(({ point }) => point),
        ids: observation.ids,
        hasSigmaPoints: file.attributes.get("process") === "unscented",
        fixed: {},
        estimates: {},
        prior: tables === undefined ? new Prior(indices(size).map(normalPrior)) : priorIn(String(tables)),
        groups: [{ observation, runs: succeeded }],
      };
    });
  });
}
