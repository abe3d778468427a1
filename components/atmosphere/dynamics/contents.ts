import type { Field } from "../../../src/grids/grid.js";
import type { Air } from "../../../src/kernels/air.js";
import { fixRow, measureRow } from "../../../src/kernels/dynamics/contents.js";
import type { GridState } from "../../../src/kernels/dynamics/layout.js";
import type { Geometry } from "./geometry.js";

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
