import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addScaled, dot, fromRows, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { Emulator } from "../emulators/emulator.js";
import { decorrelateSample, zScore } from "../emulators/encoders.js";
import type { EmulatorTool } from "../emulators/regressor.js";
import { NEGLIGIBLE_SHARE } from "../emulators/validation.js";
import { diagonalNoise } from "../observations/noise.js";
import { Observation } from "../observations/observation.js";

export type LogLikelihood = (points: Matrix) => Float64Array;

/** The Gaussian likelihood of the data, in the emulator's encoded space, with its variance added to the noise. So is the runs' scatter, unless the noise holds that already. */
export function emulatedLikelihood(
  emulator: Emulator,
  { values, noise }: Observation,
  { addScatter = true } = {},
): LogLikelihood {
  const { outputs } = emulator.encodings;
  const [target] = rowsOf(outputs.encode(fromRows([values])));
  const stored = noise.toJSON();
  // Independent noise need not be spelt out as a matrix over all the data.
  const mixing =
    outputs.stages.length === 1 &&
    "forward" in outputs.stages[0] &&
    "variances" in stored &&
    Object.keys(stored).length === 1
      ? outputs.stages[0].forward
      : undefined;
  const errors = mixing
    ? outputs.encodeChanges(fromRows(mixing, values.length).mulRowVector([...noise.variances]))
    : outputs.encodeCovariance(noise.toMatrix());
  const floor = errors.diag();
  const isDiagonal =
    !emulator.parts.regressor.correlation &&
    rowsOf(errors).every((row, i) => row.every((value, j) => i === j || value * value < 1e-12 * floor[i] * floor[j]));
  return (points) => {
    const { mean, variance, covariance } = emulator.predict(points, { encoded: "out", addScatter });
    return Float64Array.from(rowsOf(mean), (row, index) => {
      const residual = addScaled(row, -1, target);
      if (isDiagonal)
        return rowsOf(variance)[index].reduce(
          (sum, own, at) => sum - (residual[at] ** 2 / (own + floor[at]) + Math.log(own + floor[at])) / 2,
          0,
        );
      const factor = Cholesky.of(covariance(index).add(errors));
      const white = factor.whitenVector(residual);
      return -(dot(white, white) + factor.logDeterminant) / 2;
    });
  };
}

/** A pattern whose variance over all the runs is under this share of the noise's says nothing of the parameters. */
const LEAST_VARIANCE = 0.01;
/** Or two for each parameter, if that is more. */
const MOST_PATTERNS = 30;

export interface EmulatedData {
  /** From unconstrained parameters to the residuals, whitened by the noise. */
  readonly emulator: Emulator;
  readonly logLikelihood: LogLikelihood;
}

/** Emulates the leading patterns of the runs' whitened residuals. */
export function emulateResiduals(
  points: Matrix,
  residuals: Matrix,
  tool: EmulatorTool,
  seed: number,
  addScatter: boolean,
): EmulatedData {
  const emulator = Emulator.fit({
    inputs: points,
    outputs: residuals,
    tool,
    seed,
    negligibleError: NEGLIGIBLE_SHARE,
    warn: () => {},
    encoders: [
      [zScore(), "in"],
      [decorrelateSample({ least: LEAST_VARIANCE, most: Math.max(MOST_PATTERNS, 2 * points.columns) }), "out"],
    ],
  });
  const zero = new Float64Array(residuals.columns);
  return {
    emulator,
    logLikelihood: emulatedLikelihood(
      emulator,
      new Observation({ values: zero, noise: diagonalNoise(zero.map(() => 1)) }),
      { addScatter },
    ),
  };
}
