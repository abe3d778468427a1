import type { ModelContext } from "../../src/coupler/model-context.js";

const LAYER_COUNT = 4;

/** Heat conduction in soil layers that thicken geometrically with depth. No heat passes through the bottom. */
export class SoilHeat {
  /** Temperature above the freezing point, as [layer][cell], top first. */
  readonly warmth: Float64Array;
  /** By layer, J m-2 K-1. */
  readonly capacity: Float64Array;
  /** Between each layer and the next one down, W m-2 K-1. */
  readonly conductance: Float64Array;
  private readonly perPivot = new Float64Array(LAYER_COUNT);

  constructor(private readonly context: ModelContext) {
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
    this.conductance = thickness.map((metres, layer) =>
      layer < LAYER_COUNT - 1 ? (2 * conductivity) / (metres + thickness[layer + 1]) : 0,
    );
    this.warmth = memory.allocate(LAYER_COUNT * grid.size);
  }

  /** A backward Euler step in the cells that hold land. */
  conduct(dt: number, fraction: Float64Array): void {
    const { warmth, capacity, conductance, perPivot } = this;
    const { size } = this.context.grid;
    for (let layer = 0, passedOn = 0; layer < LAYER_COUNT; layer++) {
      const below = dt * conductance[layer];
      perPivot[layer] = 1 / (capacity[layer] + passedOn + below);
      passedOn = below * (1 - below * perPivot[layer]);
    }
    for (let cell = 0; cell < size; cell++) {
      if (fraction[cell] === 0) continue;
      for (let layer = 0, fromAbove = 0; layer < LAYER_COUNT; layer++) {
        const at = layer * size + cell;
        warmth[at] = (capacity[layer] * warmth[at] + fromAbove) * perPivot[layer];
        fromAbove = dt * conductance[layer] * warmth[at];
      }
      for (let layer = LAYER_COUNT - 2; layer >= 0; layer--) {
        warmth[layer * size + cell] += dt * conductance[layer] * perPivot[layer] * warmth[(layer + 1) * size + cell];
      }
    }
  }

  /** J per m2 of the planet. */
  energy(fraction: Float64Array): number {
    const { size } = this.context.grid;
    let total = 0;
    for (let layer = 0; layer < LAYER_COUNT; layer++) {
      total +=
        this.capacity[layer] * this.context.math.mean(this.warmth.subarray(layer * size, (layer + 1) * size), fraction);
    }
    return total;
  }
}
