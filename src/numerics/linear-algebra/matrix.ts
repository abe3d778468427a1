// Helpers for ml-matrix's Matrix. Throughout Terrella a row is one member or sample, and a column one quantity.
import { Matrix } from "ml-matrix";
import { InputError } from "../../errors.js";

export { Matrix };

export type MatrixLike = Pick<Matrix, "to2DArray"> | readonly ArrayLike<number>[];

/** The live rows. */
export const rowsOf = (matrix: Matrix): Float64Array[] => (matrix as unknown as { data: Float64Array[] }).data;

export function fromRows(rows: readonly ArrayLike<number>[], columns = rows[0]?.length ?? 0): Matrix {
  const matrix = new Matrix(rows.length, columns);
  for (const [index, row] of rowsOf(matrix).entries()) row.set(rows[index]);
  return matrix;
}

export function buildMatrix(rows: number, columns: number, element: (row: number, column: number) => number): Matrix {
  const matrix = new Matrix(rows, columns);
  for (const [row, values] of rowsOf(matrix).entries())
    for (let column = 0; column < columns; column++) values[column] = element(row, column);
  return matrix;
}

/** The rows of what a user gave, which may be a Matrix or a list of lists. */
export function givenRows(given: MatrixLike): readonly ArrayLike<number>[] {
  if (!("to2DArray" in given)) return given;
  return rowsOf(given as Matrix) ?? given.to2DArray();
}

/** A copy of what a user gave, checked to be rectangular and finite. `what` names it in the message. */
export function toMatrix(given: MatrixLike, what: string, columns?: number): Matrix {
  const rows = givenRows(given);
  const width = columns ?? rows[0]?.length;
  for (const [index, row] of rows.entries()) {
    if (row?.length === undefined || row.length !== width)
      throw new InputError(
        `${what}: row ${index + 1} has ${row?.length ?? "no list of"} values. Give rows of ${width ?? "numbers"}.`,
      );
    if (!allFinite(row)) throw new InputError(`${what}: row ${index + 1} holds something other than a finite number.`);
  }
  return fromRows(rows, width);
}

/** The same, but a Matrix is only checked for its width, and not copied. */
export function asMatrix(given: MatrixLike, what: string, columns?: number): Matrix {
  return given instanceof Matrix && given.columns === (columns ?? given.columns)
    ? given
    : toMatrix(given, what, columns);
}

export function allFinite(values: ArrayLike<number>): boolean {
  for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) return false;
  return true;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>, length = a.length): number {
  let sum = 0;
  for (let at = 0; at < length; at++) sum += a[at] * b[at];
  return sum;
}

/** target += factor source */
export function addScaled(target: Float64Array, factor: number, source: ArrayLike<number>): Float64Array {
  for (let at = 0; at < target.length; at++) target[at] += factor * source[at];
  return target;
}

/** Adds factor times a vector to every row, in place. */
export function shiftRows(matrix: Matrix, vector: ArrayLike<number>, factor = 1): Matrix {
  for (const row of rowsOf(matrix)) addScaled(row, factor, vector);
  return matrix;
}

/** Multiplies each column by its factor, in place. */
export function scaleColumns(matrix: Matrix, factors: ArrayLike<number>): Matrix {
  for (const row of rowsOf(matrix)) for (let at = 0; at < row.length; at++) row[at] *= factors[at];
  return matrix;
}

export const copyOf = (matrix: Matrix): Matrix => fromRows(rowsOf(matrix), matrix.columns);

export const columnOf = (matrix: Matrix, column: number): Float64Array =>
  Float64Array.from(rowsOf(matrix), (row) => row[column]);

export const selectRows = (matrix: Matrix, chosen: readonly number[]): Matrix =>
  fromRows(
    chosen.map((row) => rowsOf(matrix)[row]),
    matrix.columns,
  );

export function selectColumns(matrix: Matrix, chosen: readonly number[]): Matrix {
  const rows = rowsOf(matrix);
  return buildMatrix(matrix.rows, chosen.length, (row, column) => rows[row][chosen[column]]);
}

export function meanRow(matrix: Matrix): Float64Array {
  const mean = new Float64Array(matrix.columns);
  for (const row of rowsOf(matrix)) addScaled(mean, 1, row);
  for (let at = 0; at < mean.length; at++) mean[at] /= matrix.rows;
  return mean;
}

/** (row - centre) / sqrt(divisor), so that A'A is the covariance. */
export function anomalies(
  matrix: Matrix,
  divisor = matrix.rows - 1,
  centre: ArrayLike<number> = meanRow(matrix),
): Matrix {
  const result = new Matrix(matrix.rows, matrix.columns);
  const scale = 1 / Math.sqrt(divisor);
  for (const [index, row] of rowsOf(result).entries()) {
    const source = rowsOf(matrix)[index];
    for (let at = 0; at < row.length; at++) row[at] = scale * (source[at] - centre[at]);
  }
  return result;
}

/** In place. */
export function addToDiagonal(matrix: Matrix, amount: number | ArrayLike<number>): Matrix {
  for (const [index, row] of rowsOf(matrix).entries())
    row[index] += typeof amount === "number" ? amount : amount[index];
  return matrix;
}

export function blockDiagonal(blocks: readonly Matrix[]): Matrix {
  const size = blocks.reduce((sum, { rows }) => sum + rows, 0);
  const matrix = new Matrix(size, size);
  let first = 0;
  for (const block of blocks) {
    for (const [index, row] of rowsOf(block).entries()) rowsOf(matrix)[first + index].set(row, first);
    first += block.rows;
  }
  return matrix;
}
