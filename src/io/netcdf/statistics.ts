import { advanceIndex, product } from "./raw.js";
import type { Variable } from "./variable.js";

/** Unweighted, over the values that are not missing; null if there are none. */
export interface Statistics {
  readonly min: number | null;
  readonly max: number | null;
  readonly mean: number | null;
  readonly missing: number;
}

const SLAB_VALUES = 2_000_000;
/** A NetCDF-4 header can claim any size without storing it, and reading that would never end. */
const MOST_VALUES = 2e10;

/** Reads the variable a slab at a time. */
export function statisticsOf(variable: Variable): Statistics {
  const { shape } = variable;
  const total = product(shape);
  if (total > MOST_VALUES)
    variable.refuse(`claims ${total} values, and the limit is ${MOST_VALUES}. Check the file, or split it.`);
  const slab = shape.map((length, axis) =>
    Math.max(1, Math.min(length, Math.floor(SLAB_VALUES / product(shape.slice(axis + 1))))),
  );
  const slabCounts = shape.map((length, axis) => Math.ceil(length / slab[axis]));
  const index = shape.map(() => 0);
  let [min, max, sum, count] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0];
  for (let hasMore = total > 0; hasMore; hasMore = advanceIndex(index, slabCounts)) {
    const start = index.map((step, axis) => step * slab[axis]);
    const values = variable.read(
      start,
      slab.map((length, axis) => Math.min(length, shape[axis] - start[axis])),
    );
    for (let at = 0; at < values.length; at++) {
      if (Number.isNaN(values[at])) continue;
      min = Math.min(min, values[at]);
      max = Math.max(max, values[at]);
      sum += values[at];
      count++;
    }
  }
  return count > 0
    ? { min, max, mean: sum / count, missing: total - count }
    : { min: null, max: null, mean: null, missing: total };
}
