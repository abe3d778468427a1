import { exp, type Floats, type Int, LANES, type Real, type Reals } from "../lanes.js";
import { type GridState, type Layout, scratchRow, type VolumeRows } from "./layout.js";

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

export interface GridLevels {
  readonly layout: Layout;
  readonly filter: TimeFilter;
  readonly previous: GridState;
  readonly current: GridState;
  readonly next: VolumeRows;
  readonly nextLogPressure: Floats;
}

/** @float32 */
export function filterGrid({ layout, filter, previous, current, next, nextLogPressure }: GridLevels, row: Int): void {
  const start = row * layout.rowStride;
  const shift = scratchRow(layout, row) * layout.scratchStride - start;
  const surface = scratchRow(layout, row) * layout.surfaceScratchStride;
  for (let at = start; at < start + layout.levels.count * layout.columns; at += LANES) {
    filterValue(filter, previous.u, current.u, at, next.u[at + shift]);
    filterValue(filter, previous.v, current.v, at, next.v[at + shift]);
    filterValue(filter, previous.temperature, current.temperature, at, next.temperature[at + shift]);
    filterValue(filter, previous.vapour, current.vapour, at, next.vapour[at + shift]);
  }
  for (let i = 0, at = row * layout.surfaceStride; i < layout.columns; i += LANES, at += LANES) {
    filterValue(filter, previous.logPressure, current.logPressure, at, nextLogPressure[surface + i]);
  }
}

export function updatePressures({ layout, previous, current }: GridLevels, row: Int): void {
  for (let i = 0; i < layout.columns; i += LANES) {
    previous.pressure[row * layout.columns + i] = exp(previous.logPressure[row * layout.surfaceStride + i]);
    current.pressure[row * layout.columns + i] = exp(current.logPressure[row * layout.surfaceStride + i]);
  }
}
