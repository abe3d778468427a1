import type { Field } from "../grids/grid.js";
import { nearestChosenCell } from "../grids/masks.js";
import type { ModelContext } from "./model-context.js";

/** Holds what land and ice give to the sea until the ocean steps, in kg and J per m2 of the receiving cell. */
export class SeaInputs {
  readonly water: Field;
  readonly energy: Field;
  /** Runoff goes at once to the nearest cell that is mostly sea. */
  private readonly mouths: Int32Array;

  constructor(
    private readonly context: ModelContext,
    landFraction: Field,
  ) {
    const { grid, memory } = context;
    const mostLand = Math.max(
      0.5,
      landFraction.reduce((least, value) => Math.min(least, value)),
    );
    this.mouths = nearestChosenCell(grid, (cell) => landFraction[cell] <= mostLand);
    this.water = memory.allocate(grid.size);
    this.energy = memory.allocate(grid.size);
  }

  addRunoff(runoff: Field, landFraction: Field, span: number): void {
    const { weights } = this.context.grid;
    for (let cell = 0; cell < runoff.length; cell++) {
      if (landFraction[cell] === 0 || runoff[cell] === 0) continue;
      const mouth = this.mouths[cell];
      this.water[mouth] += (span * runoff[cell] * landFraction[cell] * weights[cell]) / weights[mouth];
    }
  }

  add(quantity: "water" | "energy", flux: Field, span: number): void {
    this.context.math.combine(this[quantity], 1, this[quantity], span, flux);
  }

  /** Empties the store into `flux`, as a rate over `span` seconds. */
  discharge(quantity: "water" | "energy", flux: Field, span: number): Field {
    this.context.math.combine(flux, 1 / span, this[quantity]);
    this.context.math.fill(this[quantity], 0);
    return flux;
  }
}
