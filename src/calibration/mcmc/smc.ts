// Sequential Monte Carlo (Del Moral, Doucet and Jasra 2006), along the path reference^(1 - beta) target^beta.

import { RunError } from "../../errors.js";
import type { Random } from "../../numerics/random.js";
import { indices, rangeOf, sumOf, varianceOf } from "../../numerics/statistics.js";
import { Mixture } from "../priors/mixture.js";
import { type LogDensity, MixtureMoves, type Walker } from "./mixture-moves.js";

export interface Reference {
  draw(random: Random): Float64Array;
  logDensity(point: Float64Array): number;
}

/** Equally weighted draws, and a density that was fitted to them. */
export interface Particles {
  readonly points: readonly Float64Array[];
  readonly mixture: Mixture;
}

/** Each stage keeps this share of the effective sample size. */
const KEPT = 0.5;
const MOST_STAGES = 60;
const MOST_SWEEPS = 6;
const MOST_RELAXATIONS = 25;
/** A mixture from which this share of jumps is accepted fits its target well. */
const WELL_FITTED = 0.6;

function weightsOf(logRatios: readonly number[], step: number): number[] {
  const [, highest] = rangeOf(logRatios);
  return logRatios.map((ratio) => (ratio > -Infinity ? Math.exp(step * (ratio - highest)) : 0));
}

/** The longest step in beta that keeps enough of the effective sample size, by bisection of its logarithm. */
function nextStep(logRatios: readonly number[], left: number): number {
  const wanted = KEPT * logRatios.filter((ratio) => ratio > -Infinity).length;
  const keeps = (step: number): boolean => {
    const weights = weightsOf(logRatios, step);
    return sumOf(weights) ** 2 >= wanted * sumOf(weights.map((weight) => weight * weight));
  };
  if (keeps(left)) return left;
  let [low, high] = [1e-30 * left, left];
  for (let turn = 0; turn < 12; turn++) {
    const middle = Math.sqrt(low * high);
    if (keeps(middle)) low = middle;
    else high = middle;
  }
  return low;
}

function systematicResample(weights: readonly number[], random: Random): number[] {
  const spacing = sumOf(weights) / weights.length;
  const offset = random.uniform();
  let [source, reached] = [0, weights[0]];
  return weights.map((_, at) => {
    while (reached < (at + offset) * spacing && source < weights.length - 1) reached += weights[++source];
    return source;
  });
}

/** Moves the walkers until most have left their places. It returns the share of the last jumps that was accepted. */
function renew(moves: MixtureMoves): number {
  let jumped = 0;
  for (let sweep = 0, renewed = 0; sweep < MOST_SWEEPS && renewed < 1; sweep++) {
    jumped = moves.jump();
    renewed += jumped + moves.walk(true) / 3;
  }
  return jumped;
}

/** A straight reference meets only the middle of a curved ridge, so the particles move on for as long as they spread. */
function relax(start: readonly Float64Array[], target: LogDensity, random: Random, most: number): Particles {
  let particles = { points: start, mixture: mixtureFor(start, start) };
  if (most === 0) return particles;
  const walkers = Array.from(target(start), (logDensity, at): Walker => ({ point: start[at], logDensity }));
  const spreadsOf = (points: readonly Float64Array[]): number[] =>
    indices(start[0].length).map((at) => varianceOf(points.map((point) => point[at])));
  const history = [spreadsOf(start)];
  for (let turn = 0; turn < most; turn++) {
    const jumped = renew(new MixtureMoves(walkers, particles.mixture, target, random));
    const points = walkers.map(({ point }) => point);
    particles = { points, mixture: mixtureFor(points, particles.points) };
    const [now, before] = [spreadsOf(points), history.at(jumped > WELL_FITTED ? -1 : -3)];
    history.push(now);
    if (before && now.every((variance, at) => variance < before[at] * (1 + 4 / Math.sqrt(points.length)))) break;
  }
  return particles;
}

export function sequentialMonteCarlo(
  reference: Reference,
  target: LogDensity,
  count: number,
  random: Random,
  mostRelaxations = MOST_RELAXATIONS,
): Particles {
  let points = indices(count).map(() => reference.draw(random));
  const logRatiosAt = (some: readonly Float64Array[]): { base: number[]; ratios: number[] } => {
    const base = some.map((point) => reference.logDensity(point));
    const ratios = Array.from(target(some), (value, at) => value - base[at]);
    return { base, ratios: ratios.map((ratio) => (Number.isFinite(ratio) ? ratio : -Infinity)) };
  };
  for (let stage = 1, beta = 0; beta < 1; stage++) {
    const { base, ratios } = logRatiosAt(points);
    if (!ratios.some(Number.isFinite))
      throw new RunError("The sampler found no point that is possible. Check the priors, and why the model fails.");
    const step = stage === MOST_STAGES ? 1 - beta : nextStep(ratios, 1 - beta);
    beta = step === 1 - beta ? 1 : beta + step;
    const ancestors = systematicResample(weightsOf(ratios, step), random);
    const walkers = ancestors.map((at): Walker => ({ point: points[at], logDensity: base[at] + beta * ratios[at] }));
    const bridge: LogDensity = (some) => {
      const found = logRatiosAt(some);
      return found.ratios.map((ratio, at) => found.base[at] + beta * ratio);
    };
    const moves = new MixtureMoves(
      walkers,
      mixtureFor(
        walkers.map(({ point }) => point),
        points,
      ),
      bridge,
      random,
    );
    renew(moves);
    points = walkers.map(({ point }) => point);
  }
  return relax(points, target, random, mostRelaxations);
}

/** Copies would pass for structure, so each point counts once. */
export function mixtureFor(points: readonly Float64Array[], fallback: readonly Float64Array[]): Mixture {
  const distinct = [...new Set(points)];
  return Mixture.fit(distinct.length > 2 * distinct[0].length + 2 ? distinct : fallback);
}
