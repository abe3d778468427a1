import { columnOf, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { normalQuantile } from "../../numerics/special-functions.js";
import { indices, meanOf, quantilesOf, varianceOf } from "../../numerics/statistics.js";
import type { Prior } from "./prior.js";

/** In physical units. A parameter of several dimensions has a list under each key. */
export type ParameterSummary = Record<"mean" | "sd" | "q05" | "q50" | "q95", number | number[]>;

export type Marginal = Record<keyof ParameterSummary, number>;

export function marginalOf(values: ArrayLike<number>): Marginal {
  const [q05, q50, q95] = quantilesOf(values, [0.05, 0.5, 0.95]);
  return { mean: meanOf(values), sd: Math.sqrt(varianceOf(values)), q05, q50, q95 };
}

/** Of each column of physical values. */
export const marginalsOf = (physical: Matrix): Marginal[] =>
  indices(physical.columns).map((at) => marginalOf(columnOf(physical, at)));

const QUANTILES = 4000;

/** Of a Gaussian in the unconstrained values, from evenly spaced quantiles. */
export function gaussianMarginals(prior: Prior, mean: ArrayLike<number>, covariance: Matrix): Marginal[] {
  const scores = indices(QUANTILES).map((index) => normalQuantile((index + 0.5) / QUANTILES));
  return prior.constraints.map(({ toPhysical }, at) =>
    marginalOf(scores.map((score) => toPhysical(mean[at] + score * Math.sqrt(covariance.get(at, at))))),
  );
}

export function summariseByName(prior: Prior, marginals: readonly Marginal[]): Record<string, ParameterSummary> {
  const keys = ["mean", "sd", "q05", "q50", "q95"] as const;
  const byKey = keys.map((key) => prior.byName((at) => marginals[at][key]));
  return Object.fromEntries(
    [...prior.slices.keys()].map((name) => [
      name,
      Object.fromEntries(keys.map((key, index) => [key, byKey[index][name]])) as ParameterSummary,
    ]),
  );
}
