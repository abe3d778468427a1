import type { Field } from "../grids/grid.js";
import { nearestChosenCell } from "../grids/masks.js";
import type { ModelContext } from "./model-context.js";

/** Carries runoff at once to the nearest cell that is mostly sea, and holds it there until the ocean steps. */
export class Rivers {
  /** kg per m2 of the receiving cell. */
  readonly held: Field;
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
    this.held = memory.allocate(grid.size);
  }

  collect(runoff: Field, landFraction: Field, span: number): void {
    const { weights } = this.context.grid;
    for (let cell = 0; cell < runoff.length; cell++) {
      if (landFraction[cell] === 0) continue;
      const mouth = this.mouths[cell];
      this.held[mouth] += (span * runoff[cell] * landFraction[cell] * weights[cell]) / weights[mouth];
    }
  }

  /** Empties the rivers into `inflow`, as a rate over `span` seconds. */
  discharge(inflow: Field, span: number): void {
    this.context.math.combine(inflow, 1 / span, this.held);
    this.context.math.fill(this.held, 0);
  }
}
