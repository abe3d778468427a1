import { InputError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import {
  addScaled,
  anomalies,
  buildMatrix,
  fromRows,
  Matrix,
  meanRow,
  rowsOf,
  selectRows,
  shiftRows,
} from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts, times } from "../../numerics/linear-algebra/products.js";
import { principalAxes } from "../../numerics/linear-algebra/spectrum.js";
import { factorCovariance } from "../priors/distributions.js";
import type { Prior } from "../priors/prior.js";
import type { Analysis, Estimate, Process } from "./process.js";
import { constantScheduler } from "./schedulers.js";
import { transformAnomalies } from "./transform-inversion.js";

export interface UnscentedOptions {
  /** 2 p + 1 points for p parameters, or p + 2 with a simplex. */
  readonly sigmaPoints?: "symmetric" | "simplex";
  /** Whether the prior counts as data. Without it, the method finds the best fit to the data alone. */
  readonly imposePrior?: boolean;
  /** The covariance added before each update: the current one, which leads to the posterior, or the prior's. */
  readonly evolution?: "current" | "prior";
  /** alpha, up to 1. Less draws the mean towards the prior's in every iteration. */
  readonly regularisation?: number;
}

/** Rows that sum to zero and whose columns are orthonormal: the axes both ways, or Helmert's simplex. */
function directions(size: number, isSimplex: boolean): Matrix {
  if (!isSimplex)
    return buildMatrix(2 * size, size, (row, at) => (row % size === at ? (row < size ? 1 : -1) * Math.SQRT1_2 : 0));
  return buildMatrix(
    size + 1,
    size,
    (row, at) => (row <= at ? 1 : row === at + 1 ? -row : 0) / Math.sqrt((at + 1) * (at + 2)),
  );
}

/** The square of what the directions are multiplied by, so that the points lie at most two standard deviations out. */
const squaredReach = (size: number, isSimplex: boolean): number =>
  Math.min(size, 4) * (isSimplex ? (size + 1) / size : 2);

/** The outputs of every point, with those of failed ones from a plane through the rest. */
export function fillFailedPoints(points: Matrix, survivors: readonly number[], outputs: Matrix): Matrix {
  const known = selectRows(points, survivors);
  const { whitener } = principalAxes(anomalies(known, 1));
  const coordinates = rowProducts(anomalies(points, 1, meanRow(known)), whitener);
  const filled = shiftRows(
    times(coordinates, columnProducts(selectRows(coordinates, survivors), anomalies(outputs, 1))),
    meanRow(outputs),
  );
  for (const [index, point] of survivors.entries()) rowsOf(filled)[point].set(rowsOf(outputs)[index]);
  return filled;
}

/** Takes the prior's mean as a datum, with `weight` times the prior's precision. */
function withPrior({ mean, covariance }: Estimate, prior: Prior, weight: number): Estimate {
  const factor = Cholesky.of(Matrix.div(prior.covariance, weight).add(covariance));
  const white = factor.whiten(covariance);
  const [change] = rowsOf(rowProducts(factor.whiten(fromRows([addScaled(prior.mean.slice(), -1, mean)])), white));
  return { mean: addScaled(change, 1, mean), covariance: Matrix.sub(covariance, rowProducts(white)) };
}

/**
 * Unscented Kalman inversion (Huang, Schneider and Stuart 2022; Huang, Huang, Reich and Stuart 2022). Each update uses
 * the noise Gamma (1 + h) / h, and the covariance then grows by 1 + h, so the posterior is the fixed point.
 */
export function unscented({
  sigmaPoints = "symmetric",
  imposePrior = true,
  evolution = "current",
  regularisation = 1,
}: UnscentedOptions = {}): Process {
  if (!(regularisation > 0 && regularisation <= 1))
    throw new InputError(`The regularisation is ${regularisation}. Give a number above 0, up to 1.`);
  const isSimplex = sigmaPoints === "simplex";
  const place = (mean: Float64Array, factor: Cholesky): Matrix => {
    const offsets = rowProducts(directions(mean.length, isSimplex), factor.lower).mul(
      Math.sqrt(squaredReach(mean.length, isSimplex)),
    );
    return shiftRows(fromRows([new Float64Array(mean.length), ...rowsOf(offsets)]), mean);
  };
  const aboutCentre = (rows: Matrix, size: number): Matrix =>
    anomalies(rows, squaredReach(size, isSimplex), rowsOf(rows)[0]);

  function analyse({ parameters, residuals, gain }: Analysis, weight: number): Estimate {
    const [x, y] = [parameters, residuals].map((rows) => aboutCentre(rows, parameters.columns));
    const toChange = gain(x, y, weight);
    const [change] = rowsOf(toChange(selectRows(residuals, [0])));
    const mean = addScaled(rowsOf(parameters)[0].slice(), -1, change);
    if (y.columns > y.rows && !toChange.isLocalised)
      return { mean, covariance: columnProducts(transformAnomalies(x, y, weight)) };
    // Joseph's form, which holds for any gain.
    return {
      mean,
      covariance: columnProducts(Matrix.sub(x, toChange(y))).add(
        columnProducts(toChange(Matrix.eye(y.columns))).div(weight),
      ),
    };
  }

  return {
    name: "unscented",
    scheduler: constantScheduler(1),
    accepts: ["localiser", "accelerator"],
    posterior: imposePrior && evolution === "current" && regularisation === 1 ? "at rest" : "never",
    sigmaPoints: {
      place: (prior) => place(prior.mean, factorCovariance(prior.covariance, "The prior's covariance")),
      estimate: (points) => ({
        mean: rowsOf(points)[0].slice(),
        covariance: columnProducts(aboutCentre(points, points.columns)),
      }),
    },
    update(analysis) {
      const { prior, step } = analysis;
      const weight = step / (1 + step);
      const fitted = analyse(analysis, weight);
      const estimate = imposePrior ? withPrior(fitted, prior, weight) : fitted;
      const added = Matrix.mul(
        evolution === "current" ? estimate.covariance : prior.covariance,
        1 + step - regularisation ** 2,
      );
      const centre = estimate.mean.map((value, at) => prior.mean[at] + regularisation * (value - prior.mean[at]));
      return {
        estimate,
        parameters: place(centre, Cholesky.of(added.add(Matrix.mul(estimate.covariance, regularisation ** 2)))),
      };
    },
  };
}
