// Hybrid sampling (van der Velden et al. 2019): a history match spares an MCMC sampler the runs that cannot matter.

import { InputError } from "../../errors.js";
import { buildMatrix, fromRows, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { latinHypercube } from "./designs.js";
import type { HistoryMatch } from "./history-match.js";
import { type Point, type Points, pointMatrix } from "./points.js";

export interface HybridOptions {
  /** Points are shares of each parameter's range. */
  readonly unitSpace?: boolean;
  /** The last wave to heed, from 0. By default, all. */
  readonly wave?: number;
}

function rescale({ prior }: HistoryMatch, points: Points, direction: "from unit" | "to unit" | undefined): Matrix {
  const given = pointMatrix(prior, points);
  if (direction === undefined) return given;
  return buildMatrix(given.rows, given.columns, (row, at) => {
    const { lower, upper } = prior.constraints[at];
    if (!Number.isFinite(upper - lower))
      throw new InputError(`${prior.labels[at]} has no range, so there is no unit space. Give it two bounds.`);
    return direction === "from unit"
      ? lower + given.get(row, at) * (upper - lower)
      : (given.get(row, at) - lower) / (upper - lower);
  });
}

/**
 * A log posterior that is minus infinity where the point is implausible, without calling `logPosterior`. Elsewhere it adds
 * ln(1 - I / c), for the implausibility I at the first real cut c. That changes the posterior; `implausibilityPrior: false` leaves it out.
 */
export function hybridLogPosterior<Given extends Point, Rest extends unknown[]>(
  match: HistoryMatch,
  logPosterior: (point: Given, ...rest: Rest) => number,
  { unitSpace, wave, implausibilityPrior = true }: HybridOptions & { readonly implausibilityPrior?: boolean } = {},
): (point: Given, ...rest: Rest) => number {
  const { limits, first } = match.cuts;
  return (point, ...rest) => {
    const [{ score, leading }] = match.assess(
      match.unconstrained(rescale(match, [point], unitSpace ? "from unit" : undefined), "mark"),
      1,
      wave,
    );
    return score > 1
      ? -Infinity
      : logPosterior(point, ...rest) + (implausibilityPrior ? Math.log1p(-leading / limits[first]) : 0);
  };
}

export interface WalkerOptions extends HybridOptions {
  /** Proposed starts, or the size of a Latin hypercube of them. By default, the match's own plausible draws. */
  readonly proposed?: Points | number;
  /** The fewest to return. New plausible draws make up the number. */
  readonly count?: number;
}

/** Plausible starting points for a sampler's chains. */
export function plausibleWalkers(
  match: HistoryMatch,
  { proposed, count = 0, unitSpace, wave = match.regions.length - 1 }: WalkerOptions = {},
): Matrix {
  const { prior, regions } = match;
  if (!(regions[wave]?.fraction > 0))
    throw new InputError(`Wave ${wave} has left no plausible region, or has not been made. Give an earlier one.`);
  const candidates =
    proposed === undefined
      ? prior.toPhysical(regions[wave].points)
      : typeof proposed === "number"
        ? latinHypercube(prior.constraints, proposed, { maximin: false })
        : rescale(match, proposed, unitSpace ? "from unit" : undefined);
  const passes = match.isPlausible(candidates, wave);
  const walkers = rowsOf(candidates).filter((_, row) => passes[row]);
  const all = walkers.length < count ? [...walkers, ...rowsOf(match.sample(count - walkers.length))] : walkers;
  return rescale(match, fromRows(all, prior.dimension), unitSpace ? "to unit" : undefined);
}
