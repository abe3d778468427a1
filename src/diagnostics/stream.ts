import type { OutputFolder } from "../coupler/catalogue.js";
import type { DiagnosticVariable, SigmaCoordinate } from "../coupler/variable.js";
import type { Grid } from "../grids/grid.js";
import type { Axis } from "../grids/lat-lon-grid.js";

export type StreamVariable = Pick<
  DiagnosticVariable,
  "shortName" | "longName" | "units" | "standardName" | "positive" | "comment"
> & {
  readonly cellMethods: string;
};

/** What one output file holds. */
export interface StreamLayout {
  readonly folder: OutputFolder;
  /** The file's name, without `.nc`. */
  readonly name: string;
  readonly variables: readonly StreamVariable[];
  /** Absent for a column, and for a series of global numbers. */
  readonly grid?: Grid;
  readonly pressures?: readonly number[];
  readonly modelLevels?: SigmaCoordinate;
  readonly heights?: Axis;
  /** An instant has no time bounds. */
  readonly isInstant: boolean;
}

/** Where a diagnostic's records go. */
export interface OutputStream {
  /** Writes record number `index`, for the time from `start` to `end`. `values` is [variable][level][cell]. */
  write(index: number, start: number, end: number, values: Float64Array): void;
}

export function valuesPerVariable({ grid, pressures, modelLevels, heights }: StreamLayout): number {
  return (grid?.size ?? 1) * (pressures?.length ?? modelLevels?.full.length ?? heights?.centres.length ?? 1);
}
