import { buildMatrix, columnOf, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";

/** For one output at each point. */
export interface ScalarPrediction {
  readonly mean: Float64Array;
  /** Of the mean. */
  readonly variance: Float64Array;
  /** The variance of single runs about the mean. */
  readonly scatter: Float64Array;
}

export interface ScalarRegressor {
  predict(inputs: Matrix): ScalarPrediction;
  /** All that `restore` needs. */
  toJSON(): unknown;
}

export interface ScalarTraining {
  readonly inputs: Matrix;
  readonly outputs: Float64Array;
  /** Each point's own noise, where that is known. */
  readonly variances?: Float64Array;
}

export interface Regressor {
  predict(inputs: Matrix): Record<keyof ScalarPrediction, Matrix>;
  /** Of the outputs' errors, if they are not independent. */
  readonly correlation?: Matrix;
  toJSON(): unknown;
}

export interface Training {
  readonly inputs: Matrix;
  readonly outputs: Matrix;
  readonly variances?: Matrix;
  /** A fit to most of the same points, from which a search may start. */
  readonly earlier?: Regressor;
  /** The way back to the user's inputs, and on from the user's outputs. */
  readonly decodeInputs: (inputs: Matrix) => Matrix;
  readonly encodeOutputs: (outputs: Matrix) => Matrix;
}

/** A way of learning outputs from inputs, both encoded. */
export interface EmulatorTool {
  readonly kind: string;
  readonly mostPoints?: number;
  /** Counts and shares have no meaning once they are shifted or mixed. */
  readonly needsPlainOutputs?: boolean;
  fit(training: Training): Regressor;
}

/** One regressor for each output. */
export class PerOutput<Part extends ScalarRegressor> implements Regressor {
  constructor(readonly parts: readonly Part[]) {}

  static fit<Part extends ScalarRegressor>(
    { inputs, outputs, variances, earlier }: Training,
    fitOne: (training: ScalarTraining, earlier?: Part) => Part,
  ): PerOutput<Part> {
    return new PerOutput(
      indices(outputs.columns).map((at) =>
        fitOne(
          { inputs, outputs: columnOf(outputs, at), variances: variances && columnOf(variances, at) },
          (earlier as PerOutput<Part> | undefined)?.parts[at],
        ),
      ),
    );
  }

  predict(inputs: Matrix): Record<keyof ScalarPrediction, Matrix> {
    const found = this.parts.map((part) => part.predict(inputs));
    const gather = (key: keyof ScalarPrediction): Matrix =>
      buildMatrix(inputs.rows, found.length, (row, at) => found[at][key][row]);
    return { mean: gather("mean"), variance: gather("variance"), scatter: gather("scatter") };
  }

  toJSON(): unknown[] {
    return this.parts.map((part) => part.toJSON());
  }
}

/** The first output of a regressor. */
export function asScalar(regressor: Regressor): ScalarRegressor {
  return {
    predict(inputs) {
      const { mean, variance, scatter } = regressor.predict(inputs);
      return { mean: columnOf(mean, 0), variance: columnOf(variance, 0), scatter: columnOf(scatter, 0) };
    },
    toJSON: () => regressor.toJSON(),
  };
}
