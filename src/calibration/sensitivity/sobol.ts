// Sobol indices, by the estimators of Saltelli et al. (2010) and Jansen (1999). With matrices A and B of points, and
// A_j for A with its column j from B:
//
//     first order S_j = mean f(B) (f(A_j) - f(A)) / V        total T_j = mean (f(A_j) - f(A))^2 / (2 V)
import { addScaled, anomalies, fromRows, type Matrix, meanRow, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { columnProducts } from "../../numerics/linear-algebra/products.js";
import type { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";

/** Halton's sequence in the unit cube, with each base's digits permuted at random, anew in each place. */
export function scrambledHalton(count: number, dimension: number, random: Random): Float64Array[] {
  const primes: number[] = [];
  for (let next = 2; primes.length < dimension; next++)
    if (primes.every((prime) => next % prime !== 0)) primes.push(next);
  const points = indices(count).map(() => new Float64Array(dimension));
  for (const [at, base] of primes.entries()) {
    const places = indices(Math.ceil(Math.log(count + 1) / Math.log(base))).map(() => random.permutation(base));
    for (const [index, point] of points.entries()) {
      let [rest, unit] = [index, 1];
      for (const digits of places) {
        unit /= base;
        point[at] += unit * digits[rest % base];
        rest = Math.floor(rest / base);
      }
      point[at] += unit * random.uniform();
    }
  }
  return points;
}

/** Covariance matrices of the function's values, so that any linear combination of those has its indices too. */
export interface VarianceParts {
  readonly whole: Matrix;
  /** For each input. */
  readonly firstOrder: readonly Matrix[];
  readonly total: readonly Matrix[];
}

export type VectorFunction = (input: Float64Array) => ArrayLike<number>;

/** The inputs are independent between the rows of `a` and `b`, and between columns. */
export function varianceParts(
  f: VectorFunction,
  a: readonly Float64Array[],
  b: readonly Float64Array[],
): VarianceParts {
  const [atA, atB] = [a, b].map((points) => fromRows(points.map(f)));
  const centred = anomalies(atB, 1);
  const changes = indices(a[0].length).map((at) =>
    fromRows(a.map((point, row) => f(point.with(at, b[row][at])))).sub(atA),
  );
  return {
    whole: columnProducts(anomalies(fromRows([...rowsOf(atA), ...rowsOf(atB)]))),
    firstOrder: changes.map((change) => columnProducts(centred, change).div(a.length)),
    total: changes.map((change) => columnProducts(change).div(2 * a.length)),
  };
}

/** E[f | input j = value] - E[f], for each of the values. */
export function mainEffect(
  f: VectorFunction,
  base: readonly Float64Array[],
  at: number,
  values: readonly number[],
): Float64Array[] {
  const mean = meanRow(fromRows(base.map(f)));
  return values.map((value) => addScaled(meanRow(fromRows(base.map((point) => f(point.with(at, value))))), -1, mean));
}
