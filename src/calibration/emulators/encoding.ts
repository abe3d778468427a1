import {
  asMatrix,
  copyOf,
  fromRows,
  Matrix,
  type MatrixLike,
  scaleColumns,
  shiftRows,
} from "../../numerics/linear-algebra/matrix.js";
import { rowProducts, times } from "../../numerics/linear-algebra/products.js";

/** One affine step. With `scales`, z = (x - centre) / scale. Otherwise z = (x - centre) forward', and x = z back + centre. */
export type Stage = { readonly centre: readonly number[] } & (
  | { readonly scales: readonly number[] }
  | { readonly forward: number[][]; readonly back: number[][] }
);

/** The way between the user's space and an emulator's. Rows are points. */
export class Encoding {
  private readonly steps: { centre: readonly number[]; forward(rows: Matrix): Matrix; back(rows: Matrix): Matrix }[];

  constructor(readonly stages: readonly Stage[] = []) {
    this.steps = stages.map((stage) => {
      const { centre } = stage;
      if ("scales" in stage) {
        const inverses = stage.scales.map((scale) => 1 / scale);
        return {
          centre,
          forward: (rows) => scaleColumns(rows, inverses),
          back: (rows) => scaleColumns(rows, stage.scales),
        };
      }
      const [forward, back] = [stage.forward, stage.back].map((rows) => fromRows(rows, centre.length));
      return { centre, forward: (rows) => rowProducts(rows, forward), back: (rows) => times(rows, back) };
    });
  }

  encode(points: MatrixLike): Matrix {
    return this.steps.reduce(
      (rows, { centre, forward }) => forward(shiftRows(rows, centre, -1)),
      copyOf(asMatrix(points, "The points")),
    );
  }

  decode(points: MatrixLike): Matrix {
    return this.steps.reduceRight(
      (rows, { centre, back }) => shiftRows(back(rows), centre),
      copyOf(asMatrix(points, "The points")),
    );
  }

  /** For differences between points, which are not shifted. */
  encodeChanges(changes: MatrixLike): Matrix {
    return this.steps.reduce((rows, { forward }) => forward(rows), copyOf(asMatrix(changes, "The rows")));
  }

  decodeChanges(changes: MatrixLike): Matrix {
    return this.steps.reduceRight((rows, { back }) => back(rows), copyOf(asMatrix(changes, "The rows")));
  }

  encodeCovariance(covariance: MatrixLike): Matrix {
    return this.encodeChanges(this.encodeChanges(covariance).transpose());
  }

  decodeCovariance(covariance: MatrixLike): Matrix {
    return this.decodeChanges(this.decodeChanges(covariance).transpose());
  }

  /** For rows of the variances of independent errors. It keeps only the diagonal. */
  encodeVariances(variances: Matrix): Matrix {
    return this.stages.reduce(
      (rows, stage) =>
        "scales" in stage
          ? scaleColumns(
              rows,
              stage.scales.map((scale) => scale ** -2),
            )
          : rowProducts(rows, Matrix.pow(stage.forward, 2)),
      copyOf(variances),
    );
  }
}
