// The emulated likelihood in one region: N(0; emulated residual, I + E), where E is the covariance of the emulator's
// leave-one-out errors. E holds the scatter of a stochastic model, but for data whose noise holds that already.

import { LuDecomposition } from "ml-matrix";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import {
  addScaled,
  addToDiagonal,
  buildMatrix,
  columnOf,
  dot,
  fromRows,
  type Matrix,
  rowsOf,
} from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts, times } from "../../numerics/linear-algebra/products.js";
import { Random } from "../../numerics/random.js";
import { indices, meanOf, sumOf } from "../../numerics/statistics.js";
import { spreadOf } from "../emulators/basis.js";
import type { KernelName } from "../emulators/kernels.js";
import { constrained, frameOf, inFrame, LocalGp, type Region, reachIn } from "../emulators/local-gp.js";
import { MultiOutputGp } from "../emulators/multi-output-gp.js";
import { NEGLIGIBLE_SHARE, type Validation, validate } from "../emulators/validation.js";
import { type Constraint, noConstraint } from "../priors/constraints.js";
import type { Prior } from "../priors/prior.js";
import { fitFailures } from "./failure-classifier.js";
import { type GoodRun, hasSucceeded, priorScales, type WhitenedRun } from "./runs.js";
import { residualBasis, type TrainingSet, trainingSetOf } from "./training-set.js";

export interface EmulationSettings {
  readonly prior: Prior;
  /** The most runs that one region's emulator learns from. */
  readonly mostRuns: number;
  /** Whether the model is known to give the same outputs at the same point. */
  readonly isDeterministic: boolean;
  /** For each whitened datum, whether its noise holds the model's internal variability. By default, none does. */
  readonly includesVariability?: readonly boolean[];
}

/** A region reaches this much farther than its cloud. */
const MARGIN = 1.25;
/** With a mean squared error under this, in units of the noise, no other kernel or coordinates are tried. */
const ACCURATE = 1e-4;
/** An emulator's variance, over the likelihood's, up to which it is taken at its word. */
const TRUSTED_VARIANCE = 1;
const MOST_VALIDATED_DATA = 500;

export function regionOf(prior: Prior, cloud: readonly Float64Array[]): Region & { logVolume: number } {
  const frame = frameOf(cloud, priorScales(prior));
  const farthest = cloud.reduce((most, point) => Math.max(most, Math.hypot(...inFrame(frame, point))), 0);
  return { ...frame, radius: MARGIN * Math.max(farthest, Math.sqrt(prior.dimension) + 2) };
}

const EDGE_PROBES = 100;

function edgeOf({ centre, axes, radius }: Region, count: number): Float64Array[] {
  const random = new Random(1, "edge");
  const directions = buildMatrix(axes.length, count, () => random.normal());
  return rowsOf(new LuDecomposition(axes).solve(directions).transpose()).map((offset, at) =>
    addScaled(Float64Array.from(centre), radius / Math.hypot(...directions.getColumn(at)), offset),
  );
}

/** A model may be smoothest in its physical parameters or in the unconstrained ones, and may have kinks. */
function candidatesFor({ constraints }: Prior, isDeterministic: boolean): [readonly Constraint[], KernelName][] {
  const isPlain = constraints.every(({ lower, upper }) => lower === -Infinity && upper === Infinity);
  return [
    [constraints, "squared_exponential"],
    ...(isPlain ? [] : [[constraints.map(noConstraint), "squared_exponential"] as [Constraint[], KernelName]]),
    ...(isDeterministic ? [[constraints, "matern52"] as [readonly Constraint[], KernelName]] : []),
  ];
}

interface Fit {
  readonly emulator: LocalGp;
  /** Of the runs that fit the data best, which under scatter their predictions must tell: a row for each, and a column for each pattern. */
  readonly errors: Matrix;
  readonly variances: Matrix;
  readonly runs: readonly GoodRun[];
  readonly meanSquare: number;
}

