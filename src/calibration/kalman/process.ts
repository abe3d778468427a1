import type { Matrix } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";
import type { Prior } from "../priors/prior.js";
import type { Gain } from "./gain.js";
import type { Scheduler } from "./schedulers.js";

/** A Gaussian estimate of the unconstrained parameters. */
export interface Estimate {
  readonly mean: Float64Array;
  readonly covariance: Matrix;
}

/** What an update starts from. Rows are members, and none has failed. */
export interface Analysis {
  readonly prior: Prior;
  readonly parameters: Matrix;
  /** Outputs minus data, in coordinates where the noise is independent with unit variance. So no update depends on units. */
  readonly residuals: Matrix;
  /** h: the data count as if their noise covariance were Gamma / h. */
  readonly step: number;
  readonly random: Random;
  /** The Kalman gain for anomalies of the parameters and of the residuals, localised if the user asked. */
  gain(parameterAnomalies: Matrix, residualAnomalies: Matrix, step: number): Gain;
}

/** One way of updating an ensemble. It remembers nothing. */
export interface Process {
  readonly name: string;
  readonly scheduler: Scheduler;
  readonly accepts: readonly ("localiser" | "accelerator" | "inflation")[];
  /** When the spread is that of the posterior: once the steps sum to 1, once it no longer changes, or never. */
  readonly posterior: "at unit time" | "at rest" | "never";
  /** Sigma points are placed, not drawn: the first is their centre, and a failed one cannot be left out. */
  readonly sigmaPoints?: { place(prior: Prior): Matrix; estimate(points: Matrix): Estimate };
  update(analysis: Analysis): { parameters: Matrix; estimate?: Estimate };
}
