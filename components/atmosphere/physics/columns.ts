import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import type { KernelMemory } from "../../../src/simd/kernel-memory.js";
import { float32Kernel, type Int, LANES, type Real, type Reals } from "../../../src/simd/lanes.js";
import { ROWS_PER_THREAD } from "../../../src/simd/working-rows.js";
import { type Air, saturationHumidity } from "../../../src/thermodynamics/saturation.js";
import { type Layout, workingRow } from "../dynamics/layout.js";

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
    ...memory.allocateEach(
      ["surfacePressure", "filledWater", "convectiveRain", "convectiveTop", "cosZenith", "radiationRounding"],
      grid.size,
    ),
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
  readonly filledWater: Reals;
  /** From convection, for clouds and cumulus friction: its rain in kg m-2 s-1, and the number of the highest level that it reaches. */
  readonly convectiveRain: Reals;
  readonly convectiveTop: Reals;
  /** From the radiation: the cosine of the zenith angle in the coming step, weighted by sunlight. */
  readonly cosZenith: Reals;
  /** Heating that float32 radiation gives by rounding, W m-2. It is added to, as the fluxes are. */
  readonly radiationRounding: Reals;
}

/** Changes the wind at one point, and returns the kinetic energy that it loses as heat. */
export function accelerate({ air, u, v, temperature }: Columns, at: Int, du: Real, dv: Real): void {
  temperature[at] -= (du * (u[at] + 0.5 * du) + dv * (v[at] + 0.5 * dv)) / air.heatCapacity;
  u[at] += du;
  v[at] += dv;
}

/** Integrates the hydrostatic equation. */
export function updateHeights({ air, layout, temperature, humidity, height }: Columns): void {
  const { levels, longitudeCount } = layout;
  const metresPerKelvin = air.gasConstant / air.gravity;
  for (let i = 0; i < longitudeCount; i += LANES) {
    let below: Real = 0;
    for (
      let k = levels.count - 1, at = workingRow(layout) + k * longitudeCount + i;
      k >= 0;
      k--, at -= longitudeCount
    ) {
      const scaleHeight = metresPerKelvin * temperature[at] * (1 + air.virtualFactor * humidity[at]);
      height[at] = below + levels.alpha[k] * scaleHeight;
      below += levels.logThickness[k] * scaleHeight;
    }
  }
}

export const updateSaturation = float32Kernel(
  "updateSaturation",
  ({ air, layout, temperature, surfacePressure, saturation }: Columns, row: Int): void => {
    const { levels, longitudeCount } = layout;
    for (let k = 0; k < levels.count; k++) {
      const sigma = levels.full[k];
      for (let i = 0, at = workingRow(layout) + k * longitudeCount; i < longitudeCount; i += LANES, at += LANES)
        saturation[at] = saturationHumidity(air, temperature[at], sigma * surfacePressure[row * longitudeCount + i]);
    }
  },
);

/** `applyRow`, for a kernel that reads `saturation`. */
export function afterSaturation(
  memory: KernelMemory,
  columns: Columns,
  applyRow: (row: number) => void,
): (row: number) => void {
  const saturate = memory.bind(updateSaturation, columns);
  return (row) => {
    saturate(row);
    applyRow(row);
  };
}
