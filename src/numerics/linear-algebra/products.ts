import { anomalies, Matrix, rowsOf } from "./matrix.js";
import { workspace } from "./workspace.js";

/** Three tiles of this side fit in the cache. The stride keeps their rows out of each other's cache sets. */
const TILE = 128;
const STRIDE = TILE + 4;
const [A, B, C] = [0, TILE * STRIDE, 2 * TILE * STRIDE];

function loadTile(
  values: Float64Array,
  start: number,
  source: Float64Array[],
  row: number,
  rows: number,
  column: number,
  columns: number,
  transposes: boolean,
): void {
  const [down, across] = transposes ? [1, STRIDE] : [STRIDE, 1];
  for (let i = 0; i < rows; i++) {
    const line = source[row + i];
    for (let j = 0, at = start + i * down; j < columns; j++, at += across) values[at] = line[column + j];
  }
}

function product(a: Matrix, transposesA: boolean, b: Matrix, transposesB: boolean): Matrix {
  const [rows, inner] = transposesA ? [a.columns, a.rows] : [a.rows, a.columns];
  const [innerOfB, columns] = transposesB ? [b.columns, b.rows] : [b.rows, b.columns];
  if (inner !== innerOfB)
    throw new RangeError(`Matrices of ${rows} by ${inner} and ${innerOfB} by ${columns} cannot be multiplied`);
  const result = new Matrix(rows, columns);
  const space = workspace();
  const values = space.reserve(3 * TILE * STRIDE);
  for (let j = 0; j < columns; j += TILE) {
    const width = Math.min(TILE, columns - j);
    for (let k = 0; k < inner; k += TILE) {
      const depth = Math.min(TILE, inner - k);
      if (transposesB) loadTile(values, B, rowsOf(b), j, width, k, depth, true);
      else loadTile(values, B, rowsOf(b), k, depth, j, width, false);
      for (let i = 0; i < rows; i += TILE) {
        const height = Math.min(TILE, rows - i);
        if (transposesA) loadTile(values, A, rowsOf(a), k, depth, i, height, true);
        else loadTile(values, A, rowsOf(a), i, height, k, depth, false);
        space.multiply([C, STRIDE], [A, STRIDE], [B, STRIDE], height, depth, width);
        for (let row = 0; row < height; row++) {
          const target = rowsOf(result)[i + row];
          for (let column = 0, at = C + row * STRIDE; column < width; column++)
            target[j + column] += values[at + column];
        }
      }
    }
  }
  return result;
}

/** A B */
export const times = (a: Matrix, b: Matrix): Matrix => product(a, false, b, false);

/** A B': the dot products of their rows. */
export const rowProducts = (a: Matrix, b: Matrix = a): Matrix => product(a, false, b, true);

/** A' B: the dot products of their columns. */
export const columnProducts = (a: Matrix, b: Matrix = a): Matrix => product(a, true, b, false);

/** Of the columns, over n - 1. */
export const covarianceOf = (samples: Matrix): Matrix => columnProducts(anomalies(samples));
