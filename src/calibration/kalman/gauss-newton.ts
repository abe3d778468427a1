import { InputError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { buildMatrix } from "../../numerics/linear-algebra/matrix.js";
import { rowProducts, times } from "../../numerics/linear-algebra/products.js";
import { costDerivatives } from "./linearisation.js";
import type { Process } from "./process.js";
import { constantScheduler } from "./schedulers.js";

/**
 * The iterated ensemble Kalman filter with statistical linearisation (Chada, Chen and Sanz-Alonso 2021). Each member takes
 * the share h of a Gauss-Newton step, with Hessian H, towards data and a prior mean that are perturbed anew:
 *
 *     u += -h H^-1 gradient + noise of covariance h (2 - h) H^-1
 *
 * The paper's noise has 2 h, which is the same for short steps. This one gives the posterior's spread for any.
 */
export function gaussNewton(): Process {
  return {
    name: "gauss_newton",
    scheduler: constantScheduler(0.7),
    accepts: ["accelerator", "inflation"],
    posterior: "at rest",
    update(analysis) {
      const { parameters, step, random } = analysis;
      if (step > 1) throw new InputError(`Gauss-Newton cannot take a step of ${step}. Give one of at most 1.`);
      const { root, gradients, hessian } = costDerivatives(analysis);
      const factor = Cholesky.of(hessian);
      const noise = rowProducts(
        buildMatrix(parameters.rows, root.rows, () => Math.sqrt(step * (2 - step)) * random.normal()),
        factor.lower,
      );
      return { parameters: times(factor.solve(noise.sub(gradients.mul(step))), root).add(parameters) };
    },
  };
}
