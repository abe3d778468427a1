// What a calibration has left, for emulating: from its folder, or from a NetCDF file in the layout of history.nc.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError, within } from "../../errors.js";
import { openNetcdf, using } from "../../io/netcdf/file.js";
import { allFinite, Matrix } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import { type DataId, placesAmong } from "../observations/ids.js";
import { restoreNoise, type StoredNoise } from "../observations/noise.js";
import { Observation } from "../observations/observation.js";
import { bounded, probit } from "../priors/constraints.js";
import { normal } from "../priors/distributions.js";
import { type ParameterPrior, Prior } from "../priors/prior.js";
import { priorFromTables } from "../priors/prior-tables.js";
import { readRecord } from "./calibration-folder.js";
import { numbered, StoredBatch } from "./stored-batch.js";

export interface Run {
  readonly point: ArrayLike<number>;
  readonly outputs: ArrayLike<number>;
}

export interface FinishedRuns {
  readonly name: string;
  readonly prior: Prior;
  readonly estimates: Readonly<Record<string, number | undefined>>;
  /** Data with independent errors, each with the runs that gave it, oldest first. Minibatches make several. */
  readonly groups: readonly { observation: Observation; runs: Run[] }[];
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

export function runsInFolder(root: string): FinishedRuns {
  const record = readRecord(root);
  if (record.command !== "calibrate" || record.groups === undefined)
    throw new InputError(
      `${root} holds no runs of terrella calibrate. Give the folder of one, or finish this one first.`,
    );
  const groups = (record.groups as StoredGroup[]).map((group) => ({
    observation: new Observation({ ...group, noise: restoreNoise(group.noise) }),
    runs: [] as Run[],
  }));
  for (let iteration = 0; existsSync(join(root, numbered("iteration", iteration))); iteration++) {
    const batch = new StoredBatch(join(root, numbered("iteration", iteration)));
    const { ids = [], points = [] } = batch.readEnsemble() ?? {};
    const present = groups
      .map(({ observation, runs }) => ({ runs, order: placesAmong(ids, observation.ids) }))
      .filter(({ order }) => !order.includes(-1));
    for (const [index, point] of points.entries()) {
      const outputs = batch.readOutcome(index + 1)?.outputs;
      if (outputs) for (const { runs, order } of present) runs.push({ point, outputs: order.map((at) => outputs[at]) });
    }
  }
  return {
    name: String(record.model),
    groups,
    estimates: record.estimates as FinishedRuns["estimates"],
    prior: priorFromTables(record.prior_tables as Record<string, unknown>).prior,
  };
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
    const runs = indices(u.length / size).map((run) => ({
      point: u.subarray(run * size, (run + 1) * size),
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
      return {
        name: path,
        estimates: {},
        prior: tables === undefined ? new Prior(indices(size).map(normalPrior)) : priorIn(String(tables)),
        groups: [{ observation, runs: runs.filter(({ point, outputs }) => allFinite(point) && allFinite(outputs)) }],
      };
    });
  });
}
