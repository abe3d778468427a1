import { dot, Matrix, rowsOf } from "./matrix.js";
import { padded, workspace } from "./workspace.js";

/** Rows that are finished in JavaScript, after one product has brought in all the rows before them. */
const BLOCK = 8;
/** Right-hand sides that are solved together. */
const STRIP = 32;
/** With fewer than this, copying the factor to the kernels costs more than they save. */
const FEWEST_FOR_KERNELS = 3;

/** A = L L', for a symmetric positive definite A. Vectors are the rows of a matrix. */
export class Cholesky {
  constructor(readonly lower: Matrix) {}

  /** Reads the upper triangle. Gives nothing unless the matrix is positive definite beyond its rounding. */
  static tryOf(matrix: Matrix): Cholesky | undefined {
    const size = matrix.rows;
    const stride = padded(size) + 4;
    const sums = size * stride;
    const space = workspace();
    const upper = space.reserve(sums + BLOCK * stride);
    const lower = new Matrix(size, size);
    const lowerRows = rowsOf(lower);
    for (let first = 0; first < size; first += BLOCK) {
      const count = Math.min(BLOCK, size - first);
      space.multiply([sums + first, stride], [first, 1, stride], [first, stride], count, first, size - first);
      for (let i = first; i < first + count; i++) {
        const [given, own, sum] = [rowsOf(matrix)[i], i * stride, sums + (i - first) * stride];
        for (let j = i; j < size; j++) upper[own + j] = given[j] - upper[sum + j];
        for (let other = first * stride; other < own; other += stride) {
          const factor = upper[other + i];
          for (let j = i; j < size; j++) upper[own + j] -= factor * upper[other + j];
        }
        if (!(upper[own + i] > 4 * Number.EPSILON * given[i] && Number.isFinite(upper[own + i]))) return undefined;
        const scale = 1 / Math.sqrt(upper[own + i]);
        for (let j = i; j < size; j++) lowerRows[j][i] = upper[own + j] *= scale;
      }
    }
    return new Cholesky(lower);
  }

  /** For a matrix that is positive definite by construction, but perhaps not after rounding. */
  static of(matrix: Matrix): Cholesky {
    for (let jitter = 0; jitter < 1e-3; jitter = 100 * jitter || 1e-14) {
      const raised = jitter === 0 ? matrix : matrix.clone();
      if (jitter > 0) for (const [index, row] of rowsOf(raised).entries()) row[index] *= 1 + jitter;
      const factor = Cholesky.tryOf(raised);
      if (factor) return factor;
    }
    throw new RangeError("The matrix is not positive definite");
  }

  get logDeterminant(): number {
    return rowsOf(this.lower).reduce((sum, row, index) => sum + 2 * Math.log(row[index]), 0);
  }

  /** L^-1 v */
  whitenVector(vector: ArrayLike<number>): Float64Array {
    const result = Float64Array.from(vector);
    const rows = rowsOf(this.lower);
    for (let i = 0; i < rows.length; i++) result[i] = (result[i] - dot(rows[i], result, i)) / rows[i][i];
    return result;
  }

  /** L v */
  colourVector(vector: ArrayLike<number>): Float64Array {
    return Float64Array.from(rowsOf(this.lower), (row, i) => dot(row, vector, i + 1));
  }

  /** A^-1 v */
  solveVector(vector: ArrayLike<number>): Float64Array {
    const result = this.whitenVector(vector);
    for (let i = result.length - 1; i >= 0; i--) {
      const row = rowsOf(this.lower)[i];
      result[i] /= row[i];
      for (let j = 0; j < i; j++) result[j] -= row[j] * result[i];
    }
    return result;
  }

  /** L^-1 v for each row. */
  whiten(vectors: Matrix): Matrix {
    return this.solveRows(vectors, false, false);
  }

