import { type Air, saturationHumidity } from "../air.js";
import { type GridState, type Layout, scratchRow, type VolumeRows } from "../dynamics/layout.js";
import { type Int, LANES, type Real, type Reals, thread } from "../lanes.js";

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

/** Rows of columns, top level first, on which each scheme works in place. */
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
  /** The saturation humidity of the row that each thread is working on, once `updateSaturation` has been called. */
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
export function updateHeights({ air, layout, temperature, humidity, height }: Columns, row: Int): void {
  const { levels, columns } = layout;
  const metresPerKelvin = air.gasConstant / air.gravity;
  for (let i = 0; i < columns; i += LANES) {
    let below: Real = 0;
    for (let k = levels.count - 1, at = row * layout.rowStride + k * columns + i; k >= 0; k--, at -= columns) {
      const scaleHeight = metresPerKelvin * temperature[at] * (1 + air.virtualFactor * humidity[at]);
      height[at] = below + levels.alpha[k] * scaleHeight;
      below += levels.logThickness[k] * scaleHeight;
    }
  }
}

/** What to add to an index in a volume, to find the same point in `saturation`. */
export function saturationShift(layout: Layout, row: Int): Int {
  return (thread() - row) * layout.rowStride;
}

/** @float32 */
export function updateSaturation({ air, layout, temperature, surfacePressure, saturation }: Columns, row: Int): void {
  const { levels, columns } = layout;
  const shift = saturationShift(layout, row);
  for (let k = 0; k < levels.count; k++) {
    const sigma = levels.full[k];
    for (let i = 0, at = row * layout.rowStride + k * columns; i < columns; i += LANES, at += LANES)
      saturation[at + shift] = saturationHumidity(air, temperature[at], sigma * surfacePressure[row * columns + i]);
  }
}

export interface PhysicsLink {
  readonly columns: Columns;
  /** The time level that the physics starts from. */
  readonly state: GridState;
  /** What the physics has changed, on the whole grid. */
  readonly changes: VolumeRows;
  readonly forcing: VolumeRows;
}

export function loadColumns({ columns: target, state }: PhysicsLink, row: Int): void {
  const { levels, columns, rowStride } = target.layout;
  for (let i = 0; i < columns; i += LANES) {
    const perPressure = 1 / state.pressure[row * columns + i];
    target.surfacePressure[row * columns + i] = state.pressure[row * columns + i];
    for (let k = 0, at = row * rowStride + i; k < levels.count; k++, at += columns) {
      target.u[at] = state.u[at];
      target.v[at] = state.v[at];
      target.temperature[at] = state.temperature[at];
      target.humidity[at] = state.vapour[at] * perPressure;
    }
  }
  updateHeights(target, row);
}

/** Turns `humidity` back into vapour, so that the result can be measured and compared with the state. */
export function weighHumidity({ columns: { layout, humidity, surfacePressure } }: PhysicsLink, row: Int): void {
  const { levels, columns, rowStride } = layout;
  for (let k = 0; k < levels.count; k++) {
    for (let i = 0; i < columns; i += LANES)
      humidity[row * rowStride + k * columns + i] *= surfacePressure[row * columns + i];
  }
}

/** @float32 */
export function takeChanges(
  { columns: { layout, u, v, temperature, humidity }, state, changes }: PhysicsLink,
  row: Int,
): void {
  const start = row * layout.rowStride;
  for (let at = start; at < start + layout.levels.count * layout.columns; at += LANES) {
    changes.u[at] = u[at] - state.u[at];
    changes.v[at] = v[at] - state.v[at];
    changes.temperature[at] = temperature[at] - state.temperature[at];
    changes.vapour[at] = humidity[at] - state.vapour[at];
  }
}

/** @float32 */
export function addChanges({ columns: { layout }, changes, forcing }: PhysicsLink, row: Int, perLeap: Real): void {
  const start = row * layout.rowStride;
  const shift = scratchRow(layout, row) * layout.scratchStride - start;
  for (let at = start; at < start + layout.levels.count * layout.columns; at += LANES) {
    forcing.u[at + shift] += changes.u[at] * perLeap;
    forcing.v[at + shift] += changes.v[at] * perLeap;
    forcing.temperature[at + shift] += changes.temperature[at] * perLeap;
    forcing.vapour[at + shift] += changes.vapour[at] * perLeap;
  }
}
