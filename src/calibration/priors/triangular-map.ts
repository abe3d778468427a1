// A triangular transport map (Parno and Marzouk 2018), which takes a curved cloud of points to about a standard normal:
//
//     z_j = (u_j - P_j(z_1 ... z_j-1)) / sd_j
//
// Each P_j is a sparse polynomial, so the map has a constant Jacobian, and an explicit inverse.
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addScaled, buildMatrix, dot, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf } from "../../numerics/statistics.js";

/** One row of the map, as JSON. A term lists its factors: [] is 1, and [0, 0] is z_0^2. */
export interface MapRow {
  readonly terms: readonly (readonly number[])[];
  readonly coefficients: readonly number[];
  readonly sd: number;
}

/** Beyond this, the map is linear. */
const MOST_CURVED_DIMENSIONS = 16;
/** A nonlinear term must lower the deviance by this much. */
const SIGNIFICANT = 25;
const POINTS_PER_TERM = 10;
const PASSES = 5;
const TERMS_PER_PASS = 3;

function polynomial({ terms, coefficients }: MapRow, z: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < terms.length; at++) {
    const term = terms[at];
    let product = coefficients[at];
    for (let factor = 0; factor < term.length; factor++) product *= z[term[factor]];
    sum += product;
  }
  return sum;
}

interface Feature {
  readonly term: readonly number[];
  readonly values: Float64Array;
}

/** Least squares on the linear features, with forward selection among the nonlinear ones. */
function fitRow(
  values: Float64Array,
  linear: readonly Feature[],
  nonlinear: readonly Feature[],
): { row: MapRow; z: Float64Array } {
  const count = values.length;
  const centre = meanOf(values);
  const centred = values.map((value) => value - centre);
  const chosen = [...linear];
  for (let pass = 0; ; pass++) {
    // The linear features are orthonormal.
    const gram = buildMatrix(chosen.length, chosen.length, (i, j) =>
      j < i
        ? 0
        : j < linear.length
          ? count * Number(i === j)
          : dot(chosen[i].values, chosen[j].values) + (i === j ? 1e-9 : 0),
    );
    const coefficients = Cholesky.of(gram).solveVector(chosen.map((feature) => dot(feature.values, centred)));
    const residual = chosen.reduce(
      (left: Float64Array, feature, at) => addScaled(left, -coefficients[at], feature.values),
      centred.slice(),
    );
    const squares = dot(residual, residual);
    const room = Math.min(TERMS_PER_PASS, Math.floor(count / POINTS_PER_TERM) - chosen.length);
    const added = (pass < PASSES && room > 0 ? nonlinear : [])
      .map((feature) => ({
        feature,
        gain: (count * dot(feature.values, residual) ** 2) / (dot(feature.values, feature.values) * squares),
      }))
      .filter(({ gain }) => gain > SIGNIFICANT)
      .sort((a, b) => b.gain - a.gain)
      .slice(0, room);
    chosen.push(...added.map(({ feature }) => feature));
    if (added.length > 0) continue;
    const size = Math.max(Math.sqrt(squares / count), 1e-13 * Math.abs(centre), 1e-150);
    const sd = size * Math.sqrt(count / Math.max(1, count - chosen.length));
    coefficients[0] += centre;
    return {
      z: residual.map((value) => value / size),
      row: { sd, terms: chosen.map(({ term }) => term), coefficients: [...coefficients] },
    };
  }
}

export class TriangularMap {
  /** Of du/dz. */
  readonly logDeterminant: number;

  constructor(readonly rows: readonly MapRow[]) {
    this.logDeterminant = rows.reduce((sum, { sd }) => sum + Math.log(sd), 0);
  }

  static gaussian(mean: ArrayLike<number>, covariance: Matrix): TriangularMap {
    return new TriangularMap(
      rowsOf(Cholesky.of(covariance).lower).map((row, at) => ({
        terms: [[], ...indices(at).map((other) => [other])],
        coefficients: [mean[at], ...row.subarray(0, at)],
        sd: row[at],
      })),
    );
  }

  /** There must be more points than dimensions. */
  static fit(points: readonly Float64Array[], isLinear = false): TriangularMap {
    const dimension = points[0].length;
    const linear: Feature[] = [{ term: [], values: new Float64Array(points.length).fill(1) }];
    const nonlinear: Feature[] = [];
    const rows: MapRow[] = [];
    /** The features have unit variance over n, and the map's z over the degrees of freedom. */
    const stretches: number[] = [];
    for (let at = 0; at < dimension; at++) {
      const values = new Float64Array(points.length);
      for (let index = 0; index < values.length; index++) values[index] = points[index][at];
      const { row, z } = fitRow(values, linear, nonlinear);
      rows.push({
        ...row,
        coefficients: row.terms.map((term, index) =>
          term.reduce((product, factor) => product * stretches[factor], row.coefficients[index]),
        ),
      });
      stretches.push(Math.sqrt(points.length / Math.max(1, points.length - row.terms.length)));
      linear.push({ term: [at], values: z });
      if (isLinear || dimension > MOST_CURVED_DIMENSIONS || at === dimension - 1) continue;
      for (const { term, values: other } of linear.slice(1))
        nonlinear.push({ term: [...term, at], values: z.map((value, index) => value * other[index]) });
      nonlinear.push({ term: [at, at, at], values: z.map((value) => value * value * value) });
    }
    return new TriangularMap(rows);
  }

  forward(point: ArrayLike<number>, z: Float64Array = new Float64Array(this.rows.length)): Float64Array {
    for (let at = 0; at < z.length; at++) z[at] = (point[at] - polynomial(this.rows[at], z)) / this.rows[at].sd;
    return z;
  }

  inverse(z: Float64Array): Float64Array {
    const point = new Float64Array(z.length);
    for (let at = 0; at < z.length; at++) point[at] = polynomial(this.rows[at], z) + this.rows[at].sd * z[at];
    return point;
  }
}
