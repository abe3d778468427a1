import {
  addScaled,
  anomalies,
  fromRows,
  type Matrix,
  meanRow,
  rowsOf,
  shiftRows,
} from "../../numerics/linear-algebra/matrix.js";
import { gramSpectrum, timesShiftedPower } from "../../numerics/linear-algebra/spectrum.js";
import type { Process } from "./process.js";
import { dataMisfitScheduler } from "./schedulers.js";

/** The anomalies X after an update: (I + h Y Y')^(-1/2) X. */
export function transformAnomalies(x: Matrix, y: Matrix, step: number): Matrix {
  const { values, vectors } = gramSpectrum(y, true);
  return timesShiftedPower(x.transpose(), { values: values.map((value) => step * value), vectors }, -0.5).transpose();
}

/**
 * Ensemble transform Kalman inversion (Bishop, Etherton and Majumdar 2001). The mean takes the Kalman update, and the
 * anomalies shrink to the Kalman covariance, with no random numbers.
 */
export function transformInversion(): Process {
  return {
    name: "transform_inversion",
    scheduler: dataMisfitScheduler(),
    accepts: ["accelerator", "inflation"],
    posterior: "at unit time",
    update({ parameters, residuals, step, gain }) {
      const [x, y] = [anomalies(parameters), anomalies(residuals)];
      const [change] = rowsOf(gain(x, y, step)(fromRows([meanRow(residuals)])));
      const spread = transformAnomalies(x, y, step).mul(Math.sqrt(parameters.rows - 1));
      return { parameters: shiftRows(spread, addScaled(meanRow(parameters), -1, change)) };
    },
  };
}
