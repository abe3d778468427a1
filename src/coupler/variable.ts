import type { Field } from "../grids/grid.js";
import type { Axis } from "../grids/lat-lon-grid.js";

/** Model levels at fixed shares of the surface pressure, top first. */
export interface SigmaCoordinate {
  readonly full: Float64Array;
  readonly half: Float64Array;
  surfacePressure(): Field;
}

/** Something that can be written out. */
export interface DiagnosticVariable {
  readonly shortName: string;
  readonly longName: string;
  readonly units: string;
  /** From the CF table. */
  readonly standardName?: string;
  readonly positive?: "up" | "down";
  readonly comment?: string;
  /** Present for a variable that has levels. */
  readonly levels?: SigmaCoordinate;
  /** In place of those, a column's layers from the ground up, m. */
  readonly heights?: Axis;
  /** Whether it is sometimes NaN, which a mean then leaves out. */
  readonly mayBeMissing?: boolean;
  /**
   * The physics scheme that gives it. Such a variable may not take the name of another.
   * @internal
   */
  readonly scheme?: string;
  /** The present values, as [level][cell]. Returns `buffer` after filling it, or a live array. NaN means missing. */
  read(buffer: Float64Array): Float64Array;
  /** d(value) / d(ln pressure), which makes the interpolation to pressure levels quadratic. */
  readSlope?(buffer: Float64Array): Float64Array;
  /** The value at pressure p beneath the lowest level, given ln(p / p_lowest). By default the lowest level's. */
  extrapolate?(lowestValue: number, lowestSlope: number, logPressureRatio: number): number;
}
