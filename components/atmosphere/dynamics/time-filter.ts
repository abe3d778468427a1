import type { Int, Real, Reals } from "../../../src/simd/lanes.js";

/**
 * The Robert-Asselin-Williams filter (Williams 2009), which damps leapfrog's computational mode. With
 * d = (nu / 2) (X- - 2 X + X+), it adds alpha d to X and (alpha - 1) d to X+.
 */
export interface TimeFilter {
  /** The multiples of X- - 2 X + X+ that go to X and to X+. */
  readonly middleShare: Real;
  readonly nextShare: Real;
}

/** Filters, and moves the time levels along: `previous` becomes the filtered X, and `current` the filtered X+. */
export function filterValue(filter: TimeFilter, previous: Reals, current: Reals, at: Int, next: Real): void {
  const middle = current[at];
  const curvature = previous[at] - 2 * middle + next;
  previous[at] = middle + filter.middleShare * curvature;
  current[at] = next + filter.nextShare * curvature;
}
