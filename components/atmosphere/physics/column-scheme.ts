import { RADIANS_PER_DEGREE } from "../../../src/grids/sphere.js";
import { workingRow } from "../dynamics/layout.js";
import { COLUMN_FLUXES, type SchemeFactory, SURFACE_INPUTS } from "./columns.js";

/** One column of air, top level first. A scheme changes the first four arrays in place, and sets the fluxes that it causes. */
export interface Column {
  /** K */
  readonly temperature: Float64Array;
  /** kg/kg */
  readonly humidity: Float64Array;
  /** m/s */
  readonly u: Float64Array;
  readonly v: Float64Array;
  /** Pa */
  readonly pressure: Float64Array;
  /** Above the ground, m. */
  readonly height: Float64Array;
  /** Of each layer, kg m-2. */
  readonly mass: Float64Array;
  /** Radians. */
  readonly latitude: number;
  readonly longitude: number;
  /** Seconds since the start date, and the span over which to act. */
  readonly time: number;
  readonly dt: number;
  readonly surface: Readonly<Record<(typeof SURFACE_INPUTS)[number], number>>;
  /** Means over `dt`, in kg m-2 s-1 and W m-2. Each starts at zero. */
  readonly fluxes: Record<(typeof COLUMN_FLUXES)[number], number>;
}

export type ColumnScheme = (column: Column) => void;

const STATE = ["temperature", "humidity", "u", "v"] as const;
const zeros = <Name extends string>(names: readonly Name[]): Record<Name, number> =>
  Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;

/** Runs a user's function on one column after another. */
export function columnScheme(name: string, apply: ColumnScheme): SchemeFactory {
  return ({ grid, thermodynamics }, columns) => {
    const { levels } = columns.layout;
    const profile = (): Float64Array => new Float64Array(levels.count);
    const column = {
      temperature: profile(),
      humidity: profile(),
      u: profile(),
      v: profile(),
      pressure: profile(),
      height: profile(),
      mass: profile(),
      latitude: 0,
      longitude: 0,
      time: 0,
      dt: columns.dt,
      surface: zeros(SURFACE_INPUTS),
      fluxes: zeros(COLUMN_FLUXES),
    };
    return {
      name,
      isScript: true,
      prepare(time) {
        column.time = time;
      },
      applyRow(row) {
        for (let i = 0, cell = row * grid.columns; i < grid.columns; i++, cell++) {
          const top = workingRow(columns.layout) + i;
          for (let k = 0, at = top; k < levels.count; k++, at += grid.columns) {
            for (const field of STATE) column[field][k] = columns[field][at];
            column.height[k] = columns.height[at];
            column.pressure[k] = levels.full[k] * columns.surfacePressure[cell];
            column.mass[k] = (levels.thickness[k] * columns.surfacePressure[cell]) / thermodynamics.gravity;
          }
          column.latitude = grid.latitudeOf(cell) * RADIANS_PER_DEGREE;
          column.longitude = grid.longitudeOf(cell) * RADIANS_PER_DEGREE;
          for (const input of SURFACE_INPUTS) column.surface[input] = columns.surface[input][cell];
          apply(column);
          for (const field of STATE)
            for (let k = 0; k < levels.count; k++) columns[field][top + k * grid.columns] = column[field][k];
          for (const flux of COLUMN_FLUXES) {
            columns.fluxes[flux][cell] += column.fluxes[flux];
            column.fluxes[flux] = 0;
          }
        }
      },
    };
  };
}
