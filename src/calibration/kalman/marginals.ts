import { gaussianMarginals, type Marginal, marginalsOf } from "../priors/marginals.js";
import type { EnsembleKalmanProcess } from "./ensemble-kalman-process.js";

export function marginalsAt(ekp: EnsembleKalmanProcess, iteration = ekp.iteration): Marginal[] {
  return ekp.process.sigmaPoints
    ? gaussianMarginals(ekp.prior, ekp.getUMean(iteration), ekp.getUCov(iteration))
    : marginalsOf(ekp.getPhi(iteration));
}
