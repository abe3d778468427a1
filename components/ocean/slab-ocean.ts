import type { NamedArrays } from "../../src/coupler/component.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";
import { seaSurface } from "./sea-surface.js";

export interface SlabOceanOptions {
  /** The share of each cell that is not land. The slab spans all of it, beneath any ice too. */
  readonly seaFraction: Field;
  /** At the start, K. */
  readonly temperature: Field;
  readonly dt?: number;
}

/**
 * A well-mixed layer of constant heat capacity C, heated through its open water:
 *
 *     C dT/dt = -(open fraction / sea fraction) (net radiation + turbulent flux + Lf snowfall)
 *
 * It counts the fresh water that it gains, but has no salinity and does not freeze.
 */
export class SlabOcean extends SurfaceModel {
  private readonly seaFraction: Field;
  /** J m-2 K-1 */
  private readonly heatCapacity: number;
  /** The state, as a departure from the freezing point: small numbers keep the budget's rounding error small. */
  private readonly warmth: Field;
  /** Gained since the start, in kg per m2 of the whole cell. */
  private readonly freshWater: Field;

  constructor(context: ModelContext, { seaFraction, temperature, dt }: SlabOceanOptions) {
    const { depth, density, specificHeat } = context.parameters.numbers(
      { slab_ocean_depth: "depth", density_ocean_reference: "density", specific_heat_ocean: "specificHeat" },
      "ocean",
    );
    const heatCapacity = depth * density * specificHeat;
    super(context, {
      name: "SlabOcean",
      dt,
      provides: {
        ...seaSurface(context.parameters),
        area_fraction: seaFraction,
        surface_temperature: temperature,
        surface_heat_capacity: heatCapacity,
      },
      takes: ["river_inflow"],
    });
    this.seaFraction = context.memory.copyOf(seaFraction);
    this.heatCapacity = heatCapacity;
    this.warmth = context.memory.copyOf(temperature.map((kelvin) => kelvin - this.thermodynamics.freezingPoint));
    this.freshWater = context.memory.allocate(context.grid.size);
  }

  protected override advance(dt: number): void {
    const { seaFraction, warmth, freshWater, heatCapacity } = this;
    const { fusionHeat } = this.thermodynamics;
    const open = this.getField("area_fraction");
    const radiation = this.getField("radiative_energy_flux_sfc");
    const turbulent = this.getField("turbulent_energy_flux");
    const evaporation = this.getField("turbulent_moisture_flux");
    const rain = this.getField("liquid_precipitation");
    const snow = this.getField("snow_precipitation");
    const rivers = this.getField("river_inflow");
    for (let cell = 0; cell < warmth.length; cell++) {
      if (seaFraction[cell] === 0) continue;
      const heatLoss = radiation[cell] + turbulent[cell] + fusionHeat * snow[cell];
      warmth[cell] -= (dt * open[cell] * heatLoss) / (seaFraction[cell] * heatCapacity);
      freshWater[cell] += dt * (open[cell] * (rain[cell] + snow[cell] - evaporation[cell]) + rivers[cell]);
    }
    this.restored();
  }

  override state(): NamedArrays {
    return { temperature_above_freezing: this.warmth, fresh_water: this.freshWater };
  }

  override restored(): void {
    const temperature = this.getField("surface_temperature");
    for (let cell = 0; cell < temperature.length; cell++)
      temperature[cell] = this.thermodynamics.freezingPoint + this.warmth[cell];
  }

  override energy(): number {
    return this.heatCapacity * this.globalMean(this.warmth, this.seaFraction);
  }

  override water(): number {
    return this.globalMean(this.freshWater);
  }
}
