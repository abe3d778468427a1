import { InputError } from "../../errors.js";
import { buildMatrix, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";

export interface Correlations {
  /** Of parameters (rows) with outputs if `isCross`, and otherwise of outputs with each other. */
  readonly correlation: Matrix;
  readonly isCross: boolean;
  readonly members: number;
  readonly random: Random;
}

/** Damps the correlations that a small ensemble finds by chance. */
export type Localiser = (correlations: Correlations) => Matrix;

function requireRange(name: string, value: number, lowest: number, highest: number): void {
  if (!(value >= lowest && value <= highest))
    throw new InputError(`The localiser's ${name} is ${value}. Give a number from ${lowest} to ${highest}.`);
}

/** Multiplies each correlation by a factor, but not an output's with itself. */
function taper(
  { correlation, isCross }: Correlations,
  factor: (r: number, row: number, column: number) => number,
): Matrix {
  const rows = rowsOf(correlation);
  return buildMatrix(
    correlation.rows,
    correlation.columns,
    (i, j) => rows[i][j] * (!isCross && i === j ? 1 : factor(rows[i][j], i, j)),
  );
}

/** The outputs are tapered among themselves too. Otherwise what lies outside the ensemble's span is not damped, and grows. */
const byPosition =
  (factor: (offset: number) => number): Localiser =>
  (given) =>
    taper(given, (_, i, j) => factor(i - j));

/** Parameter i is informed by output i alone. */
export const delta = (): Localiser => byPosition((offset) => Number(offset === 0));

/** Parameter i is informed by the outputs within about `length` places of i. */
export function rbf(length: number): Localiser {
  requireRange("length", length, 1e-6, 1e9);
  return byPosition((offset) => Math.exp(-0.5 * (offset / length) ** 2));
}

/** Keeps each link between a parameter and an output with this probability, drawn anew in each iteration. */
export function dropout(kept: number): Localiser {
  requireRange("probability", kept, 1e-6, 1);
  return (given) => taper(given, () => (given.isCross ? Number(given.random.uniform() < kept) : kept));
}

/** Sampling error correction (Lee 2021): r becomes r |r|^power, or zero if it is smaller than `cutoff`. */
export function sec(power: number, cutoff = 0): Localiser {
  requireRange("power", power, 0, 100);
  requireRange("cutoff", cutoff, 0, 1);
  return (given) => taper(given, (r) => (Math.abs(r) < cutoff ? 0 : Math.abs(r) ** power));
}

/** The standard error of a correlation, from Fisher's transformation, in which it is 1 / sqrt(members - 3). */
function standardError(r: number, members: number): number {
  const [z, width] = [Math.atanh(r), 1 / Math.sqrt(Math.max(members - 3, 1))];
  return (Math.tanh(z + width) - Math.tanh(z - width)) / 2;
}

/** Shrinks r by r^2 / (r^2 + its standard error^2) (Flowerdew 2015). */
export function secFisher(): Localiser {
  return (given) => taper(given, (r) => (r * r) / (r * r + standardError(r, given.members) ** 2));
}

const HIGHEST_POWER = 20;

/**
 * Noise-informed covariance estimation (Vishny et al. 2024): the strongest power taper whose change to the matrix is no
 * larger than `strength` times its sampling noise. It blends neighbouring even powers, which keep a covariance definite.
 */
export function secNice(strength = 1): Localiser {
  requireRange("strength", strength, 0, 100);
  return (given) => {
    const values = given.correlation.to1DArray();
    const allowed = strength ** 2 * values.reduce((sum, r) => sum + standardError(r, given.members) ** 2, 0);
    const factor = (r: number, power: number): number =>
      r ** (2 * Math.floor(power / 2)) * (1 - ((power / 2) % 1) * (1 - r * r));
    let [low, high] = [0, HIGHEST_POWER];
    for (let halving = 0; halving < 16; halving++) {
      const power = (low + high) / 2;
      if (values.reduce((sum, r) => sum + (r * (1 - factor(r, power))) ** 2, 0) > allowed) high = power;
      else low = power;
    }
    return taper(given, (r) => factor(r, low));
  };
}
