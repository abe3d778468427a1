import { InputError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import {
  asMatrix,
  buildMatrix,
  dot,
  fromRows,
  type Matrix,
  type MatrixLike,
  rowsOf,
  toMatrix,
} from "../../numerics/linear-algebra/matrix.js";
import { columnProducts } from "../../numerics/linear-algebra/products.js";
import { meanOf, sumOf } from "../../numerics/statistics.js";
import { type Basis, basisFor, evaluateBasis, polynomialTerms } from "./basis.js";
import { fitGp, type GpOptions, gpModel, MOST_GP_POINTS } from "./gaussian-process.js";
import { FAMILIES, type Family, LINKS } from "./glm-families.js";
import { GpPosterior } from "./gp-posterior.js";
import { type EmulatorTool, PerOutput, type ScalarPrediction, type ScalarRegressor } from "./regressor.js";

export interface GlmOptions {
  /** By default, gaussian. */
  readonly family?: keyof typeof FAMILIES;
  readonly link?: keyof typeof LINKS;
  /** Of the polynomial basis. The default, 1, is the inputs as they are. */
  readonly degree?: number;
  /** Both are true by default. `scale` gives the inputs zero mean and unit variance. */
  readonly intercept?: boolean;
  readonly scale?: boolean;
  /** The negative binomial's variance is mean + alpha mean^2. By default, 1. */
  readonly alpha?: number;
}

interface GlmModel {
  readonly family: keyof typeof FAMILIES;
  readonly link: keyof typeof LINKS;
  readonly alpha: number;
  readonly basis: Basis;
  readonly coefficients: number[];
  /** The Cholesky factor of X'WX. */
  readonly lower: number[][];
  /** Pearson's chi-squared over the degrees of freedom. */
  readonly pearson: number;
}

const MOST_ROUNDS = 200;

/** A generalised linear model of one output. */
export class Glm implements ScalarRegressor {
  private readonly factor: Cholesky;

  constructor(private readonly model: GlmModel) {
    this.factor = new Cholesky(fromRows(model.lower));
  }

  /** By iteratively reweighted least squares. */
  static fit(
    given: MatrixLike,
    observed: ArrayLike<number>,
    { family = "gaussian", degree = 1, intercept = true, scale = true, alpha = 1, ...options }: GlmOptions = {},
  ): Glm {
    if (!Object.hasOwn(FAMILIES, family))
      throw new InputError(`There is no family "${family}". Give one of ${Object.keys(FAMILIES).join(", ")}.`);
    const { domain, variance, deviance, link: usual }: Family = FAMILIES[family];
    const [inputs, y, link] = [toMatrix(given, "The inputs"), Float64Array.from(observed), options.link ?? usual];
    const basis = basisFor(inputs, polynomialTerms(inputs.columns, degree).slice(intercept ? 0 : 1), scale);
    const stray = y.find((value) => !(Number.isFinite(value) && domain[1](value)));
    if (stray !== undefined)
      throw new InputError(
        `An output is ${stray}, and those of the ${family} family are ${domain[0]}. Choose another family.`,
      );
    if (y.length !== inputs.rows || y.length <= basis.terms.length)
      throw new InputError(
        `There are ${y.length} outputs, ${inputs.rows} points and ${basis.terms.length} terms. Give more points than terms, or a lower degree.`,
      );
    const design = rowsOf(evaluateBasis(basis, inputs));
    const { eta, mean, slope } = LINKS[link];
    const total = (means: Float64Array): number => sumOf(means.map((value, at) => deviance(y[at], value, alpha)));
    const middle = family === "binomial" ? 0.5 : meanOf(y) || (link === "identity" ? 0 : 1e-6);
    let etas = y.map((value) => eta((value + middle) / 2));
    for (let round = 0, last = Number.POSITIVE_INFINITY; round < MOST_ROUNDS; round++) {
      const means = etas.map(mean);
      const roots = means.map((value) => Math.abs(slope(value)) / Math.sqrt(variance(value, alpha)));
      const weighted = buildMatrix(y.length, basis.terms.length, (row, at) => roots[row] * design[row][at]);
      const working = buildMatrix(
        y.length,
        1,
        (row) => roots[row] * (etas[row] + (y[row] - means[row]) / slope(means[row])),
      );
      const gram = columnProducts(weighted);
      // An input that never varies has an empty column.
      for (const [at, row] of rowsOf(gram).entries()) row[at] ||= 1;
      const factor = Cholesky.of(gram);
      const coefficients = factor.solveVector(rowsOf(columnProducts(working, weighted))[0]);
      let next = Float64Array.from(design, (row) => dot(row, coefficients));
      const now = total(next.map(mean));
      if (
        Math.abs(now - last) <= 1e-13 * now + 1e-20 * dot(y, y) + (link === "identity" ? 0 : 1e-11) ||
        (family === "gaussian" && link === "identity")
      ) {
        const pearson =
          sumOf(next.map(mean).map((value, at) => (y[at] - value) ** 2 / variance(value, alpha))) /
          (y.length - basis.terms.length);
        return new Glm({
          family,
          link,
          alpha,
          basis,
          pearson,
          coefficients: [...coefficients],
          lower: factor.lower.to2DArray(),
        });
      }
      // A step that leaves the family's range is shortened.
      for (let halving = 0; halving < 40 && !Number.isFinite(total(next.map(mean))); halving++)
        next = next.map((value, at) => (value + etas[at]) / 2);
      [etas, last] = [next, now];
    }
    throw new InputError(`The ${family} GLM does not converge. Give a lower degree, or another family or link.`);
  }

  /** In the order of the terms: 1, each input, then each product of two, and so on. */
  get coefficients(): number[] {
    return [...this.model.coefficients];
  }

  get dispersion(): number {
    return FAMILIES[this.model.family].hasDispersion ? this.model.pearson : 1;
  }

  get standardErrors(): number[] {
    return this.factor
      .inverse()
      .diag()
      .map((variance) => Math.sqrt(this.dispersion * variance));
  }

  residuals(inputs: MatrixLike, observed: ArrayLike<number>): Record<"pearson" | "deviance", Float64Array> {
    const { family, alpha } = this.model;
    const { variance, deviance }: Family = FAMILIES[family];
    const { mean } = this.predict(inputs);
    return {
      pearson: mean.map((value, at) => (observed[at] - value) / Math.sqrt(variance(value, alpha))),
      deviance: mean.map(
        (value, at) => Math.sign(observed[at] - value) * Math.sqrt(Math.max(0, deviance(observed[at], value, alpha))),
      ),
    };
  }

  /** The variances always use Pearson's dispersion, so they hold for outputs that scatter more or less than their family. */
  predict(inputs: MatrixLike): ScalarPrediction {
    const { family, link, alpha, basis, coefficients, pearson } = this.model;
    const design = evaluateBasis(basis, asMatrix(inputs, "The inputs"));
    const mean = Float64Array.from(rowsOf(design), (row) => LINKS[link].mean(dot(row, coefficients)));
    return {
      mean,
      variance: Float64Array.from(
        rowsOf(this.factor.whiten(design)),
        (row, at) => pearson * dot(row, row) * LINKS[link].slope(mean[at]) ** 2,
      ),
      scatter: mean.map((value) => pearson * (FAMILIES[family] as Family).variance(value, alpha)),
    };
  }

  toJSON(): GlmModel {
    return this.model;
  }

  static restore(stored: unknown): Glm {
    return new Glm(stored as GlmModel);
  }
}

export class GlmWithResidual implements ScalarRegressor {
  constructor(
    readonly trend: Glm,
    readonly residual: GpPosterior,
  ) {}

  predict(inputs: Matrix): ScalarPrediction {
    const [{ mean }, rest] = [this.trend.predict(inputs), this.residual.predict(inputs)];
    return { ...rest, mean: mean.map((value, at) => value + rest.mean[at]) };
  }

  toJSON(): unknown {
    return [this.trend.toJSON(), this.residual.toJSON()];
  }

  static restore(stored: unknown): GlmWithResidual {
    const [trend, residual] = stored as unknown[];
    return new GlmWithResidual(Glm.restore(trend), GpPosterior.restore(residual));
  }
}

const isPlain = ({ family = "gaussian", link = "identity", intercept = true }: GlmOptions): boolean =>
  family !== "gaussian" || link !== "identity" || !intercept;

export function glm(options: GlmOptions = {}): EmulatorTool {
  return {
    kind: "glm",
    needsPlainOutputs: isPlain(options),
    fit: (training) => PerOutput.fit(training, ({ inputs, outputs }) => Glm.fit(inputs, outputs, options)),
  };
}

/** The residuals have lost a degree of freedom to each term. A vague prior on the terms stops that from shrinking the noise. */
const VAGUENESS = 100;

/** A GLM, with a Gaussian process on its residuals. */
export function glmWithGp(options: GlmOptions & Pick<GpOptions, "kernel"> = {}): EmulatorTool {
  return {
    kind: "glm_gp",
    mostPoints: MOST_GP_POINTS,
    needsPlainOutputs: isPlain(options),
    fit: (training) =>
      PerOutput.fit<GlmWithResidual>(training, (one, earlier) => {
        const trend = Glm.fit(one.inputs, one.outputs, options);
        const outputs = trend.predict(one.inputs).mean.map((mean, at) => one.outputs[at] - mean);
        // The same terms as its trend let it count the uncertainty of the coefficients.
        const basis = basisFor(one.inputs, trend.toJSON().basis.terms);
        const model = gpModel({ ...one, outputs }, options.kernel ?? "matern52", basis);
        return new GlmWithResidual(
          trend,
          fitGp(
            { ...model, trendVariance: VAGUENESS * model.trendVariance },
            {
              scales: basis.scales,
              start: earlier?.residual.hyperparameters,
            },
          ),
        );
      }),
  };
}
