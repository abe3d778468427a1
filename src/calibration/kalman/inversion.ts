import { anomalies, buildMatrix, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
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
  const rows = rowsOf(residuals);
  const sd = 1 / Math.sqrt(step);
  const innovations = buildMatrix(
    members,
    residuals.columns,
    (j, at) => (perturbData ? sd * random.normal() : 0) - rows[j][at],
  );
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
