// What is done to an ensemble after its update.
import { InputError } from "../../errors.js";
import {
  addScaled,
  anomalies,
  buildMatrix,
  copyOf,
  Matrix,
  type MatrixLike,
  meanRow,
  rowsOf,
  selectRows,
  shiftRows,
  toMatrix,
} from "../../numerics/linear-algebra/matrix.js";
import { times } from "../../numerics/linear-algebra/products.js";
import { rootOf } from "../../numerics/linear-algebra/spectrum.js";
import type { Random } from "../../numerics/random.js";
import type { Prior } from "../priors/prior.js";

/**
 * What becomes of a failed member. `resample` draws it from the Gaussian of the updated survivors. With `ignore`, it
 * moves as their mean does.
 */
export type FailureHandler = "resample" | "ignore";

export function withFailedMembers(
  before: Matrix,
  survivors: readonly number[],
  updated: Matrix,
  handler: FailureHandler,
  random: Random,
): Matrix {
  if (survivors.length === before.rows) return updated;
  const mean = meanRow(updated);
  const whole =
    handler === "resample"
      ? shiftRows(
          times(
            buildMatrix(before.rows, updated.rows, () => random.normal()),
            anomalies(updated),
          ),
          mean,
        )
      : shiftRows(copyOf(before), addScaled(mean, -1, meanRow(selectRows(before, survivors))));
  for (const [index, member] of survivors.entries()) rowsOf(whole)[member].set(rowsOf(updated)[index]);
  return whole;
}

/** Each strength s, times the step h, must be under 1. */
export interface Inflation {
  /** Divides the anomalies by sqrt(1 - s h). */
  readonly multiplicative?: number;
  /** Adds noise of s h / (1 - s h) times `covariance`, which by default is the prior's. */
  readonly additive?: number;
  readonly covariance?: MatrixLike;
}

export function inflate(
  ensemble: Matrix,
  { multiplicative = 0, additive = 0, covariance }: Inflation,
  step: number,
  prior: Prior,
  random: Random,
): Matrix {
  for (const strength of [multiplicative, additive]) {
    if (!(strength >= 0 && strength * step < 1))
      throw new InputError(
        `An inflation of ${strength} is not possible with a step of ${step}. Give one from 0 to under ${1 / step}.`,
      );
  }
  const widened = shiftRows(anomalies(ensemble, 1 - multiplicative * step), meanRow(ensemble));
  if (additive === 0) return widened;
  const root = rootOf(
    covariance ? toMatrix(covariance, "The inflation's covariance", prior.dimension) : prior.covariance,
  );
  const scale = Math.sqrt((additive * step) / (1 - additive * step));
  return widened.add(
    times(
      buildMatrix(ensemble.rows, root.rows, () => scale * random.normal()),
      root,
    ),
  );
}

/** Nesterov's momentum (Vernon, Bach and Dunbar 2025): the next runs are made ahead of the update, along its last move. */
export function lookAhead(updated: Matrix, lastUpdated: Matrix, steps: readonly number[]): Matrix {
  let [theta, momentum] = [1, 0];
  for (let index = 1; index < steps.length; index++) {
    const b = (theta ** 2 * steps[index]) / steps[index - 1];
    const next = (Math.sqrt(b * b + 4 * b) - b) / 2;
    [theta, momentum] = [next, Math.min(1, next * (1 / theta - 1))];
  }
  return Matrix.sub(updated, lastUpdated).mul(momentum).add(updated);
}
