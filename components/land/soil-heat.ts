import type { ModelContext } from "../../src/coupler/model-context.js";
import {
  any,
  type Int,
  kernel,
  LANES,
  type PerLevel,
  perLevel,
  type Real,
  type Reals,
  type Table,
} from "../../src/simd/lanes.js";

const LAYER_COUNT = 4;

/**
 * Heat conduction in soil layers that thicken geometrically with depth, by backward Euler. No heat passes through the
 * bottom. Eliminating from the bottom up makes everything beneath a layer act, within one step, as a single heat
 * capacity at a single temperature.
 */
export class SoilHeat implements Soil {
  /** Temperature above the freezing point, as [layer][cell], top first. */
  readonly celsius: Float64Array;
  /** By layer, J m-2 K-1. */
  readonly capacity: Float64Array;
  /** A layer's capacity, plus that of the soil beneath it as far as one step reaches. */
  readonly stepCapacity = new Float64Array(LAYER_COUNT);
  readonly ownShare: Float64Array;
  readonly following: Float64Array;
  readonly layers = LAYER_COUNT;
  readonly cells: number;

  constructor(
    private readonly context: ModelContext,
    readonly dt: number,
  ) {
    const { grid, memory, parameters } = context;
    const { topThickness, growth, conductivity, heatCapacity } = parameters.numbers(
      {
        soil_top_layer_thickness: "topThickness",
        soil_layer_growth_factor: "growth",
        soil_conductivity: "conductivity",
        soil_heat_capacity: "heatCapacity",
      },
      "land",
    );
    const thickness = Float64Array.from({ length: LAYER_COUNT }, (_, layer) => topThickness * growth ** layer);
    this.capacity = thickness.map((metres) => heatCapacity * metres);
    this.cells = grid.size;
    // The step times the conductance to the next layer down, J m-2 K-1.
    const contact = thickness.map((metres) => (2 * dt * conductivity) / (metres * (1 + growth)));
    this.celsius = memory.allocate(LAYER_COUNT * grid.size);
    this.stepCapacity.set(this.capacity);
    for (let layer = LAYER_COUNT - 2; layer >= 0; layer--)
      this.stepCapacity[layer] += 1 / (1 / contact[layer] + 1 / this.stepCapacity[layer + 1]);
    this.ownShare = this.capacity.map((own, layer) => own / this.stepCapacity[layer]);
    this.following = this.stepCapacity.map((capacity, layer) =>
      layer === 0 ? 0 : contact[layer - 1] / (contact[layer - 1] + capacity),
    );
  }

  /** J per m2 of the planet. */
  energy(fraction: Float64Array): number {
    const { size } = this.context.grid;
    let total = 0;
    for (let layer = 0; layer < LAYER_COUNT; layer++) {
      total +=
        this.capacity[layer] *
        this.context.math.mean(this.celsius.subarray(layer * size, (layer + 1) * size), fraction);
    }
    return total;
  }
}

/** The arrays of SoilHeat, which describes the method. */
export interface Soil {
  readonly cells: Int;
  readonly layers: Int;
  readonly dt: Real;
  readonly celsius: Reals;
  readonly stepCapacity: Table;
  /** By layer: its own share of its step capacity, and how far it follows the layer above in one step. */
  readonly ownShare: Table;
  readonly following: Table;
}

/** The temperature that each layer would reach with no heat from above. */
function eliminateUpward({ cells, layers, celsius, ownShare }: Soil, cell: Int, unforced: PerLevel): void {
  let below: Real = 0;
  for (let layer = layers - 1; layer >= 0; layer--) {
    below += ownShare[layer] * (celsius[layer * cells + cell] - below);
    unforced[layer] = below;
  }
}

/** The flux from above that would hold the top layer's temperature through the next step, W m-2. */
export function groundFlux(soil: Soil, cell: Int): Real {
  const unforced = perLevel();
  eliminateUpward(soil, cell, unforced);
  return (soil.stepCapacity[0] * (soil.celsius[cell] - unforced[0])) / soil.dt;
}

export interface SoilUnderLand {
  readonly soil: Soil;
  readonly fraction: Reals;
}

/** One step, in the cells that hold land. */
export const conductHeat = kernel("conductHeat", ({ soil, fraction }: SoilUnderLand): void => {
  const { cells, layers, celsius, following } = soil;
  const unforced = perLevel();
  for (let cell = 0; cell < cells; cell += LANES) {
    const isLand = fraction[cell] !== 0;
    if (!any(isLand)) continue;
    eliminateUpward(soil, cell, unforced);
    let above = unforced[0];
    for (let layer = 0, at = cell; layer < layers; layer++, at += cells) {
      above = unforced[layer] + (above - unforced[layer]) * following[layer];
      celsius[at] = isLand ? above : celsius[at];
    }
  }
});
