import type { ColumnGrid } from "./column-grid.js";

/** What moves a quantity phi in one step. Arrays on faces are zero at the ground and the top. */
export interface Fluxes {
  /** On faces, m2 s-1. */
  readonly diffusivity: Float64Array;
  /** Upward at the ground: density times w' phi'. */
  readonly surface: number;
  /** On faces: the updraft's mass flux, and its phi. */
  readonly massFlux?: Float64Array;
  readonly carried?: Float64Array;
  /** On layers, s-1. */
  readonly decay?: Float64Array;
  /** The lowest layer keeps its value. */
  readonly holdsLowest?: boolean;
}

/** A backward Euler step of the flux -rho K dphi/dz + M (phi_updraft - phi), in flux form, so it conserves to rounding. */
export class Transport {
  private readonly ratio: Float64Array;
  private readonly change: Float64Array;

  constructor(private readonly grid: ColumnGrid) {
    this.ratio = new Float64Array(grid.count);
    this.change = new Float64Array(grid.count);
  }

  /** It solves for the change, which keeps the rounding small. The air that the updraft displaces comes from above. */
  apply(phi: Float64Array, dt: number, { diffusivity, surface, massFlux, carried, decay, holdsLowest }: Fluxes): void {
    const { count, mass, faces, spacing } = this.grid;
    const { ratio, change } = this;
    let fluxBelow = surface;
    let mixingBelow = 0;
    let sinkingBelow = 0;
    for (let k = 0; k < count; k++) {
      const isTop = k === count - 1;
      const mixing = isTop ? 0 : (faces.density[k + 1] * diffusivity[k + 1]) / spacing;
      const sinking = isTop || !massFlux ? 0 : massFlux[k + 1];
      const flux = isTop ? 0 : mixing * (phi[k] - phi[k + 1]) + (carried ? sinking * (carried[k + 1] - phi[k + 1]) : 0);
      const loss = decay ? mass[k] * decay[k] : 0;
      const pivot = mass[k] / dt + loss + mixing + sinkingBelow + (k > 0 ? mixingBelow * (1 - ratio[k - 1]) : 0);
      const isHeld = k === 0 && holdsLowest;
      ratio[k] = isHeld ? 0 : (mixing + sinking) / pivot;
      change[k] = isHeld ? 0 : (fluxBelow - flux - loss * phi[k] + (k > 0 ? mixingBelow * change[k - 1] : 0)) / pivot;
      fluxBelow = flux;
      mixingBelow = mixing;
      sinkingBelow = sinking;
    }
    for (let k = count - 1; k >= 0; k--) {
      if (k < count - 1) change[k] += ratio[k] * change[k + 1];
      phi[k] += change[k];
    }
  }
}
