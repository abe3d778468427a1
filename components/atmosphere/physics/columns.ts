import type { NamedArrays } from "../../../src/coupler/component.js";
import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import { float32Kernel, type Int, kernel, LANES, type Real, type Reals } from "../../../src/simd/lanes.js";
import { ROWS_PER_THREAD } from "../../../src/simd/working-rows.js";
import { type Air, saturationHumidity } from "../../../src/thermodynamics/saturation.js";
import { type GridState, gridShift, type Layout, scratchRow, type VolumeRows, workingRow } from "../dynamics/layout.js";
import type { RadiativeSolution } from "./radiation/held-radiation.js";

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

/** What the coupler says of the surface. */
export interface SurfaceBelow {
  readonly surface_temperature: Reals;
  readonly surface_albedo: Reals;
  readonly surface_direct_albedo: Reals;
  readonly surface_emissivity: Reals;
  readonly turbulent_energy_flux: Reals;
  readonly turbulent_moisture_flux: Reals;
  readonly momentum_flux_u: Reals;
  readonly momentum_flux_v: Reals;
}

/** What the schemes report, in kg m-2 s-1 and W m-2. Schemes add to these. */
export interface ColumnFluxes {
  readonly liquid_precipitation: Reals;
  readonly snow_precipitation: Reals;
  readonly convective_precipitation: Reals;
  readonly shortwave_down: Reals;
  /** The part of `shortwave_down` that comes straight from the sun. */
  readonly shortwave_direct: Reals;
  readonly longwave_down: Reals;
  readonly shortwave_up: Reals;
  readonly longwave_up: Reals;
  readonly toa_shortwave_down: Reals;
  readonly toa_shortwave_up: Reals;
  readonly toa_longwave_up: Reals;
  /** Energy from outside the system other than radiation, as in a relaxation. */
  readonly external_heating: Reals;
}

/** Columns, top level first, on which each scheme works in place. The volumes hold only each thread's `workingRow`. */
export interface Columns {
  readonly air: Air;
  readonly layout: Layout;
  /** The span over which a scheme is applied, s. */
  readonly dt: Real;
  /** Volumes: K, kg/kg, m/s, and m above the ground. */
  readonly temperature: Reals;
  readonly humidity: Reals;
  readonly u: Reals;
  readonly v: Reals;
  readonly height: Reals;
  /** The saturation humidity, once `updateSaturation` has been called. */
  readonly saturation: Reals;
  /** Pa */
  readonly surfacePressure: Reals;
  readonly sinLatitude: Reals;
  readonly surface: SurfaceBelow;
  readonly fluxes: ColumnFluxes;
  /** The mass of air that a surface flux reaches within `dt`, kg m-2. The boundary-layer scheme sets it. */
  readonly responseMass: Reals;
  /** Vapour that a column was given to make up for the errors of transport, kg m-2. */
  readonly borrowed: Reals;
  /** For the clouds, from convection: its rain in kg m-2 s-1, and the number of the highest level that it reaches. */
  readonly convectiveRain: Reals;
  readonly convectiveTop: Reals;
}

/** Integrates the hydrostatic equation. */
export function updateHeights({ air, layout, temperature, humidity, height }: Columns): void {
  const { levels, columns } = layout;
  const metresPerKelvin = air.gasConstant / air.gravity;
  for (let i = 0; i < columns; i += LANES) {
    let below: Real = 0;
    for (let k = levels.count - 1, at = workingRow(layout) + k * columns + i; k >= 0; k--, at -= columns) {
      const scaleHeight = metresPerKelvin * temperature[at] * (1 + air.virtualFactor * humidity[at]);
      height[at] = below + levels.alpha[k] * scaleHeight;
      below += levels.logThickness[k] * scaleHeight;
    }
  }
}

export const updateSaturation = float32Kernel(
  "updateSaturation",
  ({ air, layout, temperature, surfacePressure, saturation }: Columns, row: Int): void => {
    const { levels, columns } = layout;
    for (let k = 0; k < levels.count; k++) {
      const sigma = levels.full[k];
      for (let i = 0, at = workingRow(layout) + k * columns; i < columns; i += LANES, at += LANES)
        saturation[at] = saturationHumidity(air, temperature[at], sigma * surfacePressure[row * columns + i]);
    }
  },
);

export interface PhysicsLink {
  readonly columns: Columns;
  /** The time level that the physics starts from. */
  readonly state: GridState;
  /** What the physics has changed, on the whole grid. */
  readonly changes: VolumeRows;
  readonly forcing: VolumeRows;
}

export const loadColumns = kernel("loadColumns", ({ columns: target, state }: PhysicsLink, row: Int): void => {
  const { layout } = target;
  const { levels, columns } = layout;
  const shift = gridShift(layout, row);
  for (let i = 0; i < columns; i += LANES) {
    const perPressure = 1 / state.pressure[row * columns + i];
    target.surfacePressure[row * columns + i] = state.pressure[row * columns + i];
    for (let k = 0, at = workingRow(layout) + i; k < levels.count; k++, at += columns) {
      target.u[at] = state.u[at + shift];
      target.v[at] = state.v[at + shift];
      target.temperature[at] = state.temperature[at + shift];
      target.humidity[at] = state.vapour[at + shift] * perPressure;
    }
  }
  updateHeights(target);
});

/** Turns `humidity` back into vapour, so that the result can be measured and compared with the state. */
export const weighHumidity = kernel(
  "weighHumidity",
  ({ columns: { layout, humidity, surfacePressure } }: PhysicsLink, row: Int): void => {
    const { levels, columns } = layout;
    for (let k = 0; k < levels.count; k++) {
      for (let i = 0; i < columns; i += LANES)
        humidity[workingRow(layout) + k * columns + i] *= surfacePressure[row * columns + i];
    }
  },
);

export const takeChanges = float32Kernel(
  "takeChanges",
  ({ columns: { layout, u, v, temperature, humidity }, state, changes }: PhysicsLink, row: Int): void => {
    const start = workingRow(layout);
    const shift = gridShift(layout, row);
    for (let at = start; at < start + layout.levels.count * layout.columns; at += LANES) {
      changes.u[at + shift] = u[at] - state.u[at + shift];
      changes.v[at + shift] = v[at] - state.v[at + shift];
      changes.temperature[at + shift] = temperature[at] - state.temperature[at + shift];
      changes.vapour[at + shift] = humidity[at] - state.vapour[at + shift];
    }
  },
);

export const addChanges = float32Kernel(
  "addChanges",
  ({ columns: { layout }, changes, forcing }: PhysicsLink, row: Int, perLeap: Real): void => {
    const start = row * layout.rowStride;
    const shift = scratchRow(layout, row) * layout.scratchStride - start;
    for (let at = start; at < start + layout.levels.count * layout.columns; at += LANES) {
      forcing.u[at + shift] += changes.u[at] * perLeap;
      forcing.v[at + shift] += changes.v[at] * perLeap;
      forcing.temperature[at + shift] += changes.temperature[at] * perLeap;
      forcing.vapour[at + shift] += changes.vapour[at] * perLeap;
    }
  },
);
