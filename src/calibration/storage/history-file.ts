import { rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import type { EnsembleKalmanProcess } from "../kalman/ensemble-kalman-process.js";
import { placesAmong } from "../observations/ids.js";
import { priorToTables } from "../priors/prior-tables.js";
import { described, flattened, writeNetcdf } from "./netcdf-output.js";

/** Beyond these, the outputs or their covariance are left out. The members' folders still hold every output. */
const MOST_OUTPUT_VALUES = 50_000_000;
const MOST_DENSE_DATA = 1000;
/** The longest text that an attribute can hold. */
const MOST_CHARACTERS = 20_000;

/** Every ensemble and its outputs. What was not run, or failed, is NaN. */
export async function writeHistory(path: string, ekp: EnsembleKalmanProcess): Promise<void> {
  const { prior, observations } = ekp;
  const { ids, values, noise } = observations.all;
  const iterations = indices(ekp.iteration + 1);
  const members = ekp.getU().rows;
  const outputs = (): Float64Array => {
    const all = new Float64Array(iterations.length * members * ids.length).fill(Number.NaN);
    for (const iteration of indices(ekp.errors.length)) {
      const own = placesAmong(ids, observations.observationAt(iteration).ids);
      for (const [member, row] of rowsOf(ekp.getG(iteration)).entries())
        for (let at = 0; at < row.length; at++) all[(iteration * members + member) * ids.length + own[at]] = row[at];
    }
    return all;
  };
  const perIteration = (numbers: readonly number[]): number[] => iterations.map((at) => numbers[at] ?? Number.NaN);
  const tables = JSON.stringify(priorToTables(prior));
  await writeNetcdf(path, {
    attributes: {
      title: "Calibration history",
      process: ekp.process.name,
      param_names: prior.labels.join(","),
      prior_tables: tables.length <= MOST_CHARACTERS && !prior.dependence ? tables : "in calibration.json",
    },
    dimensions: {
      iteration: iterations.length,
      member: members,
      param: prior.dimension,
      out: ids.length,
      out2: ids.length,
    },
    variables: [
      described(
        "u",
        ["iteration", "member", "param"],
        flattened(iterations.map((at) => ekp.getU(at))),
        "unconstrained parameters",
      ),
      described(
        "phi",
        ["iteration", "member", "param"],
        flattened(iterations.map((at) => ekp.getPhi(at))),
        "physical parameters",
      ),
      ...(iterations.length * members * ids.length <= MOST_OUTPUT_VALUES
        ? [described("g", ["iteration", "member", "out"], outputs(), "model outputs")]
        : []),
      described("y", ["out"], values, "data"),
      described("y_variance", ["out"], noise.variances, "noise variance"),
      ...(ids.length <= MOST_DENSE_DATA && noise.rank === ids.length
        ? [described("Gamma", ["out", "out2"], flattened([noise.toMatrix()]), "noise covariance")]
        : []),
      described("u_mean_prior", ["param"], prior.mean, "prior mean"),
      described("u_var_prior", ["param"], prior.covariance.diag(), "prior variance"),
      described(
        "lower",
        ["param"],
        prior.constraints.map(({ lower }) => lower),
        "lower bound",
      ),
      described(
        "upper",
        ["param"],
        prior.constraints.map(({ upper }) => upper),
        "upper bound",
      ),
      described(
        "misfit",
        ["iteration"],
        perIteration(ekp.errors),
        "squared distance of the mean output from the data, in units of the noise",
      ),
      described("step", ["iteration"], perIteration(ekp.steps), "step of the update from this iteration"),
    ],
  });
}