  /** v' A^-1 v for each of `count` vectors. `vectorAt` may return the same array each time, and may not use the workspace. */
  quadraticForms(count: number, vectorAt: (index: number) => Float64Array): Float64Array {
    const forms = new Float64Array(count);
    this.substitute(count, vectorAt, false, false, (index, solution) => {
      forms[index] = dot(solution, solution);
    });
    return forms;
  }

  /** A^-1 v for each row. */
  solve(vectors: Matrix): Matrix {
    return this.solveRows(this.whiten(vectors), true, false);
  }

  inverse(): Matrix {
    const inverse = this.solveRows(this.solveRows(Matrix.eye(this.lower.rows), false, true), true, true);
    const rows = rowsOf(inverse);
    for (let i = 0; i < rows.length; i++) for (let j = 0; j < i; j++) rows[i][j] = rows[j][i];
    return inverse;
  }

  private solveRows(vectors: Matrix, isBackward: boolean, isUpper: boolean): Matrix {
    const result = new Matrix(vectors.rows, vectors.columns);
    this.substitute(
      vectors.rows,
      (index) => rowsOf(vectors)[index],
      isBackward,
      isUpper,
      (index, solution) => rowsOf(result)[index].set(solution),
    );
    return result;
  }

  /**
   * Solves with L or, going backward, with L', which is lower triangular too when both indices are reversed. With
   * `isUpper`, only the elements on and right of the diagonal are read or needed.
   */
  private substitute(
    count: number,
    vectorAt: (index: number) => Float64Array,
    isBackward: boolean,
    isUpper: boolean,
    take: (index: number, solution: Float64Array) => void,
  ): void {
    if (count < FEWEST_FOR_KERNELS && !isBackward) {
      for (let index = 0; index < count; index++) take(index, this.whitenVector(vectorAt(index)));
      return;
    }
    const size = this.lower.rows;
    const stride = padded(size) + 4;
    const [strip, sums] = [size * stride, size * (stride + STRIP)];
    const space = workspace();
    const values = space.reserve(sums + BLOCK * STRIP);
    for (const [i, row] of rowsOf(this.lower).entries()) {
      if (!isBackward) values.set(row.subarray(0, i + 1), i * stride);
      else for (let j = 0; j <= i; j++) values[(size - 1 - j) * stride + size - 1 - i] = row[j];
    }
    const solution = new Float64Array(size);
    const [origin, direction] = isBackward ? [size - 1, -1] : [0, 1];
    for (let top = 0; top < count; top += STRIP) {
      const width = Math.min(STRIP, count - top);
      const [start, end] = !isUpper ? [0, size] : isBackward ? [0, size - top] : [top, size];
      for (let lane = 0; lane < width; lane++) {
        const source = vectorAt(top + lane);
        for (let i = start; i < end; i++) values[strip + i * STRIP + lane] = source[origin + direction * i];
      }
      for (let first = start; first < end; first += BLOCK) {
        const rows = Math.min(BLOCK, end - first);
        space.multiply(
          [sums, STRIP],
          [first * stride + start, stride],
          [strip + start * STRIP, STRIP],
          rows,
          first - start,
          width,
        );
        finishBlock(values, stride, strip, sums, first, rows, width);
      }
      solution.fill(0);
      for (let lane = 0; lane < width; lane++) {
        for (let i = start; i < end; i++) solution[origin + direction * i] = values[strip + i * STRIP + lane];
        take(top + lane, solution);
      }
    }
  }
}

function finishBlock(
  values: Float64Array,
  stride: number,
  strip: number,
  sums: number,
  first: number,
  count: number,
  width: number,
): void {
  for (let i = first; i < first + count; i++) {
    const scale = 1 / values[i * stride + i];
    for (let lane = 0; lane < width; lane++) {
      let rest = values[strip + i * STRIP + lane] - values[sums + (i - first) * STRIP + lane];
      for (let j = first; j < i; j++) rest -= values[i * stride + j] * values[strip + j * STRIP + lane];
      values[strip + i * STRIP + lane] = rest * scale;
    }
  }
}
