import { EigenvalueDecomposition } from "ml-matrix";
import { indices } from "../statistics.js";
import { allFinite, buildMatrix, copyOf, Matrix, rowsOf, scaleColumns } from "./matrix.js";
import { columnProducts, rowProducts, times } from "./products.js";

/** A symmetric matrix as the sum of values[k] vectors[k]' vectors[k]. The values descend, and each vector is a row. */
export interface Spectrum {
  readonly values: Float64Array;
  readonly vectors: Matrix;
}

/** Eigenvalues beneath this share of the largest are rounding. */
const NEGLIGIBLE = 1e-13;

export function spectrumOf(symmetric: Matrix): Spectrum {
  if (symmetric.rows === 0) return { values: new Float64Array(0), vectors: symmetric };
  if (!rowsOf(symmetric).every(allFinite)) throw new RangeError("The matrix is not finite");
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(symmetric, { assumeSymmetric: true });
  const order = indices(symmetric.rows).sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
  return {
    values: Float64Array.from(order, (k) => realEigenvalues[k]),
    vectors: buildMatrix(order.length, order.length, (k, at) => eigenvectorMatrix.get(at, order[k])),
  };
}

export function leading({ values, vectors }: Spectrum, count: number): Spectrum {
  return {
    values: values.slice(0, count),
    vectors: buildMatrix(count, vectors.columns, (k, at) => vectors.get(k, at)),
  };
}

/** Without the eigenvalues that are negative or negligible. */
export function positivePart(spectrum: Spectrum): Spectrum {
  return leading(spectrum, spectrum.values.filter((value) => value > NEGLIGIBLE * spectrum.values[0]).length);
}

/** Each vector times a function of its eigenvalue. */
export function scaledVectors({ values, vectors }: Spectrum, factor: (value: number) => number): Matrix {
  const factors = values.map(factor);
  return buildMatrix(vectors.rows, vectors.columns, (k, at) => factors[k] * rowsOf(vectors)[k][at]);
}

/** The positive spectrum of A'A, or with `ofRows` of A A', from whichever of the two is the smaller. */
export function gramSpectrum(a: Matrix, ofRows = false): Spectrum {
  const [own, other] = ofRows ? [a.rows, a.columns] : [a.columns, a.rows];
  if (own <= other) return positivePart(spectrumOf(ofRows ? rowProducts(a) : columnProducts(a)));
  const dual = gramSpectrum(a, !ofRows);
  const weights = scaledVectors(dual, (value) => 1 / Math.sqrt(value));
  return { values: dual.values, vectors: ofRows ? rowProducts(weights, a) : times(weights, a) };
}

/** Each row times (I + S)^power, where S has this spectrum and is zero in every other direction. */
export function timesShiftedPower(rows: Matrix, { values, vectors }: Spectrum, power: number): Matrix {
  const changes = values.map((value) => (1 + value) ** power - 1);
  return values.length === 0
    ? copyOf(rows)
    : times(scaleColumns(rowProducts(rows, vectors), changes), vectors).add(rows);
}

/**
 * Coordinates in which samples with these anomalies have unit covariance, whatever the units of the columns. Rows times
 * `whitener`' are in them, and rows of them times `root` are back. Directions with no spread are left out.
 */
export function principalAxes(anomalies: Matrix): { whitener: Matrix; root: Matrix } {
  const sizes = new Float64Array(anomalies.columns);
  for (const row of rowsOf(anomalies)) for (let at = 0; at < sizes.length; at++) sizes[at] += row[at] ** 2;
  const spreads = sizes.map(Math.sqrt);
  const perSpread = spreads.map((spread) => (spread > 0 ? 1 / spread : 0));
  const spectrum = gramSpectrum(scaleColumns(copyOf(anomalies), perSpread));
  return {
    whitener: scaleColumns(
      scaledVectors(spectrum, (value) => 1 / Math.sqrt(value)),
      perSpread,
    ),
    root: scaleColumns(scaledVectors(spectrum, Math.sqrt), spreads),
  };
}

/** A matrix R with R'R equal to a covariance, which may be singular. Rows of standard normals times R have it. */
export function rootOf(covariance: Matrix): Matrix {
  const spreads = covariance.diag().map((variance) => Math.sqrt(Math.max(variance, 0)));
  const correlation = buildMatrix(
    spreads.length,
    spreads.length,
    (i, j) => covariance.get(i, j) / (spreads[i] * spreads[j]) || 0,
  );
  const root = scaledVectors(positivePart(spectrumOf(correlation)), Math.sqrt);
  return root.rows === 0 ? new Matrix(0, spreads.length) : scaleColumns(root, spreads);
}
