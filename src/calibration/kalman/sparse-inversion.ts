import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addToDiagonal, dot, fromRows, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { covarianceOf } from "../../numerics/linear-algebra/products.js";
import { type InversionOptions, invert } from "./inversion.js";
import type { Process } from "./process.js";
import { dataMisfitScheduler, requirePositive } from "./schedulers.js";

export interface SparseOptions extends InversionOptions {
  /** The largest sum of |u|. If any prior has an L1 weight, only those count, with their weights. */
  readonly limit: number;
  /** A counted u smaller than this becomes zero. */
  readonly threshold?: number;
}

/** The share of each prior variance that is added to the metric, so that a collapsed ensemble can still move. */
const NUGGET = 1e-8;

/** The point nearest to `free`, in the metric of `precision`, whose weighted norm is within the limit. */
function project(free: Float64Array, precision: Matrix, weights: Float64Array, limit: number): Float64Array {
  const norm = (point: Float64Array): number => dot(point.map(Math.abs), weights);
  if (norm(free) <= limit) return free;
  const rows = rowsOf(precision);
  const pull = rows.map((row) => dot(row, free));
  const point = free.slice();
  /** The lasso, by coordinate descent from the last solution. */
  const isWithin = (penalty: number): boolean => {
    for (let sweep = 0, largest = 1; sweep < 200 && largest > 1e-12; sweep++) {
      largest = 0;
      for (const [at, row] of rows.entries()) {
        const force = pull[at] - dot(row, point) + row[at] * point[at];
        const value = (Math.sign(force) * Math.max(Math.abs(force) - penalty * weights[at], 0)) / row[at];
        largest = Math.max(largest, row[at] * (value - point[at]) ** 2);
        point[at] = value;
      }
    }
    return norm(point) <= limit;
  };
  let [low, high] = [0, 1];
  while (!isWithin(high)) [low, high] = [high, 4 * high];
  let best = point.slice();
  for (let halving = 0; halving < 30; halving++) {
    const middle = (low + high) / 2;
    if (isWithin(middle)) [high, best] = [middle, point.slice()];
    else low = middle;
  }
  return best;
}

/** Sparse inversion (Schneider, Stuart and Wu 2022): an inversion, after which each member is moved within a limit on its L1 norm. */
export function sparseInversion({ limit, threshold = 0, perturbData = true }: SparseOptions): Process {
  requirePositive("The limit of sparse inversion", limit);
  return {
    name: "sparse_inversion",
    scheduler: dataMisfitScheduler(),
    accepts: ["localiser", "accelerator", "inflation"],
    posterior: "never",
    update(analysis) {
      const { prior } = analysis;
      const free = invert(analysis, perturbData);
      const flagged = prior.weights("L1");
      const weights = flagged.some((weight) => weight > 0) ? flagged : flagged.fill(1);
      const precision = Cholesky.of(
        addToDiagonal(
          covarianceOf(free),
          prior.covariance.diag().map((variance) => NUGGET * variance || NUGGET),
        ),
      ).inverse();
      const limited = rowsOf(free).map((member) =>
        project(member, precision, weights, limit).map((u, at) => (weights[at] > 0 && Math.abs(u) < threshold ? 0 : u)),
      );
      return { parameters: fromRows(limited) };
    },
  };
}
