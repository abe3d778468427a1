import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { dot, fromRows, Matrix, rowsOf, scaleColumns } from "../../numerics/linear-algebra/matrix.js";
import { type Basis, evaluateBasis, evaluateTerms } from "./basis.js";
import { KERNELS, type KernelName, squaredDistance } from "./kernels.js";
import type { ScalarPrediction, ScalarRegressor } from "./regressor.js";

export interface Hyperparameters {
  readonly variance: number;
  /** One for each input. Zero marks an input that is not used. */
  readonly lengths: readonly number[];
  /** The variance of a run about the smooth function. */
  readonly noise: number;
}

/** A Gaussian process and its data, as JSON. */
export interface GpModel {
  readonly kernel: KernelName;
  readonly inputs: readonly number[][];
  readonly outputs: readonly number[];
  /** Each point's own noise, beside the common one. */
  readonly variances?: readonly number[];
  /** The prior's mean is `offset`, plus a multiple of each term of the trend, with this variance. */
  readonly offset: number;
  readonly trend: Basis;
  readonly trendVariance: number;
}

export const perLength = (lengths: readonly number[]): number[] =>
  lengths.map((length) => (length > 0 ? 1 / length : 0));

/** The upper triangle of the outputs' covariance. */
export function trainingCovariance(
  { kernel, variances, trendVariance }: GpModel,
  { variance, noise }: Hyperparameters,
  scaled: Matrix,
  trend: Matrix,
): Matrix {
  const [points, terms, { at }] = [rowsOf(scaled), rowsOf(trend), KERNELS[kernel]];
  const covariance = new Matrix(points.length, points.length);
  for (const [i, row] of rowsOf(covariance).entries()) {
    for (let j = i; j < row.length; j++)
      row[j] = variance * at(squaredDistance(points[i], points[j])) + trendVariance * dot(terms[i], terms[j]);
    row[i] += noise + (variances?.[i] ?? 0);
  }
  return covariance;
}

/** Rasmussen and Williams (2006), algorithm 2.1. */
export class GpPosterior implements ScalarRegressor {
  private readonly scaled: Matrix;
  private readonly trend: Matrix;
  private readonly factor: Cholesky;
  private readonly weights: Float64Array;

  constructor(
    readonly model: GpModel,
    readonly hyperparameters: Hyperparameters,
  ) {
    const inputs = fromRows(model.inputs);
    this.trend = evaluateBasis(model.trend, inputs);
    this.scaled = scaleColumns(inputs, perLength(hyperparameters.lengths));
    this.factor = Cholesky.of(trainingCovariance(model, hyperparameters, this.scaled, this.trend));
    this.weights = this.factor.solveVector(model.outputs.map((value) => value - model.offset));
  }

  predict(inputs: Matrix): ScalarPrediction {
    const { offset, trendVariance, kernel } = this.model;
    const { variance: signal, lengths } = this.hyperparameters;
    const [known, knownTerms, { at }] = [rowsOf(this.scaled), rowsOf(this.trend), KERNELS[kernel]];
    const [mean, prior] = [new Float64Array(inputs.rows), new Float64Array(inputs.rows)];
    const [point, terms, cross] = [lengths.length, this.trend.columns, known.length].map(
      (length) => new Float64Array(length),
    );
    const factors = perLength(lengths);
    const explained = this.factor.quadraticForms(inputs.rows, (row) => {
      const input = rowsOf(inputs)[row];
      for (let k = 0; k < point.length; k++) point[k] = input[k] * factors[k];
      evaluateTerms(this.model.trend, input, terms);
      for (let j = 0; j < cross.length; j++)
        cross[j] = signal * at(squaredDistance(point, known[j])) + trendVariance * dot(terms, knownTerms[j]);
      mean[row] = offset + dot(cross, this.weights);
      prior[row] = signal + trendVariance * dot(terms, terms);
      return cross;
    });
    const variance = prior.map((value, row) => Math.max(0, value - explained[row]));
    return { mean, variance, scatter: new Float64Array(inputs.rows).fill(this.hyperparameters.noise) };
  }

  /** For each run, its difference from its prediction by the others, and the variance of that (Dubrule 1983). */
  leaveOneOut(): { error: number; variance: number }[] {
    return this.factor
      .inverse()
      .diag()
      .map((precision, at) => ({ error: this.weights[at] / precision, variance: 1 / precision }));
  }

  toJSON(): { model: GpModel; hyperparameters: Hyperparameters } {
    return { model: this.model, hyperparameters: this.hyperparameters };
  }

  static restore(stored: unknown): GpPosterior {
    const { model, hyperparameters } = stored as ReturnType<GpPosterior["toJSON"]>;
    return new GpPosterior(model, hyperparameters);
  }
}
