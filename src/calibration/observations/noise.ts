import { InputError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import {
  addToDiagonal,
  anomalies,
  blockDiagonal,
  buildMatrix,
  copyOf,
  Matrix,
  type MatrixLike,
  rowsOf,
  scaleColumns,
  toMatrix,
} from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts } from "../../numerics/linear-algebra/products.js";
import { gramSpectrum, timesShiftedPower } from "../../numerics/linear-algebra/spectrum.js";
import { factorCovariance } from "../priors/distributions.js";

/** A noise covariance as JSON. */
export type StoredNoise =
  | { readonly variances: readonly number[]; readonly factors?: readonly number[][] }
  | { readonly variances: readonly number[]; readonly whitener: readonly number[][] }
  | { readonly covariance: readonly number[][] }
  | { readonly blocks: readonly StoredNoise[] };

/** The covariance of the observations' errors. */
export interface Noise {
  readonly variances: Float64Array;
  /** How many independent numbers the data amount to. It is less than their count if some patterns are not compared. */
  readonly rank: number;
  /** Rows in coordinates where the noise is independent, with unit variance. It may overwrite its argument. */
  whiten(rows: Matrix): Matrix;
  /** The same noise, with these variances added. */
  widened(variances: ArrayLike<number>): Noise;
  toMatrix(): Matrix;
  toJSON(): StoredNoise;
}

/** A dense covariance of this size takes 130 MB, and seconds to factor. */
const MOST_DENSE = 4000;

export function requireDense(size: number, purpose: string, remedy: string): void {
  if (size > MOST_DENSE)
    throw new InputError(`${purpose} is limited to ${MOST_DENSE} data, and there are ${size}. ${remedy}`);
}

/** diag(variances) + F'F, where each row of F is one pattern of error. Its cost is linear in the number of data. */
export function lowRankNoise(givenVariances: ArrayLike<number>, givenFactors: MatrixLike): Noise {
  const diagonal = Float64Array.from(givenVariances);
  const bad = diagonal.findIndex((variance) => !(variance > 0 && variance < Infinity));
  if (bad >= 0)
    throw new InputError(
      `The noise variance of datum ${bad + 1} is ${diagonal[bad]}. Give a finite number above zero.`,
    );
  const factors = toMatrix(givenFactors, "The noise factors", diagonal.length);
  const perSd = diagonal.map((variance) => 1 / Math.sqrt(variance));
  const patterns = factors.rows > 0 ? gramSpectrum(scaleColumns(copyOf(factors), perSd)) : undefined;
  return {
    rank: diagonal.length,
    variances: diagonal.map((variance, at) => rowsOf(factors).reduce((sum, row) => sum + row[at] ** 2, variance)),
    whiten: (rows) =>
      patterns ? timesShiftedPower(scaleColumns(rows, perSd), patterns, -0.5) : scaleColumns(rows, perSd),
    widened: (extra) =>
      lowRankNoise(
        diagonal.map((variance, at) => variance + extra[at]),
        factors,
      ),
    toMatrix: () => addToDiagonal(columnProducts(factors), diagonal),
    toJSON: () => ({ variances: [...diagonal], ...(patterns && { factors: factors.to2DArray() }) }),
  };
}

export const diagonalNoise = (variances: ArrayLike<number>): Noise => lowRankNoise(variances, []);

export function denseNoise(given: MatrixLike): Noise {
  const covariance = toMatrix(given, "The noise covariance");
  requireDense(covariance.rows, "A dense noise covariance", "Use diagonal or low-rank noise.");
  const factor = factorCovariance(covariance, "The noise covariance");
  return {
    rank: covariance.rows,
    variances: Float64Array.from(covariance.diag()),
    whiten: (rows) => factor.whiten(rows),
    widened: (extra) => denseNoise(addToDiagonal(copyOf(covariance), extra)),
    toMatrix: () => copyOf(covariance),
    toJSON: () => ({ covariance: covariance.to2DArray() }),
  };
}

