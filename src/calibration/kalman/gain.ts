import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addToDiagonal, copyOf, Matrix, rowsOf, scaleColumns } from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts, times } from "../../numerics/linear-algebra/products.js";
import { positivePart, scaledVectors, spectrumOf } from "../../numerics/linear-algebra/spectrum.js";
import type { Random } from "../../numerics/random.js";
import { type Noise, requireDense } from "../observations/noise.js";
import type { Localiser } from "./localisers.js";

/** Turns rows of whitened innovations into changes of the parameters: Cug (Cgg + I / h)^-1 times each. */
export interface Gain {
  (innovations: Matrix): Matrix;
  readonly isLocalised?: boolean;
}

/** With anomalies X and Y, Cug = X'Y and Cgg = Y'Y. It is solved among the members or the data, whichever are fewer. */
export function plainGain(x: Matrix, y: Matrix, step: number): Gain {
  if (y.columns <= y.rows) {
    const gain = Cholesky.of(addToDiagonal(columnProducts(y), 1 / step)).solve(columnProducts(x, y));
    return (innovations) => rowProducts(innovations, gain);
  }
  const weights = Cholesky.of(addToDiagonal(rowProducts(y), 1 / step)).solve(x.transpose());
  return (innovations) => rowProducts(rowProducts(innovations, y), weights);
}

/** A localiser acts on the data as they were given, each in units of its own noise, so the whitening is undone first. */
export function localisedGain(
  x: Matrix,
  y: Matrix,
  step: number,
  noise: Noise,
  localiser: Localiser,
  random: Random,
): Gain {
  const size = y.columns;
  requireDense(size, "Localisation", "Leave it out, or use minibatches.");
  const perSd = noise.variances.map((variance) => 1 / Math.sqrt(variance));
  const colour = scaleColumns(noise.whiten(noise.toMatrix()).transpose(), perSd);
  const outputs = times(y, colour);
  const spreadsOf = (anomalies: Matrix): number[] => Matrix.pow(anomalies, 2).sum("column").map(Math.sqrt);
  const [parameterSpreads, outputSpreads] = [spreadsOf(x), spreadsOf(outputs)];
  const localise = (covariance: Matrix, spreads: number[], isCross: boolean): Matrix => {
    const correlation = copyOf(covariance);
    const each = (change: (value: number, scale: number) => number, matrix: Matrix): Matrix => {
      for (const [i, row] of rowsOf(matrix).entries())
        for (let j = 0; j < size; j++) row[j] = change(row[j], spreads[i] * outputSpreads[j]);
      return matrix;
    };
    each((value, scale) => (scale > 0 ? Math.max(-1, Math.min(1, value / scale)) : 0), correlation);
    return each((value, scale) => value * scale, localiser({ correlation, isCross, members: x.rows, random }));
  };
  const cross = localise(columnProducts(x, outputs), parameterSpreads, true);
  const own = localise(columnProducts(outputs), outputSpreads, false);
  const errors = columnProducts(colour).div(step);
  // Tapering can leave the outputs' covariance indefinite. Its negative part is then dropped.
  const isDefinite = Cholesky.tryOf(
    addToDiagonal(
      copyOf(own),
      outputSpreads.map((spread) => 1e-9 * spread ** 2 || 1),
    ),
  );
  const definite = isDefinite ? own : columnProducts(scaledVectors(positivePart(spectrumOf(own)), Math.sqrt));
  const gain = rowProducts(Cholesky.of(errors.add(definite)).solve(cross), colour);
  return Object.assign((innovations: Matrix) => rowProducts(innovations, gain), { isLocalised: true });
}
