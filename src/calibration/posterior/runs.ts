import { dot } from "../../numerics/linear-algebra/matrix.js";
import type { Prior } from "../priors/prior.js";

/** A run of the model, as the likelihood sees it. */
export interface WhitenedRun {
  /** Unconstrained. */
  readonly point: Float64Array;
  /** Outputs minus data, whitened by the noise. Nothing if the run failed. */
  readonly residual?: Float64Array;
}

export type GoodRun = Required<WhitenedRun>;

export const hasSucceeded = <Run extends WhitenedRun>(run: Run): run is Run & GoodRun => run.residual !== undefined;

/** The prior's density, with the L2 penalties. */
export function logPriorOf(prior: Prior): (point: Float64Array) => number {
  const penalties = prior.weights("L2");
  return (point) => {
    let sum = prior.logDensity(point);
    for (let at = 0; at < point.length; at++) sum -= (penalties[at] * point[at] * point[at]) / 2;
    return Number.isNaN(sum) ? -Infinity : sum;
  };
}

/** Minus the log posterior, up to a constant. */
export function costOf(prior: Prior): (run: WhitenedRun) => number {
  const logPrior = logPriorOf(prior);
  return ({ point, residual }) => (residual ? dot(residual, residual) / 2 - logPrior(point) : Infinity);
}

/** The runs with a finite cost, the lowest first. */
export function bestFirst<Run extends WhitenedRun>(prior: Prior, runs: readonly Run[]): (Run & GoodRun)[] {
  const cost = costOf(prior);
  return runs
    .filter(hasSucceeded)
    .map((run) => ({ run, cost: cost(run) }))
    .filter((entry) => entry.cost < Infinity)
    .sort((a, b) => a.cost - b.cost)
    .map(({ run }) => run);
}

export const priorScales = (prior: Prior): number[] => prior.covariance.diag().map(Math.sqrt);
