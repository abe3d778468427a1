// What a reader of a Kalman calibration's numbers must know.
import { rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { sumOf } from "../../numerics/statistics.js";
import type { EnsembleKalmanProcess } from "./ensemble-kalman-process.js";

/** An ensemble at rest is like the one that was this sum of steps earlier, and at least two updates. */
const SETTLING_TIME = 1.4;
/** Beside sampling error, its mean may move by this share of a standard deviation, and that change by this share. */
const SETTLED = 0.2;
const MOST_STRAYS = 0.05;

function isAtRest(ekp: EnsembleKalmanProcess): boolean {
  const { iteration, steps, process } = ekp;
  const before = steps.findLastIndex((_, at) => at <= iteration - 2 && sumOf(steps.slice(at)) >= SETTLING_TIME - 1e-9);
  if (before < 1) return false;
  const [now, then] = [iteration, before].map((at) => ({
    mean: ekp.getUMean(at),
    sd: ekp.getUCov(at).diag().map(Math.sqrt),
  }));
  const sampling = process.sigmaPoints ? 0 : 1 / Math.sqrt(ekp.getU().rows);
  return now.sd.every(
    (sd, at) =>
      Math.abs(now.mean[at] - then.mean[at]) <= (SETTLED + 4 * sampling) * sd &&
      Math.abs(Math.log(then.sd[at] / sd)) <= SETTLED + 2 * sampling,
  );
}

export function whyNotPosterior(ekp: EnsembleKalmanProcess): string | undefined {
  const { process, steps, prior } = ekp;
  if (process.posterior === "never") return "this process does not give one";
  if (ekp.adjustments.length > 0) return `it was changed by ${ekp.adjustments.join(" and ")}`;
  if (ekp.observations.batchesPerEpoch > 1) return "minibatches weight the data unevenly";
  if (ekp.getU().rows <= prior.dimension) return "there are no more members than parameters";
  if (process.posterior === "at unit time")
    return Math.abs(sumOf(steps) - 1) < 1e-6 ? undefined : `the steps sum to ${sumOf(steps).toPrecision(3)}, not 1`;
  return isAtRest(ekp) ? undefined : "it is still changing, and needs more iterations";
}

/** The number of data in the last misfit. */
export const lastDataCount = ({ observations, errors }: EnsembleKalmanProcess): number =>
  observations.observationAt(errors.length - 1).noise.rank;

export function kalmanCautions(ekp: EnsembleKalmanProcess): string[] {
  const { prior, iteration, failures } = ekp;
  const { batchesPerEpoch } = ekp.observations;
  const why = whyNotPosterior(ekp);
  const members = rowsOf(ekp.getU());
  const lost = failures[failures.length - 1].length;
  const strays = members.filter((point) => prior.logDensity(point) === -Infinity).length;
  return [
    iteration < batchesPerEpoch &&
      `Only ${iteration} of the ${batchesPerEpoch} minibatches were fitted. Raise iterations, or minibatch_size.`,
    strays > MOST_STRAYS * members.length &&
      `${strays} of the ${members.length} members lie where the prior is zero, since these methods heed only its mean and spread. Limit a parameter with bounds or a constraint.`,
    why && `The spread is not the posterior's: ${why}.`,
    lost > members.length / 4 &&
      `${lost} of the last ${members.length} members failed, so the result leans away from where they lie.`,
  ].filter((caution) => typeof caution === "string");
}
