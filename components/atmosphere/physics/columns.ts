import type { NamedArrays } from "../../../src/coupler/component.js";
import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import { type Layout, ROWS_PER_THREAD } from "../../../src/kernels/dynamics/layout.js";
import type { Columns, SurfaceBelow } from "../../../src/kernels/physics/columns.js";
import type { RadiativeSolution } from "../../../src/kernels/physics/held-radiation.js";

export const SURFACE_INPUTS = [
  "surface_temperature",
  "surface_albedo",
  "surface_direct_albedo",
  "surface_emissivity",
  "turbulent_energy_flux",
  "turbulent_moisture_flux",
  "momentum_flux_u",
  "momentum_flux_v",
] as const;

export const COLUMN_FLUXES = [
  "liquid_precipitation",
  "snow_precipitation",
  "convective_precipitation",
  "shortwave_down",
  "shortwave_direct",
  "longwave_down",
  "shortwave_up",
  "longwave_up",
  "toa_shortwave_down",
  "toa_shortwave_up",
  "toa_longwave_up",
  "external_heating",
] as const;

/** A scheme must conserve each column's energy and water, but for what it reports in `fluxes` or takes from `surface`. */
export interface PhysicsScheme {
  readonly name: string;
  /** Called once in each physics step, before any row, with the seconds since the start date and CO2 in ppm. */
  prepare?(time: number, co2: number): void;
  /** It may only call bound kernels, so that it can run on any thread, unless `isScript` is set. */
  applyRow(row: number): void;
  readonly isScript?: boolean;
  /** What it remembers from step to step, for checkpoints. */
  readonly cache?: NamedArrays;
  /** Only the built-in radiation has this. With gases come clouds and clear-sky fluxes. */
  readonly radiation?: { readonly solution: RadiativeSolution; readonly hasGases: boolean };
}

export type SchemeFactory = (context: AtmosphereContext, columns: Columns) => PhysicsScheme;

/** Working columns for the context's grid. `dt` is the span over which the schemes are applied. */
export function allocateColumns(
  { grid, memory, thermodynamics }: AtmosphereContext,
  layout: Layout,
  dt: number,
  surface: Partial<SurfaceBelow> = {},
): Columns {
  return {
    air: thermodynamics,
    layout,
    dt,
    ...memory.allocateEach(
      ["temperature", "humidity", "u", "v", "height", "saturation"],
      ROWS_PER_THREAD * memory.threadCount * layout.rowStride,
    ),
    ...memory.allocateEach(["surfacePressure", "borrowed", "convectiveRain", "convectiveTop"], grid.size),
    sinLatitude: memory.copyOf(grid.evaluate(Math.sin)),
    surface: {
      ...memory.allocateEach(
        SURFACE_INPUTS.filter((name) => !surface[name]),
        grid.size,
      ),
      ...surface,
    },
    fluxes: memory.allocateEach(COLUMN_FLUXES, grid.size),
    responseMass: memory.allocate(grid.size).fill(Number.POSITIVE_INFINITY),
  };
}