/** Only some patterns of the data are compared. The rows of `whitener` give those, with independent errors of unit variance. */
export function projectedNoise(variances: ArrayLike<number>, whitener: Matrix): Noise {
  return {
    rank: whitener.rows,
    variances: Float64Array.from(variances),
    whiten: (rows) => rowProducts(rows, whitener),
    widened(extra) {
      const factor = Cholesky.of(addToDiagonal(rowProducts(scaleColumns(copyOf(whitener), extra), whitener), 1));
      return projectedNoise(
        Array.from(variances, (variance, at) => variance + extra[at]),
        factor.whiten(whitener.transpose()).transpose(),
      );
    },
    toMatrix() {
      throw new InputError(
        "The noise is truncated, so it has no covariance matrix, which localisation and encoders need. Retain all of it.",
      );
    },
    toJSON: () => ({ variances: Array.from(variances), whitener: whitener.to2DArray() }),
  };
}

/** Groups of data whose errors are independent of each other's. */
export function blockNoise(blocks: readonly Noise[]): Noise {
  if (blocks.length === 1) return blocks[0];
  const starts = [0];
  for (const block of blocks) starts.push(starts[starts.length - 1] + block.variances.length);
  const rank = blocks.reduce((sum, block) => sum + block.rank, 0);
  const variances = new Float64Array(starts[blocks.length]);
  for (const [index, block] of blocks.entries()) variances.set(block.variances, starts[index]);
  return {
    variances,
    rank,
    whiten(matrix) {
      const rows = rowsOf(matrix);
      const white = new Matrix(rows.length, rank);
      for (let index = 0, first = 0; index < blocks.length; first += blocks[index++].rank) {
        const part = buildMatrix(
          rows.length,
          blocks[index].variances.length,
          (row, at) => rows[row][starts[index] + at],
        );
        for (const [row, values] of rowsOf(blocks[index].whiten(part)).entries()) rowsOf(white)[row].set(values, first);
      }
      return white;
    },
    widened: (extra) =>
      blockNoise(
        blocks.map((block, index) => block.widened(Array.from(block.variances, (_, at) => extra[starts[index] + at]))),
      ),
    toMatrix: () => blockDiagonal(blocks.map((block) => block.toMatrix())),
    toJSON: () => ({ blocks: blocks.map((block) => block.toJSON()) }),
  };
}

/**
 * From repeated samples of the data, times `scale`, with `floor` added to each variance. Few samples give poor
 * correlations, so with n samples of d data these are shrunk by n / (n + d).
 */
export function sampleNoise(
  samples: MatrixLike,
  { scale = 1, floor }: { scale?: number; floor?: ArrayLike<number> } = {},
): Noise {
  const given = toMatrix(samples, "The samples of the noise");
  if (given.rows < 3)
    throw new InputError(`The noise cannot be estimated from ${given.rows} samples. Give at least three.`);
  const spread = anomalies(given).mul(Math.sqrt(scale));
  const kept = given.rows / (given.rows + given.columns);
  const variances = Matrix.pow(spread, 2)
    .sum("column")
    .map((variance, at) => (1 - kept) * variance + (floor?.[at] ?? 0));
  return lowRankNoise(variances, spread.mul(Math.sqrt(kept)));
}

export function restoreNoise(stored: StoredNoise): Noise {
  if ("blocks" in stored) return blockNoise(stored.blocks.map(restoreNoise));
  if ("whitener" in stored) return projectedNoise(stored.variances, new Matrix([...stored.whitener]));
  return "covariance" in stored ? denseNoise(stored.covariance) : lowRankNoise(stored.variances, stored.factors ?? []);
}

/** A Noise as it is; one variance for all, a list of variances, or a covariance matrix. */
export type NoiseLike = Noise | number | ArrayLike<number> | MatrixLike;

export function toNoise(given: NoiseLike, size: number): Noise {
  const noise =
    typeof given === "number"
      ? diagonalNoise(new Float64Array(size).fill(given))
      : "whiten" in given
        ? given
        : "length" in given && typeof given[0] === "number"
          ? diagonalNoise(given as ArrayLike<number>)
          : denseNoise(given as MatrixLike);
  if (noise.variances.length === size) return noise;
  throw new InputError(
    `The noise is that of ${noise.variances.length} data, and there are ${size}. Give one variance for each.`,
  );
}
