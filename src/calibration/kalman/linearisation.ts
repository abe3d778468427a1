import { anomalies, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts } from "../../numerics/linear-algebra/products.js";
import { principalAxes } from "../../numerics/linear-algebra/spectrum.js";
import { factorCovariance } from "../priors/distributions.js";
import type { Analysis } from "./process.js";

/** The cost, with the model taken as a plane through the ensemble, in coordinates z where that has unit covariance. */
export interface CostDerivatives {
  /** A change in z, times this, is the change in u. */
  readonly root: Matrix;
  /** Each member's z, and the gradient there. */
  readonly coordinates: Matrix;
  readonly gradients: Matrix;
  readonly hessian: Matrix;
}

/** The cost is half the misfit, plus half the squared distance from the prior's mean. */
export function costDerivatives({ prior, parameters, residuals }: Analysis): CostDerivatives {
  const members = parameters.rows;
  const spread = anomalies(parameters, members);
  const { whitener, root } = principalAxes(spread);
  const unit = rowProducts(spread, whitener);
  const slopes = columnProducts(unit, anomalies(residuals, members));
  const factor = factorCovariance(prior.covariance, "The prior's covariance");
  const priorSlopes = factor.whiten(root);
  return {
    root,
    coordinates: unit.mul(Math.sqrt(members)),
    gradients: rowProducts(residuals, slopes).add(
      rowProducts(factor.whiten(anomalies(parameters, 1, prior.mean)), priorSlopes),
    ),
    hessian: rowProducts(slopes).add(rowProducts(priorSlopes)),
  };
}
