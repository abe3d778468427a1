import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { copyOf, dot, fromRows, rowsOf, scaleColumns } from "../../numerics/linear-algebra/matrix.js";
import { minimise, type Objective } from "../../numerics/optimisation/minimise.js";
import { evaluateBasis, spreadOf } from "./basis.js";
import { type GpModel, type Hyperparameters, perLength, trainingCovariance } from "./gp-posterior.js";
import { KERNELS, squaredDistance } from "./kernels.js";

/**
 * Minus the log marginal likelihood, less a constant, and its gradient in the logarithms of the variance, the noise and
 * each length: -tr((a a' - K^-1) dK) / 2, with a = K^-1 y.
 */
export function negativeLogLikelihood(model: GpModel): (hyperparameters: Hyperparameters) => ReturnType<Objective> {
  const inputs = fromRows(model.inputs);
  const trend = evaluateBasis(model.trend, inputs);
  const centred = model.outputs.map((value) => value - model.offset);
  const { at, slope } = KERNELS[model.kernel];
  return (hyperparameters) => {
    const { variance, noise, lengths } = hyperparameters;
    const scaled = scaleColumns(copyOf(inputs), perLength(lengths));
    const factor = Cholesky.tryOf(trainingCovariance(model, hyperparameters, scaled, trend));
    if (factor === undefined) return undefined;
    const [weights, points] = [factor.solveVector(centred), rowsOf(scaled)];
    const gradient = new Float64Array(2 + lengths.length);
    for (const [i, inverse] of rowsOf(factor.inverse()).entries()) {
      const own = (inverse[i] - weights[i] ** 2) / 2;
      const point = points[i];
      let sum = own * variance;
      for (let j = 0; j < i; j++) {
        const other = points[j];
        const s = squaredDistance(point, other);
        const part = (inverse[j] - weights[i] * weights[j]) * variance * at(s);
        const stretch = part * slope(s);
        sum += part;
        for (let k = 0; k < point.length; k++)
          gradient[2 + k] += stretch * (point[k] - other[k]) * (point[k] - other[k]);
      }
      gradient[0] += sum;
      gradient[1] += own * noise;
    }
    return { value: (dot(centred, weights) + factor.logDeterminant) / 2, gradient };
  };
}

export interface Search {
  /** Each input's natural length. Zero leaves the input out. */
  readonly scales: readonly number[];
  /** Whether the lengths keep their proportions. */
  readonly sharesLength?: boolean;
  readonly start?: Hyperparameters;
}

/** In logarithms, as shares of the outputs' variance, and of each input's natural length. */
const LIMITS = { variance: [-25, 14], noise: [-23, 1], length: [-4, 7] };
/** A weak prior on the logarithm of each length, which keeps a few points from choosing absurd ones. */
const LENGTH_PRIOR = { mean: 1, sd: 2 };
/** Each is a length and a noise. A small set can afford them all. */
const STARTS = [
  [0.7, -5],
  [0, -2],
  [1.5, -10],
];
const FEW_POINTS = 80;

/** The most likely hyperparameters. */
export function fitHyperparameters(model: GpModel, { scales, sharesLength = false, start }: Search): Hyperparameters {
  const total = spreadOf(model.outputs) ** 2;
  const count = sharesLength ? 1 : scales.length;
  const decode = (point: Float64Array): Hyperparameters => ({
    variance: total * Math.exp(point[0]),
    noise: total * Math.exp(point[1]),
    lengths: scales.map((scale, at) => scale * Math.exp(point[2 + (sharesLength ? 0 : at)])),
  });
  const likelihood = negativeLogLikelihood(model);
  const objective: Objective = (point) => {
    const found = likelihood(decode(point));
    if (found === undefined) return undefined;
    const gradient = sharesLength
      ? Float64Array.of(
          found.gradient[0],
          found.gradient[1],
          found.gradient.subarray(2).reduce((a, b) => a + b),
        )
      : found.gradient;
    let { value } = found;
    for (let at = 2; at < point.length; at++) {
      const score = (point[at] - LENGTH_PRIOR.mean) / LENGTH_PRIOR.sd;
      value += score ** 2 / 2;
      gradient[at] += score / LENGTH_PRIOR.sd;
    }
    return { value, gradient };
  };
  const [lower, upper] = [0, 1].map((end) => [
    LIMITS.variance[end],
    LIMITS.noise[end],
    ...Array(count).fill(LIMITS.length[end]),
  ]);
  const cold = STARTS.slice(0, model.outputs.length <= FEW_POINTS ? undefined : 1).map(([length, noise]) =>
    Float64Array.of(0, noise, ...Array(count).fill(length)),
  );
  const starts =
    start && !sharesLength
      ? [
          Float64Array.of(
            start.variance / total,
            start.noise / total,
            ...start.lengths.map((length, at) => length / scales[at]),
          ).map(Math.log),
          ...cold.slice(1, 2),
        ]
      : cold;
  const fits = starts.map((point) => minimise(objective, point, { lower, upper }, 0.02));
  const best = fits.reduce((least, fit) => (fit.value < least.value ? fit : least));
  return Number.isFinite(best.value) || !start
    ? decode(best.point)
    : fitHyperparameters(model, { scales, sharesLength });
}