function fitEmulator(
  region: Region,
  cloud: readonly Float64Array[],
  runs: readonly GoodRun[],
  { prior, isDeterministic }: EmulationSettings,
): Fit {
  const { offset, basis } = residualBasis(runs);
  const patterns = fromRows(basis);
  const outputs = rowProducts(patterns, fromRows(runs.map(({ residual }) => addScaled(residual.slice(), -1, offset))));
  const centre = basis.map((pattern) => dot(pattern, offset));
  const priorDraws = rowsOf(prior.sample(200));
  // A run far down the posterior's side need only be known to be far down.
  const costs = runs.map(({ residual }) => dot(residual, residual) / 2);
  const lowest = Math.min(...costs);
  const slacks = costs.map((cost) =>
    isDeterministic ? Math.min(1e30, 1 + ((cost - lowest) / (2 * prior.dimension + 6)) ** 3) : 1,
  );
  let best: Fit | undefined;
  for (const [constraints, kernel] of candidatesFor(prior, isDeterministic)) {
    if (best && best.meanSquare < ACCURATE) break;
    const spread = fromRows(priorDraws.map((point) => constrained(constraints, point)));
    const { centre: middle, axes } = frameOf(
      cloud.map((point) => constrained(constraints, point)),
      indices(prior.dimension).map((at) => spreadOf(columnOf(spread, at))),
    );
    const unscaled = runs.map(({ point }) => inFrame({ centre: middle, axes }, constrained(constraints, point)));
    // The runs may spread much farther than the cloud, or less far.
    const sizes = axes.map((_, at) => Math.sqrt(meanOf(unscaled.map((input) => input[at] ** 2))) || 1);
    if (best && !sizes.every((size) => size < 1e100)) continue;
    const frame = { centre: middle, axes: axes.map((axis, at) => axis.map((value) => value / sizes[at])) };
    const inputs = unscaled.map((input) => input.map((value, at) => value / sizes[at]));
    const gp = MultiOutputGp.fit(kernel, inputs, outputs, slacks, 70 + 10 * prior.dimension);
    const { errors, variances } = gp.leaveOneOut();
    const misfits = runs.map((_, run) =>
      sumOf(centre.map((value, k) => (value + outputs.get(k, run) - errors[k][run]) ** 2)),
    );
    const inner = indices(runs.length)
      .sort((a, b) => (isDeterministic ? costs[a] - costs[b] : misfits[a] - misfits[b]))
      .slice(0, Math.ceil(runs.length / 2))
      .filter((run, rank) => slacks[run] < 2 || rank < prior.dimension + 3);
    const gathered = (rows: Float64Array[]): Matrix =>
      buildMatrix(inner.length, basis.length, (at, k) => rows[k][inner[at]]);
    const meanSquare = meanOf(rowsOf(gathered(errors)).map((row) => dot(row, row)));
    if (best && !(meanSquare < best.meanSquare)) continue;
    const model = {
      region: { centre: region.centre, axes: region.axes, radius: region.radius },
      frame,
      constraints: constraints.map(({ expression }) => expression),
      offset: [...offset],
      basis: patterns.to2DArray(),
      gp: gp.model,
    };
    best = {
      meanSquare,
      emulator: new LocalGp(model, gp, [...constraints]),
      errors: gathered(errors),
      variances: gathered(variances),
      runs: inner.map((at) => runs[at]),
    };
  }
  return best as Fit;
}

/**
 * The mean of the rows' outer products. With n rows of k values, the correlations are shrunk by n / (n + k). The inverse of
 * such an estimate is too large (Hartlap, Simon and Schneider 2007), by about 1 + k / (n + k), so it is raised by that.
 */
function secondMoment(rows: Matrix): Matrix {
  const kept = rows.rows / (rows.rows + rows.columns);
  const moment = columnProducts(rows).mul((2 - kept) / rows.rows);
  const variances = moment.diag();
  return addToDiagonal(
    moment.mul(kept),
    variances.map((variance) => (1 - kept) * variance),
  );
}

function errorCovariance({ errors, variances, emulator }: Fit, includesVariability?: readonly boolean[]): Matrix {
  if (!includesVariability?.some(Boolean)) return secondMoment(errors);
  const { scatter } = emulator.gp;
  const shares = scatter.map((own, k) => Math.min(1, own / meanOf(columnOf(variances, k)) || 0));
  const part = (share: (k: number) => number): Matrix =>
    buildMatrix(errors.rows, errors.columns, (row, k) => errors.get(row, k) * Math.sqrt(share(k)));
  const patterns = fromRows(emulator.model.basis);
  const uncounted = times(
    part((k) => shares[k]),
    patterns,
  ).mulRowVector(includesVariability.map((is) => Number(!is)));
  return secondMoment(part((k) => 1 - shares[k])).add(secondMoment(rowProducts(uncounted, patterns)));
}

export class LocalLikelihood {
  readonly training: TrainingSet;
  readonly emulator: LocalGp;
  /** The log of the chance that a run succeeds, if the failures have a pattern. */
  readonly logSuccess: ((point: Float64Array) => number) | undefined;
  /** For each pattern, in units of the noise's variance: the mean squared error, and what the likelihood adds of it. */
  readonly squaredErrors: readonly number[];
  readonly addedVariances: readonly number[];
  private readonly fit: Fit;
  private readonly centre: Float64Array;
  private readonly factor: Cholesky;
  private readonly constant: number;
  /** The variance costs more than the mean, and is skipped within a region on whose whole edge it is small. */
  private readonly isSureWithin: boolean;

