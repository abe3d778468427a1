import { any, type Int, LANES, type PerLevel, perLevel, type Real, type Reals, type Table } from "../lanes.js";

/** The arrays of SoilHeat, which describes the method. */
export interface Soil {
  readonly cells: Int;
  readonly layers: Int;
  readonly dt: Real;
  readonly warmth: Reals;
  readonly stepCapacity: Table;
  /** By layer: its own share of its step capacity, and how far it follows the layer above in one step. */
  readonly ownShare: Table;
  readonly following: Table;
}

/** The temperature that each layer would reach with no heat from above. */
function settle({ cells, layers, warmth, ownShare }: Soil, cell: Int, settled: PerLevel): void {
  let below: Real = 0;
  for (let layer = layers - 1; layer >= 0; layer--) {
    below += ownShare[layer] * (warmth[layer * cells + cell] - below);
    settled[layer] = below;
  }
}

/** The flux from above that would hold the top layer's temperature through the next step, W m-2. */
export function groundFlux(soil: Soil, cell: Int): Real {
  const settled = perLevel();
  settle(soil, cell, settled);
  return (soil.stepCapacity[0] * (soil.warmth[cell] - settled[0])) / soil.dt;
}

export interface SoilUnderLand {
  readonly soil: Soil;
  readonly fraction: Reals;
}

/** One step, in the cells that hold land. */
export function conductHeat({ soil, fraction }: SoilUnderLand): void {
  const { cells, layers, warmth, following } = soil;
  const settled = perLevel();
  for (let cell = 0; cell < cells; cell += LANES) {
    const isLand = fraction[cell] !== 0;
    if (!any(isLand)) continue;
    settle(soil, cell, settled);
    let above = settled[0];
    for (let layer = 0, at = cell; layer < layers; layer++, at += cells) {
      above = settled[layer] + (above - settled[layer]) * following[layer];
      warmth[at] = isLand ? above : warmth[at];
    }
  }
}
