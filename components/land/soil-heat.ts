import type { ModelContext } from "../../src/coupler/model-context.js";

const LAYER_COUNT = 4;

/**
 * Heat conduction in soil layers that thicken geometrically with depth, by backward Euler. No heat passes through the
 * bottom. Eliminating from the bottom up makes everything beneath a layer act, within one step, as a single heat
 * capacity at a single temperature.
 */
export class SoilHeat {
  /** Temperature above the freezing point, as [layer][cell], top first. */
  readonly warmth: Float64Array;
  /** By layer, J m-2 K-1. */
  readonly capacity: Float64Array;
  /** A layer's capacity, plus that of the soil beneath it as far as one step reaches. */
  readonly stepCapacity = new Float64Array(LAYER_COUNT);
  /** The step times the conductance to the next layer down, J m-2 K-1. */
  private readonly contact: Float64Array;
  /** For one cell: the temperature that each layer would reach with no heat from above. */
  private readonly settled = new Float64Array(LAYER_COUNT);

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
    this.contact = thickness.map((metres) => (2 * dt * conductivity) / (metres * (1 + growth)));
    this.warmth = memory.allocate(LAYER_COUNT * grid.size);
    this.stepCapacity.set(this.capacity);
    for (let layer = LAYER_COUNT - 2; layer >= 0; layer--)
      this.stepCapacity[layer] += 1 / (1 / this.contact[layer] + 1 / this.stepCapacity[layer + 1]);
  }

  /** One step, in the cells that hold land. */
  conduct(fraction: Float64Array): void {
    const { warmth, contact, stepCapacity, settled } = this;
    const { size } = this.context.grid;
    for (let cell = 0; cell < size; cell++) {
      if (fraction[cell] === 0) continue;
      this.settle(cell);
      warmth[cell] = settled[0];
      for (let layer = 1, at = size + cell; layer < LAYER_COUNT; layer++, at += size) {
        warmth[at] =
          settled[layer] +
          ((warmth[at - size] - settled[layer]) * contact[layer - 1]) / (contact[layer - 1] + stepCapacity[layer]);
      }
    }
  }

  /** The flux from above that would hold the top layer's temperature through the next step, W m-2. */
  groundFlux(cell: number): number {
    this.settle(cell);
    return (this.stepCapacity[0] * (this.warmth[cell] - this.settled[0])) / this.dt;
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

  private settle(cell: number): void {
    const { warmth, capacity, stepCapacity, settled } = this;
    const { size } = this.context.grid;
    for (let layer = LAYER_COUNT - 1, below = 0; layer >= 0; layer--) {
      below += (capacity[layer] / stepCapacity[layer]) * (warmth[layer * size + cell] - below);
      settled[layer] = below;
    }
  }
}
