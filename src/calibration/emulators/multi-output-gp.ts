// A Gaussian process whose outputs share one kernel, so that a prediction costs one row of it (Gu and Berger 2016):
//
//     cov(y_k(x), y_k(x')) = variance_k [correlation(x, x') + trend (1 + x.x' / p) + nugget_k slack(x) delta]
//
// The inputs should be of order one, and the outputs centred and in common units.
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addToDiagonal, copyOf, dot, fromRows, Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { columnProducts } from "../../numerics/linear-algebra/products.js";
import { minimise, type Objective } from "../../numerics/optimisation/minimise.js";
import { indices } from "../../numerics/statistics.js";
import { KERNELS, type KernelName, squaredDistance } from "./kernels.js";

interface Shape {
  readonly kernel: KernelName;
  readonly lengths: readonly number[];
  readonly trend: number;
}

/** As JSON. */
export interface MultiOutputModel extends Shape {
  readonly inputs: readonly number[][];
  /** A row for each output. */
  readonly outputs: readonly number[][];
  readonly nuggets: readonly number[];
  /** For each input, a multiple of the nugget: a run that matters less is fitted less closely. */
  readonly slacks: readonly number[];
}

/** In logarithms. */
const LIMITS = { nugget: [-27, 3], trend: [-12, 3], length: [-2.5, 8] };
const LENGTH_PRIOR = { mean: 1.5, sd: 2.5 };
/** Beneath this, a nugget only keeps the factorisation stable. */
const SMALL_NUGGET = 1e-7;
const NUGGET_FACTORS = [1, 0.03, 0.2, 5, 30, 1e3, 1e6];

/** The upper triangle, without the nugget. */
function kernelMatrix({ kernel, lengths, trend }: Shape, inputs: readonly Float64Array[]): Matrix {
  const scaled = inputs.map((input) => input.map((value, at) => value / lengths[at]));
  const { at } = KERNELS[kernel];
  const matrix = new Matrix(inputs.length, inputs.length);
  for (const [i, row] of rowsOf(matrix).entries())
    for (let j = i; j < row.length; j++)
      row[j] = at(squaredDistance(scaled[i], scaled[j])) + trend * (1 + dot(inputs[i], inputs[j]) / lengths.length);
  return matrix;
}

const withNugget = (matrix: Matrix, nugget: number, slacks: readonly number[]): Matrix =>
  addToDiagonal(
    matrix,
    slacks.map((slack) => nugget * slack),
  );

/** Minus the log likelihood with one variance for all the outputs, so that the largest errors count most. */
function pooledObjective(
  kernel: KernelName,
  inputs: readonly Float64Array[],
  outputs: Matrix,
  slacks: readonly number[],
): Objective {
  const count = inputs.length;
  const { at, slope } = KERNELS[kernel];
  return (logs) => {
    const [nugget, trend, ...lengths] = logs.map(Math.exp);
    const factor = Cholesky.tryOf(withNugget(kernelMatrix({ kernel, lengths, trend }, inputs), nugget, slacks));
    if (factor === undefined) return undefined;
    const weights = factor.solve(outputs);
    const squares = rowsOf(weights).reduce((sum, row, k) => sum + dot(row, rowsOf(outputs)[k]), 1e-200);
    const products = rowsOf(columnProducts(weights));
    const scaled = inputs.map((input) => input.map((value, k) => value / lengths[k]));
    const gradient = new Float64Array(logs.length);
    for (const [i, inverse] of rowsOf(factor.inverse()).entries()) {
      for (let j = 0; j <= i; j++) {
        const part = (inverse[j] - (count * products[i][j]) / squares) / (i === j ? 2 : 1);
        const s = squaredDistance(scaled[i], scaled[j]);
        const stretch = part * at(s) * slope(s);
        for (let k = 0; k < lengths.length; k++) {
          const gap = scaled[i][k] - scaled[j][k];
          gradient[2 + k] += stretch * gap * gap;
        }
        gradient[1] += part * trend * (1 + dot(inputs[i], inputs[j]) / lengths.length);
        if (i === j) gradient[0] += part * nugget * slacks[i];
      }
    }
    let value = (count * Math.log(squares) + factor.logDeterminant) / 2;
    for (let k = 2; k < logs.length; k++) {
      const score = (logs[k] - LENGTH_PRIOR.mean) / LENGTH_PRIOR.sd;
      value += score ** 2 / 2;
      gradient[k] += score / LENGTH_PRIOR.sd;
    }
    return Number.isFinite(value) ? { value, gradient } : undefined;
  };
}

