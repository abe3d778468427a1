import type { Field, Grid } from "../../src/grids/grid.js";
import { Regridder } from "../../src/grids/regridder.js";
import type { InputRecords } from "./boundary-data.js";

/** In place. A missing value becomes the lowest. */
export function clamp(field: Field, lowest: number, highest: number): Field {
  for (let cell = 0; cell < field.length; cell++)
    field[cell] = field[cell] > lowest ? Math.min(field[cell], highest) : lowest;
  return field;
}

export const onlyRecord = (file: InputRecords): Field =>
  file.records === 1 ? file.read(0) : file.refuse(`has ${file.records} records. Give a file with one.`);

/** Moves inputs to other grids. It keeps its regridders by source and target, since most inputs share a grid. */
export class InputRegridders {
  private readonly kept = new Map<string, Map<Grid, Regridder>>();

  from({ path, grid: source }: InputRecords, grid: Grid): Regridder {
    const key = `${path} ${source.shape}`;
    const byTarget = this.kept.get(key) ?? new Map<Grid, Regridder>();
    const regridder = byTarget.get(grid) ?? new Regridder(source, grid);
    this.kept.set(key, byTarget.set(grid, regridder));
    return regridder;
  }

  /** Refuses a file that leaves any cell without a value. */
  covering(file: InputRecords, grid: Grid, given: Field): Field {
    const field = this.from(file, grid).apply(given);
    const hole = field.findIndex(Number.isNaN);
    return hole < 0 ? field : file.refuse(`does not reach ${grid.describeCell(hole)}. Give a global field.`);
  }
}
