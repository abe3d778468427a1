// Runs that have blown up without failing, and data that a fit cannot follow.
import { fromRows, rowsOf, shiftRows } from "../../numerics/linear-algebra/matrix.js";
import { normalQuantile } from "../../numerics/special-functions.js";
import { indices, quantilesOf } from "../../numerics/statistics.js";
import type { DataId } from "./ids.js";
import type { Observation } from "./observation.js";

/** The root mean square, without overflow. */
export function rootMeanSquare(values: ArrayLike<number>): number {
  let [largest, sum] = [0, 0];
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]));
  if (!(largest < Infinity)) return Infinity;
  for (let at = 0; largest > 0 && at < values.length; at++) sum += (values[at] / largest) ** 2;
  return largest * Math.sqrt(sum / values.length);
}

/** Outputs minus data, in coordinates where the noise is independent with unit variance. */
export const whitenedResiduals = (
  { values, noise }: Observation,
  outputs: readonly ArrayLike<number>[],
): Float64Array[] => rowsOf(noise.whiten(shiftRows(fromRows(outputs, values.length), values, -1)));

/** Ratios of a run's distance from the data: to the next nearer run's, and to the median's. */
const GAP = 20;
const BEYOND_MEDIAN = 1000;
/** A gap this wide marks outliers even if they are the majority, or the runs were placed and not drawn. */
const CHASM = 1e6;

/** The places of the outliers among runs with these whitened residuals. A distance within the noise counts as 1. */
export function outlyingRuns(residuals: readonly ArrayLike<number>[], areDrawn = true): number[] {
  const distances = residuals.map((residual) => Math.max(1, rootMeanSquare(residual)));
  const sorted = distances.toSorted((a, b) => a - b);
  const middle = sorted.length >> 1;
  const first = sorted.findIndex(
    (distance, at) =>
      at >= 2 &&
      (distance > CHASM * sorted[at - 1] ||
        (areDrawn &&
          at > middle &&
          at >= 5 &&
          (distance > GAP * sorted[at - 1] || distance > BEYOND_MEDIAN * sorted[middle]))),
  );
  return first < 0 ? [] : indices(distances.length).filter((at) => distances[at] >= sorted[first]);
}

/** The same for members' outputs, of which those that failed have none. */
export function outlyingOutputs(
  observation: Observation,
  outputs: readonly (ArrayLike<number> | undefined)[],
  areDrawn = true,
): number[] {
  const members = indices(outputs.length).filter((at) => outputs[at]);
  const distances = members.map((at) => [
    rootMeanSquare(whitenedResiduals(observation, [outputs[at] as ArrayLike<number>])[0]),
  ]);
  return outlyingRuns(distances, areDrawn).map((at) => members[at]);
}

export interface OutlyingDatum {
  readonly id: DataId;
  /** Model minus datum, in the datum's standard deviations. */
  readonly residual: number;
}

/** The chance that noise alone makes an outlier among all the data. */
const FALSE_ALARM = 0.002;

/** Every datum's standardised residual, the largest first. */
export const standardisedResiduals = (
  { ids, values, noise }: Observation,
  outputs: ArrayLike<number>,
): OutlyingDatum[] =>
  ids
    .map((id, at) => ({ id, residual: (outputs[at] - values[at]) / Math.sqrt(noise.variances[at]) }))
    .sort((a, b) => Math.abs(b.residual) - Math.abs(a.residual));

/** The data that are missed by far more than the noise explains, and by thrice the median miss. The worst is first. */
export function outlyingData(observation: Observation, outputs: ArrayLike<number>): OutlyingDatum[] {
  const all = standardisedResiduals(observation, outputs);
  const [median] = quantilesOf(
    all.map(({ residual }) => Math.abs(residual)),
    [0.5],
  );
  const limit = Math.max(-normalQuantile(FALSE_ALARM / (2 * all.length)), 3 * median);
  return all.filter(({ residual }) => Math.abs(residual) > limit);
}