/** Each is a nugget and a length, in logarithms. The search begins from the likeliest. */
const STARTS = [
  [-20, 2.5],
  [-14, 1.5],
  [-8, 0.7],
  [-6, -0.3],
  [-6, 2],
  [-2, 1.5],
];

function fitShape(
  kernel: KernelName,
  inputs: readonly Float64Array[],
  outputs: Matrix,
  slacks: readonly number[],
): Shape & { nugget: number } {
  const size = inputs[0].length;
  const objective = pooledObjective(kernel, inputs, outputs, slacks);
  const [lower, upper] = [0, 1].map((end) => [
    LIMITS.nugget[end],
    LIMITS.trend[end],
    ...Array(size).fill(LIMITS.length[end]),
  ]);
  const [{ start }] = STARTS.map(([nugget, length]) => Float64Array.of(nugget, -2, ...Array(size).fill(length)))
    .map((point) => ({ start: point, value: objective(point)?.value ?? Infinity }))
    .sort((a, b) => a.value - b.value || 0);
  const [nugget, trend, ...lengths] = minimise(objective, start, { lower, upper }, 0.2, 40).point.map(Math.exp);
  return { kernel, nugget, trend, lengths };
}

export class MultiOutputGp {
  private readonly inputs: Float64Array[];
  private readonly scaled: Float64Array;
  private readonly factors = new Map<number, Cholesky>();
  private readonly weights: Float64Array[];
  /** For each output, the trend's constant and slopes. */
  private readonly trends: Float64Array[];
  private readonly variances: number[];
  private readonly row: Float64Array;
  private readonly point: Float64Array;

  constructor(readonly model: MultiOutputModel) {
    const { lengths, outputs, nuggets, trend, slacks } = model;
    this.inputs = model.inputs.map((input) => Float64Array.from(input));
    this.scaled = Float64Array.from(model.inputs.flatMap((input) => input.map((value, at) => value / lengths[at])));
    const matrix = kernelMatrix(model, this.inputs);
    for (const nugget of new Set(nuggets))
      this.factors.set(nugget, Cholesky.of(withNugget(copyOf(matrix), nugget, slacks)));
    this.weights = outputs.map((values, k) => this.factorOf(k).solveVector(values));
    this.variances = outputs.map((values, k) => Math.max(0, dot(values, this.weights[k])) / values.length);
    this.trends = this.weights.map((weights) =>
      Float64Array.from(indices(lengths.length + 1), (at) =>
        weights.reduce(
          (sum, weight, i) => sum + trend * weight * (at === 0 ? 1 : this.inputs[i][at - 1] / lengths.length),
          0,
        ),
      ),
    );
    this.row = new Float64Array(this.inputs.length);
    this.point = new Float64Array(lengths.length);
  }

  /** `outputs` has a row for each output. The kernel is fitted to the first `fitted` points, and the weights to all. */
  static fit(
    kernel: KernelName,
    inputs: readonly Float64Array[],
    outputs: Matrix,
    slacks: readonly number[],
    fitted: number,
  ): MultiOutputGp {
    const first = fromRows(rowsOf(outputs).map((row) => row.subarray(0, fitted)));
    const { nugget, ...shape } = fitShape(kernel, inputs.slice(0, fitted), first, slacks.slice(0, fitted));
    const nuggets: number[] = Array(outputs.rows).fill(nugget);
    // An output that is mostly noise takes a larger nugget, and so is not fitted with slopes that it does not have.
    if (nugget > SMALL_NUGGET) {
      const matrix = kernelMatrix(shape, inputs);
      const least = nuggets.map(() => Infinity);
      for (const multiple of NUGGET_FACTORS) {
        const factor = Cholesky.of(withNugget(copyOf(matrix), multiple * nugget, slacks));
        for (const [k, squares] of factor.quadraticForms(outputs.rows, (at) => rowsOf(outputs)[at]).entries()) {
          const deviance = inputs.length * Math.log(squares) + factor.logDeterminant;
          if (deviance < least[k]) [least[k], nuggets[k]] = [deviance, multiple * nugget];
        }
      }
    }
    return new MultiOutputGp({
      ...shape,
      nuggets,
      slacks,
      inputs: inputs.map((input) => [...input]),
      outputs: outputs.to2DArray(),
    });
  }

