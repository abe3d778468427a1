import { type Floats, type Int, type Reals, type Table, thread } from "../../../src/simd/lanes.js";
import { ROWS_PER_THREAD } from "../../../src/simd/working-rows.js";

/** The arrays of SigmaLevels, which documents them. */
export interface Levels {
  readonly count: Int;
  readonly half: Table;
  readonly full: Table;
  readonly logFull: Table;
  readonly thickness: Table;
  readonly perThickness: Table;
  readonly logThickness: Table;
  readonly alpha: Table;
}

/**
 * Where things lie. Column i of a row is at `row * longitudeCount + i` in a field, and on level k at
 * `row * rowStride + k * longitudeCount + i` in a volume. ln ps and its derivatives have rows `surfaceStride` apart.
 */
export interface Layout {
  readonly levels: Levels;
  readonly longitudeCount: Int;
  readonly rowStride: Int;
  readonly surfaceStride: Int;
  /** The same two strides in arrays of Floats, which hold only the two rows that each thread is working on. */
  readonly scratchStride: Int;
  readonly surfaceScratchStride: Int;
}

/** Where a row lies in an array of Floats. There are half as many rows as longitudes. */
export function scratchRow(layout: Layout, row: Int): Int {
  return ROWS_PER_THREAD * thread() + (4 * row < layout.longitudeCount ? 0 : 1);
}

/** Where the row that this thread is working on starts, in a volume that holds no others. */
export function workingRow(layout: Layout): Int {
  return ROWS_PER_THREAD * thread() * layout.rowStride;
}

/** What to add to an index in the working row, to find the same point in a volume of the whole grid. */
export function gridShift(layout: Layout, row: Int): Int {
  return row * layout.rowStride - workingRow(layout);
}

/** The fields of Volumes, on their way to or from a transform. */
export interface VolumeRows {
  readonly u: Floats;
  readonly v: Floats;
  readonly temperature: Floats;
  readonly vapour: Floats;
}

export interface StateRows extends VolumeRows {
  readonly logPressure: Floats;
}

/** `vapour` is specific humidity times surface pressure, in Pa. In flux form its transport conserves water. */
export interface Volumes {
  readonly u: Reals;
  readonly v: Reals;
  readonly temperature: Reals;
  readonly vapour: Reals;
}

/** One time level on the grid. */
export interface GridState extends Volumes {
  readonly logPressure: Reals;
  readonly pressure: Reals;
}

/** One time level, or a tendency, as spherical harmonics. */
export interface SpectralState {
  readonly vorticity: Reals;
  readonly divergence: Reals;
  readonly temperature: Reals;
  readonly vapour: Reals;
  readonly logPressure: Reals;
}
