// The vocabulary of lane kernels. A lane kernel is ordinary TypeScript, written for one value at a time. The build
// (scripts/vectorise) translates it to AssemblyScript in which each Real is a SIMD vector of LANES neighbouring
// values, and KernelMemory runs that. Called directly, the same source runs with one lane.
//
// Lanes cannot branch apart. Choose between values with `condition ? a : b`, and skip work with `if (any(condition))`.
// docs/kernels.md lists the rest of the subset.

/** One number in each lane. */
export type Real = number;
/** One truth value in each lane: what comparing Reals gives. */
export type Mask = boolean;
/** An index or a count, the same in every lane. An unannotated whole number is an Int. */
export type Int = number;
/** `values[at]` is element `at` in the first lane, `at + 1` in the second, and so on. */
export type Reals = Float64Array;
/** Like Reals, but stored in the run's float type. Every kernel that touches one must be a `float32Kernel`. */
export type Floats = Float64Array;
/** `table[k]` is element k in every lane. Read only. A float32 kernel reads a copy, made when it is bound. */
export type Table = Float64Array;
/** Results of `accumulate` and `maximise`. */
export type Totals = Float64Array;
/** Working space in which each index holds its own Real. Its contents are undefined until written. */
export type PerLevel = Float64Array;

/** A function that the build has compiled under `kernelName`, which a minifier leaves alone. */
export type Kernel<Arguments extends unknown[]> = ((...values: Arguments) => void) & { readonly kernelName: string };

/** Marks a kernel for the build, in any file: `const condense = kernel("condense", (scheme: Condensation): void => {})`. */
export function kernel<Arguments extends unknown[]>(
  kernelName: string,
  body: (...values: Arguments) => void,
): Kernel<Arguments> {
  return Object.assign(body, { kernelName });
}

/** A kernel that is also compiled with four float32 lanes, which convert as they load and store. */
export const float32Kernel: typeof kernel = kernel;

export const LANES: Int = 1;
/** The length of a PerLevel. */
export const MOST_INTERFACES = 33;

/** The SIMD form holds what was last left there. NaN makes a read before any write show in the plain form. */
export const perLevel = (): PerLevel => new Float64Array(MOST_INTERFACES).fill(Number.NaN);
/** The number of the thread that runs the kernel. */
export const thread = (): Int => 0;
export const any = (condition: Mask): boolean => condition;
/** An Int has no -0, and adding zero removes it. */
export const toReal = (index: Int): Real => index + 0;

/** Both return `a` if either argument is NaN. */
export const min = (a: Real, b: Real): Real => (b < a ? b : a);
export const max = (a: Real, b: Real): Real => (a < b ? b : a);
export const abs = (x: Real): Real => Math.abs(x);
export const sqrt = (x: Real): Real => Math.sqrt(x);
/** The SIMD form limits x to ±700, or ±80 in float32. */
export const exp = (x: Real): Real => Math.exp(x);
/** For positive, finite x that is not subnormal. */
export const log = (x: Real): Real => Math.log(x);

/** Linear interpolation at a fractional index, from 0 to the last index but one. */
export function lookup(table: Table, position: Real): Real {
  const index = position | 0;
  return table[index] + (position - index) * (table[index + 1] - table[index]);
}

/** Adds every lane to `totals[index]`. */
export function accumulate(totals: Totals, index: Int, value: Real): void {
  totals[index] += value;
}

/** Raises `totals[index]` to the largest lane. */
export function maximise(totals: Totals, index: Int, value: Real): void {
  totals[index] = Math.max(totals[index], value);
}
