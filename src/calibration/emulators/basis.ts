import { InputError } from "../../errors.js";
import { columnOf, Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";

/** Products of the inputs, once those are centred and scaled. A term lists its factors: [] is 1, and [0, 0, 2] is x0^2 x2. */
export interface Basis {
  readonly centres: readonly number[];
  readonly scales: readonly number[];
  readonly terms: readonly (readonly number[])[];
}

const MOST_TERMS = 5000;

export function polynomialTerms(inputs: number, degree: number): number[][] {
  if (!(Number.isInteger(degree) && degree >= 0))
    throw new InputError(`A polynomial of degree ${degree} is not possible. Give a whole number from 0.`);
  const terms: number[][] = [[]];
  for (const term of terms) {
    if (terms.length > MOST_TERMS)
      throw new InputError(`Degree ${degree} in ${inputs} inputs has over ${MOST_TERMS} terms. Give a lower degree.`);
    for (let next = term.at(-1) ?? 0; term.length < degree && next < inputs; next++) terms.push([...term, next]);
  }
  return terms;
}

/** The standard deviation; or 1 for values that do not vary beyond rounding. */
export function spreadOf(values: ArrayLike<number>): number {
  const spread = Math.sqrt(varianceOf(values));
  return spread > 1e-14 * Math.abs(meanOf(values)) ? spread : 1;
}

/** With `scales`, it gives the inputs zero mean and unit variance first. */
export function basisFor(inputs: Matrix, terms: Basis["terms"], scales = true): Basis {
  const columns = indices(inputs.columns).map((at) => columnOf(inputs, at));
  return {
    terms,
    centres: columns.map((values) => (scales ? meanOf(values) : 0)),
    scales: columns.map((values) => (scales ? spreadOf(values) : 1)),
  };
}

export function evaluateTerms({ centres, scales, terms }: Basis, point: Float64Array, values: Float64Array): void {
  for (let at = 0; at < terms.length; at++) {
    const term = terms[at];
    values[at] = 1;
    for (let factor = 0; factor < term.length; factor++)
      values[at] *= (point[term[factor]] - centres[term[factor]]) / scales[term[factor]];
  }
}

export function evaluateBasis(basis: Basis, inputs: Matrix): Matrix {
  const design = new Matrix(inputs.rows, basis.terms.length);
  for (const [row, values] of rowsOf(design).entries()) evaluateTerms(basis, rowsOf(inputs)[row], values);
  return design;
}
