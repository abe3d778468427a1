import { InputError, RunError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import {
  addScaled,
  addToDiagonal,
  columnOf,
  dot,
  fromRows,
  Matrix,
  type MatrixLike,
  meanRow,
  rowsOf,
  toMatrix,
} from "../../numerics/linear-algebra/matrix.js";
import { covarianceOf, rowProducts } from "../../numerics/linear-algebra/products.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { factorCovariance } from "../priors/distributions.js";
import type { Prior } from "../priors/prior.js";
import { convergenceOf } from "./convergence.js";

export const SAMPLERS = ["random_walk", "pcn"] as const;

export interface ChainSettings {
  /** Random-walk Metropolis, which is the default, or preconditioned Crank-Nicolson. */
  readonly sampler?: (typeof SAMPLERS)[number];
  /** By default, 8 chains that keep 4000 draws each, after a warm-up half as long. */
  readonly chains?: number;
  readonly draws?: number;
  readonly warmup?: number;
  readonly seed?: number;
}

export interface ChainOptions extends ChainSettings {
  readonly prior: Prior;
  /** For each row of unconstrained parameters. NaN counts as impossible. */
  logLikelihood(points: Matrix): ArrayLike<number>;
  /** Unconstrained points, one for each chain. By default, draws from the prior. */
  readonly starts?: MatrixLike;
}

export interface Chains {
  /** Unconstrained draws, with a matrix for each chain. */
  readonly draws: readonly Matrix[];
  readonly acceptance: number;
  readonly step: number;
  /** For each dimension. */
  readonly rHat: readonly number[];
  readonly effectiveSize: readonly number[];
}

const TARGET_ACCEPTANCE = 0.28;
/** The shares of the warm-up after which the proposal's shape is learned again. The rest tunes the step alone. */
const RESHAPES = [0.03, 0.06, 0.1, 0.15, 0.2, 0.28, 0.4, 0.55, 0.8];
/** The variance of pCN's Gaussian over the draws', so that its tails are the heavier. */
const PCN_WIDENING = 1.5;
/** A new shape keeps this share of the last proposal, so that a few moves along one line cannot flatten it. */
const KEPT_SHAPE = 0.1;
const MOST_VALUES = 50_000_000;

export function requireChainSizes(chains: number, draws: number, warmup: number, dimension: number): void {
  if (!(chains >= 2 && draws >= 20 && warmup >= 0 && chains * (draws + warmup) * dimension <= MOST_VALUES))
    throw new InputError(
      `${chains} chains of ${draws} draws are not possible. Give at least 2 chains and 20 draws, and at most ${MOST_VALUES} values in all.`,
    );
}

interface Shape {
  readonly centre: Float64Array;
  readonly factor: Cholesky;
}

/** A random walk wants the spread within a chain, and pCN a Gaussian that holds them all. */
function learnShape(recent: readonly Float64Array[][], isPcn: boolean, floor: Matrix): Shape | undefined {
  const pooled = fromRows(recent.flat());
  const covariance = isPcn
    ? covarianceOf(pooled).mul(PCN_WIDENING)
    : recent
        .map((chain) => covarianceOf(fromRows(chain)))
        .reduce((sum, own) => sum.add(own))
        .div(recent.length);
  const factor = Cholesky.tryOf(
    addToDiagonal(
      covariance.add(floor),
      covariance.diag().map((variance) => 1e-9 * variance),
    ),
  );
  return factor && { centre: meanRow(pooled), factor };
}

/**
 * Metropolis-Hastings chains in step with each other, so that an emulator predicts for all at once. With L L' a
 * covariance and m a centre, both the prior's at first and then learned in the warm-up, the proposals are
 *
 *     random walk:  u + step L xi          pCN (Cotter et al. 2013):  m + sqrt(1 - step^2) (u - m) + step L xi
 */
export function runChains({
  prior,
  logLikelihood,
  starts,
  sampler = "random_walk",
  draws = 4000,
  warmup = Math.max(1000, draws >> 1),
  seed = 1,
  ...options
}: ChainOptions): Chains {
  const random = new Random(seed, "chains");
  const points = rowsOf(
    starts ? toMatrix(starts, "The starts", prior.dimension) : prior.sample(options.chains ?? 8, random),
  );
  if (!SAMPLERS.includes(sampler))
    throw new InputError(`There is no sampler "${sampler}". Give ${SAMPLERS.join(" or ")}.`);
  requireChainSizes(points.length, draws, warmup, prior.dimension);
  const isPcn = sampler === "pcn";
  const logPosterior = (rows: readonly Float64Array[]): number[] => {
    const densities = rows.map((row) => prior.logDensity(row));
    const possible = indices(rows.length).filter((at) => densities[at] > -Infinity);
    const likelihoods = possible.length > 0 ? logLikelihood(fromRows(possible.map((at) => rows[at]))) : [];
    for (const [index, at] of possible.entries())
      densities[at] += Number.isNaN(likelihoods[index]) ? -Infinity : likelihoods[index];
    return densities;
  };
  const densities = logPosterior(points);
  const kept = points.map(() => new Matrix(draws, prior.dimension));
  const recent: Float64Array[][] = points.map(() => []);
  const reshapes = new Set(RESHAPES.map((share) => Math.floor(share * warmup)));
  let shape: Shape = { centre: prior.mean, factor: factorCovariance(prior.covariance, "The prior's covariance") };
  const usualStep = Math.min(isPcn ? 1 : 3, 2.38 / Math.sqrt(prior.dimension));
  let [step, accepted] = [usualStep, 0];
  const logReference = (point: Float64Array): number => {
    const white = shape.factor.whitenVector(addScaled(point.slice(), -1, shape.centre));
    return -dot(white, white) / 2;
  };

  for (let turn = 0; turn < warmup + draws; turn++) {
    const shrink = isPcn ? Math.sqrt(1 - step * step) : 1;
    const proposals = points.map((point) =>
      addScaled(
        point.map((value, at) => shape.centre[at] + shrink * (value - shape.centre[at])),
        step,
        shape.factor.colourVector(random.normals(point.length)),
      ),
    );
    let moved = 0;
    for (const [chain, density] of logPosterior(proposals).entries()) {
      const correction = isPcn ? logReference(points[chain]) - logReference(proposals[chain]) : 0;
      if (Math.log(random.uniform()) < density - densities[chain] + correction) {
        [points[chain], densities[chain]] = [proposals[chain], density];
        moved++;
      }
      if (turn >= warmup) rowsOf(kept[chain])[turn - warmup].set(points[chain]);
      else recent[chain].push(points[chain]);
    }
    if (turn >= warmup) accepted += moved;
    else
      step = Math.min(
        isPcn ? 1 : 10,
        step * Math.exp((turn < 0.9 * warmup ? 0.5 : 0.05) * (moved / points.length - TARGET_ACCEPTANCE)),
      );
    const learned =
      reshapes.has(turn) && recent[0].length > 10
        ? learnShape(
            recent.map((chain) => chain.splice(0).slice(-Math.ceil(turn / 3))),
            isPcn,
            rowProducts(shape.factor.lower, shape.factor.lower).mul(KEPT_SHAPE * (step / usualStep) ** 2),
          )
        : undefined;
    if (learned) [shape, step] = [learned, usualStep];
  }
  if (densities.includes(-Infinity))
    throw new RunError("A chain found no point that is possible. Start the chains where the likelihood is above zero.");
  const convergence = indices(prior.dimension).map((at) => convergenceOf(kept.map((chain) => columnOf(chain, at))));
  return {
    draws: kept,
    step,
    acceptance: accepted / (draws * points.length),
    rHat: convergence.map(({ rHat }) => rHat),
    effectiveSize: convergence.map(({ effectiveSize }) => effectiveSize),
  };
}
