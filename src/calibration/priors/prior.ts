import { InputError } from "../../errors.js";
import {
  asMatrix,
  buildMatrix,
  fromRows,
  type Matrix,
  type MatrixLike,
  rowsOf,
} from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { type Constraint, noConstraint, probit } from "./constraints.js";
import { type Distribution, normal, vectorOf } from "./distributions.js";

/** Physical values by name. A parameter whose prior has several dimensions has a list. */
export type ParameterValues = Record<string, number | number[]>;

export interface ParameterPrior {
  readonly name: string;
  /** Of the unconstrained value. */
  readonly distribution: Distribution;
  /** One for every dimension, or one for each. By default none. */
  readonly constraint?: Constraint | readonly Constraint[];
  /** Its weight in the norm that sparse inversion limits. */
  readonly L1?: number;
  /** Adds L2 u^2 / 2 to the cost that the Kalman methods lower. */
  readonly L2?: number;
}

export const MOST_PARAMETERS = 1000;

/** Uniform in the physical value. */
export function uniformPrior(name: string, lower: number, upper: number): ParameterPrior {
  return { name, distribution: normal(0, 1), constraint: probit(lower, upper) };
}

/** What is known of all the parameters beforehand. A point is one vector of all their unconstrained values. */
export class Prior {
  /** One for each dimension: `name`, or `name[1]` and so on. */
  readonly labels: readonly string[];
  readonly constraints: readonly Constraint[];
  readonly mean: Float64Array;
  readonly covariance: Matrix;
  /** For each parameter, its dimensions in a point. */
  readonly slices: ReadonlyMap<string, readonly number[]>;
  private readonly joint: Distribution;

  /** `dependence` ties the parameters together, in place of their own distributions. */
  constructor(
    readonly parameters: readonly ParameterPrior[],
    readonly dependence?: { readonly distribution: Distribution; readonly stored: unknown },
  ) {
    const total = parameters.reduce((sum, { distribution }) => sum + distribution.mean.length, 0);
    if (total < 1 || total > MOST_PARAMETERS)
      throw new InputError(`There are ${total} numbers to calibrate. Give priors for 1 to ${MOST_PARAMETERS}.`);
    const slices = new Map<string, number[]>();
    const constraints: Constraint[] = [];
    for (const { name, distribution, constraint = noConstraint() } of parameters) {
      const size = distribution.mean.length;
      const own: readonly Constraint[] = "expression" in constraint ? Array(size).fill(constraint) : constraint;
      if (slices.has(name)) throw new InputError(`There are two priors for ${name}. Keep one.`);
      if (own.length !== size)
        throw new InputError(
          `${name} has ${size} dimensions and ${own.length} constraints. Give one constraint for each.`,
        );
      slices.set(
        name,
        indices(size).map((index) => constraints.length + index),
      );
      constraints.push(...own);
    }
    this.slices = slices;
    this.constraints = constraints;
    this.labels = [...slices].flatMap(([name, slice]) =>
      slice.length === 1 ? name : slice.map((_, index) => `${name}[${index + 1}]`),
    );
    this.joint = dependence?.distribution ?? vectorOf(parameters.map(({ distribution }) => distribution));
    this.mean = this.joint.mean;
    this.covariance = this.joint.covariance;
  }

  get dimension(): number {
    return this.mean.length;
  }

  /** Points, one in each row. */
  sample(count: number, seed: number | Random = 1): Matrix {
    const random = typeof seed === "number" ? new Random(seed, "prior") : seed;
    return fromRows(
      indices(count).map(() => this.joint.draw(random)),
      this.dimension,
    );
  }

  logDensity(point: ArrayLike<number>): number {
    return this.joint.logDensity(point, 0);
  }

  toPhysical(points: MatrixLike): Matrix {
    return this.mapped(points, "toPhysical");
  }

  toUnconstrained(physical: MatrixLike): Matrix {
    return this.mapped(physical, "toUnconstrained");
  }

  /** A point's physical values, by name. */
  valuesAt(point: ArrayLike<number>): ParameterValues {
    return this.byName((at) => this.constraints[at].toPhysical(point[at]));
  }

  /** Gathers a number for each dimension under the parameters' names. */
  byName(valueAt: (dimension: number) => number): ParameterValues {
    return Object.fromEntries(
      [...this.slices].map(([name, slice]) => [name, slice.length === 1 ? valueAt(slice[0]) : slice.map(valueAt)]),
    );
  }

  /** Each dimension's L1 or L2 weight; zero where there is none. */
  weights(norm: "L1" | "L2"): Float64Array {
    return Float64Array.from(
      this.parameters.flatMap((parameter) => Array(parameter.distribution.mean.length).fill(parameter[norm] ?? 0)),
    );
  }

  private mapped(points: MatrixLike, direction: "toPhysical" | "toUnconstrained"): Matrix {
    const rows = rowsOf(asMatrix(points, "The points", this.dimension));
    return buildMatrix(rows.length, this.dimension, (row, at) => this.constraints[at][direction](rows[row][at]));
  }
}
