import { InputError } from "../../errors.js";
import { anomalies, dot, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts } from "../../numerics/linear-algebra/products.js";
import { meanOf, sumOf, varianceOf } from "../../numerics/statistics.js";

export interface Progress {
  /** The whitened outputs minus data of the members that did not fail. */
  readonly residuals: Matrix;
  /** The steps so far. */
  readonly steps: readonly number[];
  /** How many updates pass through the data once. */
  readonly batchesPerEpoch?: number;
  /** The step that the caller of `update` asked for. */
  readonly requested?: number;
  /** No update will follow this one. */
  readonly isLast: boolean;
}

/** Gives the next step, or nothing when the calibration is finished. */
export type Scheduler = (progress: Progress) => number | undefined;

export function requirePositive(name: string, value: number): number {
  if (value > 0 && value < Infinity) return value;
  throw new InputError(`${name} is ${value}. Give a finite number above zero.`);
}

/** A step that is asked for holds for that update alone. */
export function constantScheduler(step = 1): Scheduler {
  requirePositive("The step", step);
  return ({ requested }) => requested ?? step;
}

/** A step that is asked for holds from then on. */
export function mutableScheduler(step = 1): Scheduler {
  requirePositive("The step", step);
  return ({ requested, steps }) => requested ?? steps.at(-1) ?? step;
}

function refuseRequest({ requested }: Progress): void {
  if (requested !== undefined)
    throw new InputError(
      "This scheduler chooses its own steps. Leave out the step, or use a constant or mutable scheduler.",
    );
}

/** h = numerator / (|D| + nugget), with the Frobenius norm of D = (g - mean g)' Gamma^-1 (g - y) / J. */
export function eksStableScheduler({
  numerator = 1,
  nugget = 1,
}: {
  numerator?: number;
  nugget?: number;
} = {}): Scheduler {
  requirePositive("The numerator", numerator);
  requirePositive("The nugget", nugget);
  return (progress) => {
    refuseRequest(progress);
    const { residuals } = progress;
    const spread = anomalies(residuals, residuals.rows ** 2);
    const squared =
      residuals.rows <= residuals.columns
        ? rowProducts(spread, residuals).norm("frobenius") ** 2
        : columnProducts(spread).dot(columnProducts(residuals));
    return numerator / (Math.sqrt(Math.max(squared, 0)) + nugget);
  };
}

export interface MisfitOptions {
  /** T. At 1, the data have been used exactly once. */
  readonly terminateAt?: number;
  /** Then stop, go on with the last step, or go on adapting. */
  readonly onTerminate?: "stop" | "continue_fixed" | "continue";
}

/**
 * The data misfit controller (Iglesias and Yang 2021). With d data and F = (g - y)' Gamma^-1 (g - y) / 2 for each member,
 *
 *     h = min(max(d / (2 mean F), sqrt(d / (2 var F))), T - sum of h)
 *
 * The last update takes all the time that is left. With n minibatches in an epoch, the steps sum to n T, and none passes T.
 */
export function dataMisfitScheduler({ terminateAt = 1, onTerminate = "stop" }: MisfitOptions = {}): Scheduler {
  requirePositive("The time of termination", terminateAt);
  return (progress) => {
    refuseRequest(progress);
    const { residuals, steps, isLast, batchesPerEpoch = 1 } = progress;
    const misfits = rowsOf(residuals).map((row) => dot(row, row) / 2);
    const half = residuals.columns / 2;
    const adaptive = Math.min(Math.max(half / meanOf(misfits), Math.sqrt(half / varianceOf(misfits))), terminateAt);
    const left = batchesPerEpoch * terminateAt - sumOf(steps);
    if (left > 1e-12 * terminateAt) return Math.min(isLast ? terminateAt : adaptive, left);
    return onTerminate === "stop" ? undefined : onTerminate === "continue" ? adaptive : steps[steps.length - 1];
  };
}