  constructor(
    readonly region: Region,
    readonly cloud: readonly Float64Array[],
    runs: readonly WhitenedRun[],
    settings: EmulationSettings,
  ) {
    this.training = trainingSetOf(region, runs, settings.mostRuns, settings.isDeterministic);
    const outliers = new Set<WhitenedRun>(this.training.outliers);
    this.logSuccess = fitFailures(
      region,
      this.training.nearby.map((run) => ({ point: run.point, hasFailed: !hasSucceeded(run) || outliers.has(run) })),
    );
    this.fit = fitEmulator(region, cloud, this.training.runs, settings);
    this.emulator = this.fit.emulator;
    const { basis, offset } = this.emulator.model;
    const added = errorCovariance(this.fit, settings.includesVariability);
    this.squaredErrors = secondMoment(this.fit.errors).diag();
    this.addedVariances = added.diag();
    this.centre = Float64Array.from(basis, (pattern) => dot(pattern, offset));
    this.factor = Cholesky.of(addToDiagonal(added, 1));
    this.constant = this.factor.logDeterminant;
    const probes = [...cloud.slice(0, EDGE_PROBES), ...edgeOf(region, EDGE_PROBES)].map((point) =>
      this.emulator.inputAt(point),
    );
    this.isSureWithin = this.emulator.gp.predict(probes).variance.every((variance) => variance < TRUSTED_VARIANCE / 4);
  }

  /** The residual's patterns, whitened by the noise and the emulator's error together. */
  whitenedAt(point: Float64Array): Float64Array {
    return this.factor.whitenVector(addScaled(this.emulator.componentsAt(point), 1, this.centre));
  }

  /** As if the model never failed. */
  logLikelihood(point: Float64Array): number {
    const white = this.whitenedAt(point);
    return -(dot(white, white) + this.constant) / 2;
  }

  /**
   * With the chance that the model runs, and less a penalty where the emulator is unsure. Far from its runs it may show
   * a good fit by accident, and must not draw the sampler there.
   */
  guardedLogLikelihoods(points: readonly Float64Array[]): number[] {
    const isDoubted = points.map((point) => !(this.isSureWithin && reachIn(this.region, point) <= 1));
    const doubted = points.filter((_, at) => isDoubted[at]).map((point) => this.emulator.inputAt(point));
    const { means, variance } = this.emulator.gp.predict(doubted);
    let next = 0;
    return points.map((point, at) => {
      const success = this.logSuccess?.(point) ?? 0;
      if (!isDoubted[at]) return success + this.logLikelihood(point);
      const white = this.factor.whitenVector(addScaled(means[next], 1, this.centre));
      const doubt = Math.max(0, variance[next++] / (1 + this.addedVariances[0]) - TRUSTED_VARIANCE);
      return success - (dot(white, white) + this.constant + doubt) / 2;
    });
  }

  /** Where the penalty of `guardedLogLikelihoods` has begun, or is about to. */
  isUnsureAt(points: readonly Float64Array[]): boolean[] {
    const { variance } = this.emulator.gp.predict(points.map((point) => this.emulator.inputAt(point)));
    return Array.from(variance, (own) => own / (1 + this.addedVariances[0]) > TRUSTED_VARIANCE / 2);
  }

  /** The worst pattern's variance of the emulator's mean over that of the likelihood, averaged over the points. */
  uncertaintyAt(points: readonly Float64Array[]): number {
    const variances = this.emulator.gp.variance(points.map((point) => this.emulator.inputAt(point)));
    return Math.max(...variances.map((own, k) => meanOf(own) / (1 + this.addedVariances[k])));
  }

  /** Leave-one-out, on the runs that fit the data best, for each whitened datum. */
  validate(): Validation {
    const { errors, variances, runs } = this.fit;
    const { basis, offset } = this.emulator.model;
    const stride = Math.ceil(offset.length / MOST_VALIDATED_DATA);
    const some = (rows: readonly ArrayLike<number>[]): Matrix =>
      fromRows(rows.map((row) => Array.from(row).filter((_, at) => at % stride === 0)));
    const [patterns, observed] = [some(basis), some(runs.map(({ residual }) => residual))];
    return validate(
      some(this.training.runs.map(({ residual }) => residual)),
      observed,
      observed.clone().sub(times(errors, patterns)),
      times(variances, patterns.clone().pow(2)).add(NEGLIGIBLE_SHARE ** 2),
    );
  }
}
