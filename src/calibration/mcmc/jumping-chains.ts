import { columnOf, Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { type Chains, requireChainSizes } from "./chains.js";
import { convergenceOf } from "./convergence.js";
import { type LogDensity, MixtureMoves, type Walker } from "./mixture-moves.js";
import { mixtureFor, type Particles } from "./smc.js";

const WARMUP = 100;
/** With fewer jumps accepted than this, each draw takes several moves. */
const GOOD_ACCEPTANCE = 0.3;
const MOST_THINNING = 4;
/** Chains with a smaller share of effective draws have stuck in a tail that the mixture misses. */
const WELL_MIXED = 0.2;
const MOST_ATTEMPTS = 4;
const REFITTED_DRAWS = 4000;

function runOnce(
  { points, mixture }: Particles,
  target: LogDensity,
  chains: number,
  draws: number,
  random: Random,
): Chains {
  const dimension = points[0].length;
  requireChainSizes(chains, draws, WARMUP, dimension);
  const starts = indices(chains).map(() => points[random.integer(points.length)]);
  const walkers = Array.from(target(starts), (logDensity, at): Walker => ({ point: starts[at], logDensity }));
  const moves = new MixtureMoves(walkers, mixture, target, random);
  let jumped = 0;
  for (let turn = 0; turn < WARMUP; turn++) {
    jumped += moves.jump() / WARMUP;
    moves.walk(true);
  }
  const thinning = Math.min(MOST_THINNING, Math.ceil(GOOD_ACCEPTANCE / jumped));
  const kept = walkers.map(() => new Matrix(draws, dimension));
  let accepted = 0;
  for (let turn = 0; turn < draws * thinning; turn++) {
    accepted += turn % 3 === 2 ? moves.walk() : moves.jump();
    for (const [chain, { point }] of walkers.entries()) rowsOf(kept[chain])[Math.floor(turn / thinning)].set(point);
  }
  const convergence = indices(dimension).map((at) => convergenceOf(kept.map((chain) => columnOf(chain, at))));
  return {
    draws: kept,
    step: moves.step,
    acceptance: accepted / (draws * thinning),
    rHat: convergence.map(({ rHat }) => rHat),
    effectiveSize: convergence.map(({ effectiveSize }) => effectiveSize),
  };
}

/**
 * Chains that start from the particles. They jump between peaks, so R-hat tests the peaks' weights too. If they mix
 * poorly, the mixture is fitted to their draws, and they start again.
 */
export function continueAsChains(
  start: Particles,
  target: LogDensity,
  chains: number,
  draws: number,
  random: Random,
): Chains {
  for (let attempt = 1, particles = start; ; attempt++) {
    const found = runOnce(particles, target, chains, draws, random);
    if (attempt === MOST_ATTEMPTS || found.effectiveSize.every((size) => size > WELL_MIXED * chains * draws))
      return found;
    const all = found.draws.flatMap(rowsOf);
    const thinned = all.filter((_, at) => at % Math.ceil(all.length / REFITTED_DRAWS) === 0);
    const points = [...new Map([...start.points, ...thinned].map((point) => [point.join(), point])).values()];
    particles = { points, mixture: mixtureFor(points, points) };
  }
}
