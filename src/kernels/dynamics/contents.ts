import type { Air } from "../air.js";
import { accumulate, type Int, LANES, type Real, type Reals, type Totals } from "../lanes.js";
import { type GridState, type Layout, workingRow } from "./layout.js";

export interface MeasuredState {
  readonly air: Air;
  readonly layout: Layout;
  readonly state: GridState;
  readonly surfaceGeopotential: Reals;
  /** For each row, g times the sums of mass, dry energy and water over its columns. */
  readonly totals: Totals;
}

/** Dry energy is cp T, kinetic energy and the surface geopotential. */
function measure({ air, layout, state, surfaceGeopotential, totals }: MeasuredState, row: Int, start: Int): void {
  const { levels, columns } = layout;
  const { u, v, temperature, vapour } = state;
  const { heatCapacity } = air;
  let mass: Real = 0;
  let dryEnergy: Real = 0;
  let water: Real = 0;
  for (let i = 0; i < columns; i += LANES) {
    let specificEnergy = surfaceGeopotential[row * columns + i];
    let columnWater: Real = 0;
    for (let k = 0, at = start + i; k < levels.count; k++, at += columns) {
      specificEnergy += levels.thickness[k] * (heatCapacity * temperature[at] + 0.5 * (u[at] ** 2 + v[at] ** 2));
      columnWater += levels.thickness[k] * vapour[at];
    }
    mass += state.pressure[row * columns + i];
    dryEnergy += state.pressure[row * columns + i] * specificEnergy;
    water += columnWater;
  }
  accumulate(totals, 3 * row, mass);
  accumulate(totals, 3 * row + 1, dryEnergy);
  accumulate(totals, 3 * row + 2, water);
}

export function measureRow(measured: MeasuredState, row: Int): void {
  measure(measured, row, row * measured.layout.rowStride);
}

/** For a state whose volumes are the physics'. */
export function measureWorkingRow(measured: MeasuredState, row: Int): void {
  measure(measured, row, workingRow(measured.layout));
}

/** The fixers: one factor on the surface pressure, one on the vapour, and a uniform warming. */
export function fixRow(
  { layout, state }: MeasuredState,
  row: Int,
  massFactor: Real,
  logMassFactor: Real,
  waterFactor: Real,
  warming: Real,
): void {
  const { temperature, vapour } = state;
  for (let i = 0; i < layout.columns; i += LANES) {
    state.logPressure[row * layout.surfaceStride + i] += logMassFactor;
    state.pressure[row * layout.columns + i] *= massFactor;
  }
  const start = row * layout.rowStride;
  for (let at = start; at < start + layout.levels.count * layout.columns; at += LANES) {
    temperature[at] += warming;
    vapour[at] *= waterFactor;
  }
}
