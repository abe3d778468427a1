import { InputError } from "../../errors.js";
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import {
  addScaled,
  blockDiagonal,
  dot,
  Matrix,
  type MatrixLike,
  meanRow,
  rowsOf,
  toMatrix,
} from "../../numerics/linear-algebra/matrix.js";
import { covarianceOf } from "../../numerics/linear-algebra/products.js";
import type { Random } from "../../numerics/random.js";
import { logGamma } from "../../numerics/special-functions.js";

/** The distribution of one or more unconstrained numbers. */
export interface Distribution {
  readonly mean: Float64Array;
  readonly covariance: Matrix;
  /** As a TOML file has it. */
  readonly expression: string;
  draw(random: Random): ArrayLike<number>;
  /** At the numbers that start from `first`. */
  logDensity(u: ArrayLike<number>, first: number): number;
}

const LOG_TWO_PI = Math.log(2 * Math.PI);

function scalar(
  expression: string,
  rule: [isMet: boolean, text: string],
  mean: number,
  variance: number,
  draw: (random: Random) => number,
  logDensity: (u: number) => number,
): Distribution {
  if (!(rule[0] && Number.isFinite(mean + variance)))
    throw new InputError(`${expression} is not possible. Give ${rule[1]}.`);
  return {
    expression,
    mean: Float64Array.of(mean),
    covariance: new Matrix([[variance]]),
    draw: (random) => [draw(random)],
    logDensity: (u, first) => logDensity(u[first]),
  };
}

const normalLogDensity = (u: number, mean: number, sd: number): number =>
  -0.5 * (((u - mean) / sd) ** 2 + LOG_TWO_PI) - Math.log(sd);

export function normal(mean: number, sd: number): Distribution {
  return scalar(
    `Normal(${mean}, ${sd})`,
    [sd > 0, "a finite mean, and a standard deviation above zero"],
    mean,
    sd * sd,
    (random) => mean + sd * random.normal(),
    (u) => normalLogDensity(u, mean, sd),
  );
}

/** The arguments are those of the logarithm. */
export function logNormal(mean: number, sd: number): Distribution {
  const centre = Math.exp(mean + (sd * sd) / 2);
  return scalar(
    `LogNormal(${mean}, ${sd})`,
    [sd > 0, "the logarithm's mean, and its standard deviation, above zero"],
    centre,
    centre ** 2 * Math.expm1(sd * sd),
    (random) => Math.exp(mean + sd * random.normal()),
    (u) => (u > 0 ? normalLogDensity(Math.log(u), mean, sd) - Math.log(u) : -Infinity),
  );
}

export function gamma(shape: number, scale: number): Distribution {
  return scalar(
    `Gamma(${shape}, ${scale})`,
    [shape > 0 && scale > 0, "a shape and a scale above zero"],
    shape * scale,
    shape * scale ** 2,
    (random) => scale * random.gamma(shape),
    (u) => (u > 0 ? (shape - 1) * Math.log(u / scale) - u / scale - logGamma(shape) - Math.log(scale) : -Infinity),
  );
}

export function uniform(lower: number, upper: number): Distribution {
  return scalar(
    `Uniform(${lower}, ${upper})`,
    [lower < upper, "finite bounds, with the lower first"],
    (lower + upper) / 2,
    (upper - lower) ** 2 / 12,
    (random) => lower + (upper - lower) * random.uniform(),
    (u) => (u >= lower && u <= upper ? -Math.log(upper - lower) : -Infinity),
  );
}

/** A matrix as Julia writes it. The last semicolon keeps a single row a matrix. */
const written = (matrix: Matrix): string =>
  `[${rowsOf(matrix)
    .map((row) => row.join(" "))
    .join("; ")}${matrix.rows === 1 ? ";" : ""}]`;

/** Refuses a covariance that is not symmetric and positive definite. `what` names it. */
export function factorCovariance(covariance: Matrix, what: string): Cholesky {
  if (!covariance.isSquare())
    throw new InputError(
      `${what} has ${covariance.rows} rows and ${covariance.columns} columns. Give a square matrix.`,
    );
  const rows = rowsOf(covariance);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < i; j++) {
      if (Math.abs(rows[i][j] - rows[j][i]) > 1e-6 * Math.sqrt(rows[i][i] * rows[j][j]))
        throw new InputError(`${what} is not symmetric, at row ${i + 1} and column ${j + 1}. Give a covariance.`);
    }
  }
  const factor = Cholesky.tryOf(covariance);
  if (factor) return factor;
  throw new InputError(`${what} is not positive definite. Add a small variance to its diagonal.`);
}

function gaussianLogDensity(mean: Float64Array, factor: Cholesky): Distribution["logDensity"] {
  const constant = factor.logDeterminant + mean.length * LOG_TWO_PI;
  return (u, first) => {
    const white = factor.whitenVector(mean.map((value, at) => u[first + at] - value));
    return -0.5 * (dot(white, white) + constant);
  };
}

export function mvNormal(means: ArrayLike<number>, covariances: MatrixLike): Distribution {
  const [mean] = rowsOf(toMatrix([means], "The mean of MvNormal"));
  const covariance = toMatrix(covariances, "The covariance of MvNormal", mean.length);
  const factor = factorCovariance(covariance, "The covariance of MvNormal");
  return {
    mean,
    covariance,
    expression: `MvNormal([${mean.join(", ")}], ${written(covariance)})`,
    draw: (random) => addScaled(factor.colourVector(random.normals(mean.length)), 1, mean),
    logDensity: gaussianLogDensity(mean, factor),
  };
}

/** Draws from the given rows. Where a density is needed, it is that of the Gaussian with their mean and covariance. */
export function samples(given: MatrixLike): Distribution {
  const points = toMatrix(given, "Samples");
  if (points.rows < 2) throw new InputError("Samples has fewer than two samples. Give more, or fix the parameter.");
  const [mean, covariance] = [meanRow(points), covarianceOf(points)];
  let density: Distribution["logDensity"] | undefined;
  return {
    mean,
    covariance,
    expression: `Samples(${written(points.transpose())})`,
    draw: (random) => rowsOf(points)[random.integer(points.rows)],
    logDensity(u, first) {
      density ??= gaussianLogDensity(mean, factorCovariance(covariance, "The covariance of Samples"));
      return density(u, first);
    },
  };
}

/** Independent distributions, one after another. */
export function vectorOf(parts: readonly Distribution[]): Distribution {
  if (parts.length === 0) throw new InputError("The list of distributions is empty. Give at least one.");
  return {
    mean: Float64Array.from(parts.flatMap(({ mean }) => [...mean])),
    covariance: blockDiagonal(parts.map(({ covariance }) => covariance)),
    expression: `VectorOfParameterized([${parts.map(({ expression }) => expression).join(", ")}])`,
    draw: (random) => parts.flatMap((part) => Array.from(part.draw(random))),
    logDensity(u, start) {
      let sum = 0;
      let first = start;
      for (const part of parts) {
        sum += part.logDensity(u, first);
        first += part.mean.length;
      }
      return sum;
    },
  };
}
