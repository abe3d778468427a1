// Descent to a peak of the posterior, by Levenberg-Marquardt steps with geodesic acceleration (Transtrum and Sethna 2012).
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addScaled, addToDiagonal, dot, fromRows, Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { rowProducts } from "../../numerics/linear-algebra/products.js";
import type { Prior } from "../priors/prior.js";
import { costOf, type GoodRun, hasSucceeded, logPriorOf, priorScales, type WhitenedRun } from "./runs.js";

/** A run, with the Gauss-Newton Hessian of the cost there. */
export interface Mode {
  readonly run: GoodRun;
  readonly cost: number;
  readonly hessian: Matrix;
}

/** It yields the points that it needs, and is handed their runs. Given none, it ends with what it has. */
export type Descent = Generator<Float64Array[], Mode | undefined, readonly WhitenedRun[]>;

/** Whether a descent that has come to `mode`, and foresees `gain` more at `target`, is not worth finishing. */
export type Abandon = (mode: Mode, target: Float64Array, gain: number) => boolean;

const CONVERGED = 0.02;
const MOST_ITERATIONS = 40;
const MOST_TRIALS = 5;
/** A finite difference aims to change the outputs by this, in units of the noise, with a step in this range of prior sds. */
const DIFFERENCE = { response: 0.1, first: 1e-3, least: 1e-8, most: 0.03 };

export const quadraticForm = (matrix: Matrix, vector: Float64Array): number =>
  rowsOf(matrix).reduce((sum, row, at) => sum + vector[at] * dot(row, vector), 0);

/** Valleys are straighter in the physical values of bounded parameters, so the step is straight in those while it can be. */
function moved({ constraints }: Prior, point: Float64Array, step: Float64Array): Float64Array {
  const straight = point.map((u, at) => {
    const { lower, upper, toPhysical, toUnconstrained } = constraints[at];
    if (!Number.isFinite(upper - lower)) return u + step[at];
    const slope = (toPhysical(u + 1e-5) - toPhysical(u - 1e-5)) / 2e-5;
    return toUnconstrained(toPhysical(u) + slope * step[at]);
  });
  return straight.map((u, at) =>
    Math.abs(u - point[at] - step[at]) <= Math.abs(step[at]) / 2 ? u : point[at] + step[at],
  );
}

export function* descend(prior: Prior, start: GoodRun, abandon: Abandon): Descent {
  const [cost, logPrior, scales] = [costOf(prior), logPriorOf(prior), priorScales(prior)];
  const precision = addToDiagonal(Cholesky.of(prior.covariance).inverse(), prior.weights("L2"));
  const lengthOf = (step: Float64Array): number => Math.sqrt(quadraticForm(precision, step));
  const differences = scales.map(() => DIFFERENCE.first);
  let [run, radius] = [start, 1];
  let mode: Mode | undefined;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const { point, residual } = run;
    const shifted = (at: number, by: number): Float64Array => point.with(at, point[at] + by * scales[at]);
    const probes = yield differences.map((by, at) => shifted(at, by));
    if (probes.length === 0) break;
    const jacobian = probes.map(({ residual: other }, at) => {
      const change = other ? addScaled(other.slice(), -1, residual) : residual.map(() => 0);
      const [by, response] = [differences[at], Math.sqrt(dot(change, change))];
      const isUsable = other !== undefined && response < 1e6 * (1 + Math.sqrt(dot(residual, residual)));
      const wanted = Math.abs(by) * Math.min(30, DIFFERENCE.response / response);
      // Where a probe fails, the next goes the other way.
      differences[at] = isUsable ? Math.sign(by) * Math.max(DIFFERENCE.least, Math.min(DIFFERENCE.most, wanted)) : -by;
      return change.map((value) => (isUsable ? value / (by * scales[at]) : 0));
    });
    const gradient = Float64Array.from(jacobian, (row, at) => {
      const pull = (logPrior(shifted(at, -1e-5)) - logPrior(shifted(at, 1e-5))) / (2e-5 * scales[at]);
      return dot(row, residual) + (Number.isFinite(pull) ? pull : 0);
    });
    const hessian = rowProducts(fromRows(jacobian)).add(precision);
    if (!Number.isFinite(hessian.trace())) break;
    const solve = (factor: Cholesky, vector: ArrayLike<number>): Float64Array =>
      factor.solveVector(vector).map((value) => -value);
    const newton = solve(Cholesky.of(hessian), gradient);
    const gain = -dot(gradient, newton) / 2;
    mode = { run, hessian, cost: cost(run) };
    if (abandon(mode, moved(prior, point, newton), gain)) return undefined;
    if (gain < CONVERGED) break;

    for (let trial = 0; trial < MOST_TRIALS && run === mode.run; trial++) {
      let factor = Cholesky.of(hessian);
      for (let damping = 1; lengthOf(solve(factor, gradient)) > radius && damping < 1e300; damping *= 3)
        factor = Cholesky.of(Matrix.mul(precision, damping).add(hessian));
      const step = solve(factor, gradient);
      const foreseen = -dot(gradient, step) - quadraticForm(hessian, step) / 2;
      let [tried] = yield [moved(prior, point, step)];
      if (tried === undefined) return mode;
      if (hasSucceeded(tried) && mode.cost - cost(tried) < 0.7 * foreseen) {
        // What the trial missed of the linear prediction is the curvature along the step.
        const bend = jacobian.reduce(
          (left, row, at) => addScaled(left, -step[at], row),
          addScaled(tried.residual.slice(), -1, residual),
        );
        const correction = solve(
          factor,
          jacobian.map((row) => dot(row, bend)),
        );
        if (lengthOf(correction) < lengthOf(step)) {
          const [corrected] = yield [moved(prior, point, addScaled(correction, 1, step))];
          if (corrected && cost(corrected) < cost(tried)) tried = corrected;
        }
      }
      const ratio = (mode.cost - cost(tried)) / foreseen;
      radius = ratio > 0.6 ? Math.max(radius, 2.5 * lengthOf(step)) : ratio > 0.2 ? radius : lengthOf(step) / 3;
      if (hasSucceeded(tried) && ratio > 0) run = tried;
    }
    if (run === mode.run) break;
  }
  return mode && { ...mode, run, cost: cost(run) };
}