  /** For each output, the variance of single runs about the mean. */
  get scatter(): number[] {
    return this.variances.map((variance, k) => variance * this.model.nuggets[k]);
  }

  mean(input: Float64Array): Float64Array {
    this.correlations(input);
    return this.meanFromRow(input);
  }

  /** Once `row` holds the input's correlations. */
  private meanFromRow(input: Float64Array): Float64Array {
    const { row } = this;
    const result = new Float64Array(this.weights.length);
    for (let k = 0; k < result.length; k++) {
      const trend = this.trends[k];
      let sum = trend[0] + dot(row, this.weights[k]);
      for (let at = 0; at < input.length; at++) sum += trend[at + 1] * input[at];
      result[k] = sum;
    }
    return result;
  }

  /** Of the mean: a row for each output, with a value for each input. */
  variance(inputs: readonly Float64Array[]): Float64Array[] {
    const shares = new Map([...this.factors].map(([nugget, factor]) => [nugget, this.unexplained(inputs, factor)]));
    return this.variances.map((variance, k) =>
      (shares.get(this.model.nuggets[k]) as Float64Array).map((share) => variance * share),
    );
  }

  /** The means at each input, and the variance of the first output's. */
  predict(inputs: readonly Float64Array[]): { means: Float64Array[]; variance: Float64Array } {
    const means: Float64Array[] = [];
    const shares = this.unexplained(inputs, this.factorOf(0), (input) => means.push(this.meanFromRow(input)));
    return { means, variance: shares.map((share) => this.variances[0] * share) };
  }

  /** For each output and run, the run minus its prediction from the others, and that error's variance (Dubrule 1983). */
  leaveOneOut(): { errors: Float64Array[]; variances: Float64Array[] } {
    const diagonals = new Map(
      [...this.factors].map(([nugget, factor]) => [nugget, Float64Array.from(factor.inverse().diag())]),
    );
    const precisions = this.model.nuggets.map((nugget) => diagonals.get(nugget) as Float64Array);
    return {
      errors: this.weights.map((weights, k) => weights.map((weight, i) => weight / precisions[k][i])),
      variances: precisions.map((own, k) => own.map((precision) => this.variances[k] / precision)),
    };
  }

  /** k(x, x) - k' K^-1 k. `onRow` is called while `row` holds the input's correlations. */
  private unexplained(
    inputs: readonly Float64Array[],
    factor: Cholesky,
    onRow?: (input: Float64Array) => void,
  ): Float64Array {
    const { trend, lengths } = this.model;
    const explained = factor.quadraticForms(inputs.length, (at) => {
      const row = this.correlations(inputs[at]);
      onRow?.(inputs[at]);
      for (let i = 0; i < row.length; i++) row[i] += trend * (1 + dot(inputs[at], this.inputs[i]) / lengths.length);
      return row;
    });
    return explained.map((part, at) =>
      Math.max(0, 1 + trend * (1 + dot(inputs[at], inputs[at]) / lengths.length) - part),
    );
  }

  private factorOf(output: number): Cholesky {
    return this.factors.get(this.model.nuggets[output]) as Cholesky;
  }

  private correlations(input: Float64Array): Float64Array {
    const { row, point, scaled } = this;
    const { lengths, kernel } = this.model;
    const { at } = KERNELS[kernel];
    for (let k = 0; k < point.length; k++) point[k] = input[k] / lengths[k];
    for (let i = 0, place = 0; i < row.length; i++) {
      let sum = 0;
      for (let k = 0; k < point.length; k++) {
        const gap = point[k] - scaled[place++];
        sum += gap * gap;
      }
      row[i] = at(sum);
    }
    return row;
  }
}
