import type { Field } from "../../../src/grids/grid.js";
import { accumulate, type Int, kernel, LANES, type Real, type Reals, type Totals } from "../../../src/simd/lanes.js";
import type { Air } from "../../../src/thermodynamics/saturation.js";
import type { Geometry } from "./geometry.js";
import type { GridState } from "./layout.js";
import { type Layout, workingRow } from "./layout.js";

/** Global means of what one time level holds, in kg m-2 and J m-2. Clear it, then measure every row. */
export class Contents {
  readonly measureRow: (row: number) => void;
  readonly fixRow: (
    row: number,
    massFactor: number,
    logMassFactor: number,
    waterFactor: number,
    warming: number,
  ) => void;
  readonly totals: Float64Array;

  constructor(
    private readonly geometry: Geometry,
    private readonly air: Air,
    state: GridState,
    surfaceGeopotential: Field,
    measure = measureRow,
  ) {
    const { memory, grid } = geometry;
    this.totals = memory.allocate(3 * grid.rows);
    const struct = { air, layout: geometry, state, surfaceGeopotential, totals: this.totals };
    this.measureRow = memory.bind(measure, struct);
    this.fixRow = memory.bind(fixRow, struct);
  }

  get mass(): number {
    return this.globalMean(0);
  }

  get dryEnergy(): number {
    return this.globalMean(1);
  }

  get water(): number {
    return this.globalMean(2);
  }

  get energy(): number {
    return this.dryEnergy + this.air.vaporisationHeat * this.water;
  }

  isFinite(row: number): boolean {
    return this.totals.subarray(3 * row, 3 * row + 3).every(Number.isFinite);
  }

  clear(): void {
    this.totals.fill(0);
  }

  /** What `fixRow` does to the totals. They are later measured afresh. */
  fixTotals(massFactor: number, waterFactor: number, warming: number): void {
    const { totals } = this;
    for (let at = 0; at < totals.length; at += 3) {
      totals[at] *= massFactor;
      totals[at + 1] = massFactor * totals[at + 1] + this.air.heatCapacity * warming * totals[at];
      totals[at + 2] *= waterFactor;
    }
  }

  private globalMean(slot: number): number {
    const { rows, columns, weights } = this.geometry.grid;
    let sum = 0;
    for (let row = 0; row < rows; row++) sum += weights[row * columns] * this.totals[3 * row + slot];
    return sum / this.air.gravity;
  }
}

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
  const { levels, longitudeCount } = layout;
  const { u, v, temperature, vapour } = state;
  const { heatCapacity } = air;
  let mass: Real = 0;
  let dryEnergy: Real = 0;
  let water: Real = 0;
  for (let i = 0; i < longitudeCount; i += LANES) {
    let specificEnergy = surfaceGeopotential[row * longitudeCount + i];
    let columnWater: Real = 0;
    for (let k = 0, at = start + i; k < levels.count; k++, at += longitudeCount) {
      specificEnergy += levels.thickness[k] * (heatCapacity * temperature[at] + 0.5 * (u[at] ** 2 + v[at] ** 2));
      columnWater += levels.thickness[k] * vapour[at];
    }
    mass += state.pressure[row * longitudeCount + i];
    dryEnergy += state.pressure[row * longitudeCount + i] * specificEnergy;
    water += columnWater;
  }
  accumulate(totals, 3 * row, mass);
  accumulate(totals, 3 * row + 1, dryEnergy);
  accumulate(totals, 3 * row + 2, water);
}

export const measureRow = kernel("measureRow", (measured: MeasuredState, row: Int): void => {
  measure(measured, row, row * measured.layout.rowStride);
});

/** For a state whose volumes are the physics'. */
export const measureWorkingRow = kernel("measureWorkingRow", (measured: MeasuredState, row: Int): void => {
  measure(measured, row, workingRow(measured.layout));
});

/** The fixers: one factor on the surface pressure, one on the vapour, and a uniform warming. */
export const fixRow = kernel(
  "fixRow",
  (
    { layout, state }: MeasuredState,
    row: Int,
    massFactor: Real,
    logMassFactor: Real,
    waterFactor: Real,
    warming: Real,
  ): void => {
    const { temperature, vapour } = state;
    for (let i = 0; i < layout.longitudeCount; i += LANES) {
      state.logPressure[row * layout.surfaceStride + i] += logMassFactor;
      state.pressure[row * layout.longitudeCount + i] *= massFactor;
    }
    const start = row * layout.rowStride;
    for (let at = start; at < start + layout.levels.count * layout.longitudeCount; at += LANES) {
      temperature[at] += warming;
      vapour[at] *= waterFactor;
    }
  },
);
