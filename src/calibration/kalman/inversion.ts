import { addScaled, anomalies, Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import type { Analysis, Process } from "./process.js";
import { dataMisfitScheduler } from "./schedulers.js";

export interface InversionOptions {
  /** Whether each member sees the data plus its own draw of the noise. Without that, the ensemble collapses. */
  readonly perturbData?: boolean;
}

/** u += Cug (Cgg + Gamma / h)^-1 (y - g), with covariances over J. */
export function invert({ parameters, residuals, step, random, gain }: Analysis, perturbData: boolean): Matrix {
  const members = parameters.rows;
  const toChange = gain(anomalies(parameters, members), anomalies(residuals, members), step);
  const sd = 1 / Math.sqrt(step);
  const innovations = new Matrix(members, residuals.columns);
  for (const [member, row] of rowsOf(innovations).entries()) {
    if (perturbData) for (let at = 0; at < row.length; at++) row[at] = sd * random.normal();
    addScaled(row, -1, rowsOf(residuals)[member]);
  }
  return toChange(innovations).add(parameters);
}

/** Ensemble Kalman inversion (Iglesias, Law and Stuart 2013). */
export function inversion({ perturbData = true }: InversionOptions = {}): Process {
  return {
    name: "inversion",
    scheduler: dataMisfitScheduler(),
    accepts: ["localiser", "accelerator", "inflation"],
    posterior: perturbData ? "at unit time" : "never",
    update: (analysis) => ({ parameters: invert(analysis, perturbData) }),
  };
}
