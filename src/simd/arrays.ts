// Whole-array operations. Lengths are multiples of LANES.
import { accumulate, type Int, kernel, LANES, type Real, type Reals, type Totals } from "./lanes.js";

export const copyValues = kernel("copyValues", (target: Reals, source: Reals, length: Int): void => {
  for (let at = 0; at < length; at += LANES) target[at] = source[at];
});

export const fillValues = kernel("fillValues", (target: Reals, value: Real, length: Int): void => {
  for (let at = 0; at < length; at += LANES) target[at] = value;
});

/** target = a x + b y */
export const combineLinearly = kernel(
  "combineLinearly",
  (target: Reals, a: Real, x: Reals, b: Real, y: Reals, length: Int): void => {
    for (let at = 0; at < length; at += LANES) target[at] = a * x[at] + b * y[at];
  },
);

/** Adds fraction times field. The field is not used where the fraction is zero, so it may hold NaN there. */
export const addWeighted = kernel("addWeighted", (target: Reals, fraction: Reals, field: Reals, length: Int): void => {
  for (let at = 0; at < length; at += LANES) target[at] += fraction[at] !== 0 ? fraction[at] * field[at] : 0;
});

/** Adds the sum of weights times fraction times field to `total[0]`, a run at a time to keep the rounding small. */
export const sumWeighted = kernel(
  "sumWeighted",
  (total: Totals, weights: Reals, fraction: Reals, field: Reals, length: Int, run: Int): void => {
    for (let start = 0; start < length; start += run) {
      let sum: Real = 0;
      for (let at = start; at < start + run && at < length; at += LANES)
        sum += fraction[at] !== 0 ? weights[at] * fraction[at] * field[at] : 0;
      accumulate(total, 0, sum);
    }
  },
);

/** Adds the number of NaNs and infinities to `total[0]`. */
export const countNonFinite = kernel("countNonFinite", (total: Totals, values: Reals, length: Int): void => {
  let count: Real = 0;
  for (let at = 0; at < length; at += LANES) count += values[at] * 0 === 0 ? 0 : 1;
  accumulate(total, 0, count);
});
