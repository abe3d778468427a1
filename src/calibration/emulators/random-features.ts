import { InputError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import {
  addToDiagonal,
  anomalies,
  buildMatrix,
  columnOf,
  copyOf,
  dot,
  fromRows,
  Matrix,
  meanRow,
  rowsOf,
  scaleColumns,
  selectRows,
  shiftRows,
} from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts } from "../../numerics/linear-algebra/products.js";
import { gramSpectrum } from "../../numerics/linear-algebra/spectrum.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { spreadOf } from "./basis.js";
import { fitScalarGp } from "./gaussian-process.js";
import { asScalar, type EmulatorTool, PerOutput, type Regressor, type ScalarPrediction } from "./regressor.js";

export interface FeatureOptions {
  /** By default, 400. */
  readonly features?: number;
  readonly seed?: number;
}

/** Bayesian linear regression on cos(frequency . x + phase), as JSON. */
interface FeatureModel {
  /** For each feature, its frequencies and then its phase. */
  readonly waves: number[][];
  readonly offsets: number[];
  /** For each output. */
  readonly weights: number[][];
  /** The Cholesky factor of the weights' precision, in units of the noise. */
  readonly lower: number[][];
  /** The covariance of the outputs about the fit. */
  readonly noise: number[][];
}

const MOST_FEATURES = 4000;
const MOST_POINTS = 200_000;
/** The lengths come from an exact Gaussian process on this many of the points, for this many patterns of the outputs. */
const PILOT = { points: 250, patterns: 3 };
const CHUNK = 2048;

function featuresAt(waves: readonly number[][], inputs: Matrix): Matrix {
  const [rows, scale] = [rowsOf(inputs), Math.sqrt(2 / waves.length)];
  return buildMatrix(
    inputs.rows,
    waves.length,
    (row, at) => scale * Math.cos(dot(rows[row], waves[at]) + waves[at][inputs.columns]),
  );
}

function inChunks(rows: number, visit: (chosen: number[]) => void): void {
  for (let first = 0; first < rows; first += CHUNK)
    visit(indices(Math.min(CHUNK, rows - first)).map((row) => first + row));
}

/** The shortest length that any leading pattern of the outputs has along each input. */
function pilotLengths(inputs: Matrix, standard: Matrix, random: Random): number[] {
  const chosen = random.permutation(inputs.rows).slice(0, PILOT.points);
  const [some, outputs] = [selectRows(inputs, chosen), selectRows(standard, chosen)];
  const patterns = rowsOf(gramSpectrum(outputs, true).vectors).slice(0, PILOT.patterns);
  const fits = patterns.map(
    (pattern) =>
      fitScalarGp({ inputs: some, outputs: pattern }, { kernel: "squared_exponential", trend: "constant" })
        .hyperparameters.lengths,
  );
  return indices(inputs.columns).map((at) =>
    Math.min(1e3 * spreadOf(columnOf(some, at)), ...fits.map((lengths) => lengths[at])),
  );
}

/** Random Fourier features (Rahimi and Recht 2007). The ridge maximises the evidence, by MacKay's (1992) iteration. */
function fitFeatures(inputs: Matrix, outputs: Matrix, { features = 400, seed = 1 }: FeatureOptions): FeatureModel {
  if (!(Number.isInteger(features) && features >= 1 && features <= MOST_FEATURES))
    throw new InputError(`There cannot be ${features} features. Give 1 to ${MOST_FEATURES}.`);
  const random = new Random(seed, "features");
  const spreads = indices(outputs.columns).map((at) => spreadOf(columnOf(outputs, at)));
  const standard = scaleColumns(
    anomalies(outputs, 1),
    spreads.map((spread) => 1 / spread),
  );
  const lengths = pilotLengths(inputs, standard, random);
  const waves = indices(features).map(() => [
    ...lengths.map((length) => random.normal() / length),
    2 * Math.PI * random.uniform(),
  ]);
  const [gram, moments] = [new Matrix(features, features), new Matrix(outputs.columns, features)];
  inChunks(inputs.rows, (chosen) => {
    const design = featuresAt(waves, selectRows(inputs, chosen));
    gram.add(columnProducts(design));
    moments.add(columnProducts(selectRows(standard, chosen), design));
  });
  const squares = columnProducts(standard);
  for (let ridge = 1e-3, round = 0; ; round++) {
    const factor = Cholesky.of(addToDiagonal(copyOf(gram), ridge));
    const weights = factor.solve(moments);
    const used = features - ridge * factor.inverse().trace();
    const sizes = rowProducts(weights);
    const noise = addToDiagonal(
      Matrix.sub(squares, rowProducts(weights, moments))
        .sub(Matrix.mul(sizes, ridge))
        .div(Math.max(inputs.rows - used, 1)),
      1e-12,
    );
    const next = Math.min(1e6, Math.max(1e-11 * inputs.rows, (used * noise.trace()) / sizes.trace() || 0));
    if (round === 12 || Math.abs(Math.log(next / ridge)) < 0.1) {
      const inUnits = scaleColumns(scaleColumns(noise, spreads).transpose(), spreads);
      return {
        waves,
        offsets: [...meanRow(outputs)],
        weights: weights.mulColumnVector(spreads).to2DArray(),
        lower: factor.lower.to2DArray(),
        noise: inUnits.to2DArray(),
      };
    }
    ridge = next;
  }
}

export class FeatureRegressor implements Regressor {
  readonly correlation: Matrix;
  private readonly factor: Cholesky;
  private readonly weights: Matrix;
  private readonly variances: number[];

  constructor(private readonly model: FeatureModel) {
    const { noise } = model;
    this.factor = new Cholesky(fromRows(model.lower));
    this.weights = fromRows(model.weights);
    this.variances = noise.map((row, at) => Math.max(row[at], 0));
    this.correlation = buildMatrix(noise.length, noise.length, (i, j) =>
      i === j ? 1 : Math.max(-1, Math.min(1, noise[i][j] / Math.sqrt(noise[i][i] * noise[j][j]) || 0)),
    );
  }

  predict(inputs: Matrix): Record<keyof ScalarPrediction, Matrix> {
    const { variances } = this;
    const design = featuresAt(this.model.waves, inputs);
    const leverages = rowsOf(this.factor.whiten(design)).map((row) => dot(row, row));
    return {
      mean: shiftRows(rowProducts(design, this.weights), this.model.offsets),
      variance: buildMatrix(inputs.rows, variances.length, (row, at) => leverages[row] * variances[at]),
      scatter: buildMatrix(inputs.rows, variances.length, (_, at) => variances[at]),
    };
  }

  toJSON(): FeatureModel {
    return this.model;
  }

  static restore(stored: unknown): FeatureRegressor {
    return new FeatureRegressor(stored as FeatureModel);
  }
}

/** Features and lengths of its own for each output. The cost is linear in the number of points. */
export function scalarRandomFeatures(options: FeatureOptions = {}): EmulatorTool {
  return {
    kind: "scalar_random_features",
    mostPoints: MOST_POINTS,
    fit: (training) =>
      PerOutput.fit(training, ({ inputs, outputs }) =>
        asScalar(new FeatureRegressor(fitFeatures(inputs, Matrix.columnVector(outputs), options))),
      ),
  };
}

/** One set of features for all the outputs, whose errors are correlated. */
export function vectorRandomFeatures(options: FeatureOptions = {}): EmulatorTool {
  return {
    kind: "vector_random_features",
    mostPoints: MOST_POINTS,
    fit: ({ inputs, outputs }) => new FeatureRegressor(fitFeatures(inputs, outputs, options)),
  };
}
