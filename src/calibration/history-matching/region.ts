import { fromRows, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";
import { indices, meanOf, quantilesOf } from "../../numerics/statistics.js";
import { Mixture } from "../priors/mixture.js";
import type { Prior } from "../priors/prior.js";

/** For rows of unconstrained points. The region is where it is at most 1. A score above `ceiling` need not be exact. */
export type Score = (points: Matrix, ceiling: number) => Float64Array;

export interface Region {
  /** The prior's probability within it. */
  readonly fraction: number;
  /** Draws from the prior within it; if it is empty, the points that came nearest. */
  readonly points: Matrix;
}

interface Scored {
  readonly point: Float64Array;
  readonly score: number;
}

const CHUNK = 2048;
/** With this many accepted, their share is a good enough estimate. */
const ENOUGH = 100;
const MOST_STAGED = 1000;
const KEPT = 0.2;
const MOVES = 10;
const SMALLEST_FRACTION = 1e-30;

const scored = (points: Matrix, score: Score, ceiling: number): Scored[] =>
  Array.from(score(points, ceiling), (value, at) => ({ point: rowsOf(points)[at], score: value }));

/**
 * Copies the seeds up to `count`, and moves them by Metropolis steps on the prior, beneath the ceiling. A step is a
 * multiple of the difference of two other points (ter Braak 2006): it fits a thin region, and at full length jumps between regions.
 */
function multiply(
  seeds: readonly Scored[],
  count: number,
  prior: Prior,
  score: Score,
  ceiling: number,
  random: Random,
): Scored[] {
  const population = indices(count).map((at) => seeds[at % seeds.length]);
  const sds = prior.covariance.diag().map(Math.sqrt);
  for (let move = 0; move < MOVES; move++) {
    const proposals = population.map(({ point }) => {
      const [a, b] = [0, 1].map(() => population[random.integer(count)].point);
      const length = random.uniform() < 0.15 ? 1 : 10 ** (-1.5 * random.uniform());
      const jitter = 10 ** (-1 - 7 * random.uniform()) * Number(seeds.length < ENOUGH);
      return point.map((value, at) => value + length * (a[at] - b[at]) + jitter * sds[at] * random.normal());
    });
    const allowed = indices(count).filter(
      (at) => Math.log(random.uniform()) < prior.logDensity(proposals[at]) - prior.logDensity(population[at].point),
    );
    const found = scored(
      fromRows(
        allowed.map((at) => proposals[at]),
        prior.dimension,
      ),
      score,
      ceiling,
    );
    for (const [index, at] of allowed.entries()) if (found[index].score <= ceiling) population[at] = found[index];
  }
  return population;
}

/** Subset simulation (Au and Beck 2001): the ceiling comes down in stages, and their shares multiply. */
function subsetSimulation(
  prior: Prior,
  score: Score,
  size: number,
  random: Random,
): { fraction: number; inside: Scored[] } {
  let population = scored(prior.sample(size, random), score, Infinity);
  for (let fraction = 1, last = Infinity; ; ) {
    const ceiling = Math.max(
      1,
      quantilesOf(
        population.map((entry) => entry.score),
        [KEPT],
      )[0],
    );
    const inside = population.filter((entry) => entry.score <= ceiling);
    fraction *= inside.length / size;
    if (ceiling === 1) return { fraction, inside };
    // At the bottom of a valley, the ceiling stops falling.
    if (!(last - ceiling > 0.005 * (ceiling - 1)) || fraction < SMALLEST_FRACTION) return { fraction: 0, inside };
    last = ceiling;
    population = multiply(inside, size, prior, score, ceiling, random);
  }
}

const GROWTHS = 6;

/** Fills the region from points within it, and measures it by importance sampling from a mixture fitted to those. */
function growFrom(
  seeds: readonly Scored[],
  prior: Prior,
  score: Score,
  size: number,
  random: Random,
): { fraction: number; inside: Scored[] } {
  let inside = multiply(seeds, size, prior, score, 1, random);
  for (let turn = 1; turn < GROWTHS; turn++) inside = multiply([...new Set(inside)], size, prior, score, 1, random);
  const mixture = Mixture.fit(inside.map(({ point }) => point));
  const weights = scored(fromRows(indices(size).map(() => mixture.draw(random))), score, 1).map((entry) =>
    entry.score <= 1 ? Math.exp(prior.logDensity(entry.point) - mixture.logDensity(entry.point)) : 0,
  );
  return { inside, fraction: Math.min(1, meanOf(weights) || SMALLEST_FRACTION) };
}

/** Screens `candidates` draws from the prior, in constant memory. A region too small for that is reached in stages, or else from any `known` points within it. */
export function sampleRegion(
  prior: Prior,
  score: Score,
  count: number,
  candidates: number,
  random: Random,
  known?: Matrix,
): Region {
  const kept: Scored[] = [];
  let accepted = 0;
  for (let done = 0; done < candidates; done += CHUNK) {
    const inside = scored(prior.sample(Math.min(CHUNK, candidates - done), random), score, 1).filter(
      (entry) => entry.score <= 1,
    );
    accepted += inside.length;
    kept.push(...inside.slice(0, Math.max(count, ENOUGH) - kept.length));
  }
  const size = Math.min(MOST_STAGED, Math.ceil(candidates / 10));
  let staged = accepted < ENOUGH ? subsetSimulation(prior, score, size, random) : undefined;
  const seeds =
    known && accepted === 0 && staged?.fraction === 0
      ? scored(known, score, 1).filter((entry) => entry.score <= 1)
      : [];
  if (seeds.length > 0) staged = growFrom(seeds, prior, score, Math.max(size, 10 * prior.dimension), random);
  const { fraction, inside } =
    staged && (staged.fraction > 0 || accepted === 0) ? staged : { fraction: accepted / candidates, inside: kept };
  const enough =
    fraction === 0 || (inside === kept && inside.length >= count)
      ? inside
      : multiply(inside, Math.max(count, inside.length), prior, score, 1, random);
  return { fraction, points: fromRows(enough.slice(0, count).map(({ point }) => point)) };
}
