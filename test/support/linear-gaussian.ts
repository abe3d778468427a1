import { inverse, Matrix } from "ml-matrix";
import { mvNormal, Observation, Prior } from "../../experiments/calibration/index.js";

/** Three correlated parameters and five data with correlated noise, and the exact posterior. `scale` changes the data's units. */
export function linearGaussian({ scale = 1, noiseSd = 0.5 } = {}) {
  const slopes = new Matrix([
    [1, 0.5, 0],
    [0, 1, -1],
    [2, 0, 0.3],
    [-1, 1, 1],
    [0.2, 0.1, 0.5],
  ]).mul(scale);
  const priorMean = Matrix.columnVector([1, -2, 0.5]);
  const priorCovariance = new Matrix([
    [1, 0.3, 0],
    [0.3, 2, -0.4],
    [0, -0.4, 0.5],
  ]);
  const noise = new Matrix(5, 5).apply(function (i, j) {
    this.set(i, j, 0.5 ** Math.abs(i - j) * (noiseSd * scale) ** 2);
  });
  const data = slopes
    .mmul(Matrix.columnVector([0.2, -1, 1]))
    .add(Matrix.columnVector([0.4, -0.6, 0.2, 1, -0.8]).mul(noiseSd * scale));
  const weighted = slopes.transpose().mmul(inverse(noise));
  const covariance = inverse(weighted.mmul(slopes).add(inverse(priorCovariance)));
  return {
    slopes,
    prior: new Prior([{ name: "u", distribution: mvNormal(priorMean.to1DArray(), priorCovariance) }]),
    observations: new Observation({ values: data.to1DArray(), noise }),
    forward: (points) => points.mmul(slopes.transpose()),
    mean: covariance.mmul(weighted.mmul(data).add(inverse(priorCovariance).mmul(priorMean))).to1DArray(),
    covariance,
  };
}

/** The largest errors of a mean, in standard deviations, and of a covariance, in their products. */
export function errorsFrom(exact, mean, covariance) {
  const sds = exact.covariance.diag().map(Math.sqrt);
  return {
    mean: Math.max(...sds.map((sd, i) => Math.abs(mean[i] - exact.mean[i]) / sd)),
    covariance: Matrix.sub(covariance, exact.covariance).divRowVector(sds).divColumnVector(sds).abs().max(),
  };
}
