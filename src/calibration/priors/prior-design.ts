import { columnOf } from "../../numerics/linear-algebra/matrix.js";
import { normalQuantile } from "../../numerics/special-functions.js";
import { indices } from "../../numerics/statistics.js";
import type { Prior } from "./prior.js";

const DRAWS = 20_000;

/** Whether the physical value is flat between bounds, where an emulator does best to see it as it is. */
export const isUniform = (prior: Prior, at: number): boolean => prior.constraints[at].expression.startsWith("probit");

/** For each dimension, the unconstrained value beneath which a share of the prior lies. */
export function priorQuantiles(prior: Prior, seed: number): ((share: number) => number)[] {
  const draws = prior.sample(DRAWS, seed);
  return indices(prior.dimension).map((at) => {
    if (isUniform(prior, at) && prior.mean[at] === 0 && prior.covariance.get(at, at) === 1) return normalQuantile;
    const sorted = columnOf(draws, at).sort();
    return (share) => sorted[Math.min(DRAWS - 1, Math.floor(share * DRAWS))];
  });
}

export const isCorrelated = ({ covariance, dependence, dimension }: Prior): boolean =>
  dependence !== undefined || indices(dimension).some((i) => indices(i).some((j) => covariance.get(i, j) !== 0));
