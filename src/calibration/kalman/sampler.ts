import { InputError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addToDiagonal, buildMatrix, Matrix } from "../../numerics/linear-algebra/matrix.js";
import { times } from "../../numerics/linear-algebra/products.js";
import { costDerivatives } from "./linearisation.js";
import type { Process } from "./process.js";
import { eksStableScheduler } from "./schedulers.js";

/**
 * The ensemble Kalman sampler (Garbuno-Inigo, Hoffmann, Li and Stuart 2020), whose members wander through the posterior:
 *
 *     du = -(Cug Gamma^-1 (g - y) + C Gamma0^-1 (u - m0)) dt + sqrt(2 C) dW
 *
 * ALDI (Garbuno-Inigo, Nuesken and Reich 2020) adds (p + 1) (u - mean u) dt / J, which corrects for a small ensemble.
 * The step is trapezoidal in the linearised drift, so its length does not bias the spread of a Gaussian.
 */
export function sampler({ variant = "aldi" }: { variant?: "aldi" | "eks" } = {}): Process {
  return {
    name: "sampler",
    scheduler: eksStableScheduler(),
    accepts: ["inflation"],
    posterior: "at rest",
    update(analysis) {
      const { parameters, step, random } = analysis;
      const { rows: members, columns: size } = parameters;
      if (members < size + 2)
        throw new InputError(
          `The sampler has ${members} members for ${size} parameters. It needs at least ${size + 2} that do not fail.`,
        );
      const { root, coordinates, gradients, hessian } = costDerivatives(analysis);
      const repulsion = variant === "aldi" ? (size + 1) / members : 0;
      const push = Matrix.mul(coordinates, repulsion)
        .sub(gradients)
        .mul(step)
        .add(buildMatrix(members, root.rows, () => Math.sqrt(2 * step) * random.normal()));
      return {
        parameters: times(Cholesky.of(addToDiagonal(hessian.mul(step / 2), 1)).solve(push), root).add(parameters),
      };
    },
  };
}
