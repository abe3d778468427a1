import type { Field, Grid } from "../../src/grids/grid.js";
import type { TimeAxis } from "../../src/io/netcdf/time-axis.js";
import type { Timeline } from "../../src/time/timeline.js";
import type { InputName } from "./inputs.js";

/** One input's maps, on their own grid and in the model's units. NaN means missing. */
export interface InputRecords {
  readonly name: InputName;
  /** Where they come from, for messages. Inputs with the same path and shape share a regridder. */
  readonly path: string;
  readonly grid: Grid;
  readonly time: TimeAxis | undefined;
  readonly records: number;
  read(record: number): Field;
  /** Tells the user how the records are used. A correction is a reading that differs from the plain numbers. */
  note?(message: string, isCorrection?: boolean): void;
  /** Throws an InputError that names the input. */
  refuse(problem: string): never;
}

/** Where a simulation gets its boundary data: files in Node, and whatever a page has fetched in a browser. */
export interface BoundaryData {
  /** With `bundledVariable`, that variable of the bundled data, whatever the settings say. */
  open(name: InputName, bundledVariable?: string): InputRecords;
  /** The series that `co2_file` names, in ppm by seconds since the start date. */
  co2Series(timeline: Timeline, tEnd: number): (t: number) => number;
}
