import type { NamedArrays } from "../../src/coupler/component.js";
import { SOURCE_NAME } from "../../src/coupler/hooks.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Field } from "../../src/grids/grid.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import { OpenWater } from "./open-water.js";

export interface SlabOceanOptions {
  /** The share of each cell that is not land. The slab spans all of it, beneath any ice too. */
  readonly seaFraction: Field;
  /** At the start, K. */
  readonly temperature: Field;
  /** Heat that currents bring, in W per m2 of sea. */
  readonly qFlux?: TimeVaryingField;
  readonly dt?: number;
}

/**
 * A well-mixed layer of constant heat capacity C, heated through its open water:
 *
 *     C dT/dt = -(open fraction / sea fraction) (net radiation + turbulent flux + Lf snowfall) + q-flux + heat from ice
 *
 * It counts the fresh water that it gains, but has no salinity. Freezing is left to the sea ice.
 */
export class SlabOcean extends OpenWater {
  /** @internal */
  override readonly [SOURCE_NAME] = "q_flux";
  private readonly seaFraction: Field;
  /** J m-2 K-1 */
  private readonly heatCapacity: number;
  /** The state, as a departure from the freezing point: small numbers keep the budget's rounding error small. */
  private readonly celsius: Field;
  /** Gained since the start, in kg per m2 of the whole cell. */
  private readonly freshWater: Field;
  /** The freezing point of sea water, on the scale of `celsius`. */
  private readonly freezingCelsius: number;
  private readonly qFluxAt: TimeVaryingField | undefined;
  private readonly qFlux: Field;

  constructor(context: ModelContext, { seaFraction, temperature, qFlux, dt }: SlabOceanOptions) {
    const { depth, density, specificHeat, freezing } = context.parameters.numbers(
      {
        slab_ocean_depth: "depth",
        density_ocean_reference: "density",
        specific_heat_ocean: "specificHeat",
        sea_water_freezing_temperature: "freezing",
      },
      "ocean",
    );
    const heatCapacity = depth * density * specificHeat;
    super(context, {
      name: "SlabOcean",
      dt,
      provides: {
        sea_heat_excess: 0,
        area_fraction: seaFraction,
        surface_temperature: temperature,
        surface_heat_capacity: heatCapacity,
      },
      takes: ["sea_heat_flux"],
    });
    this.seaFraction = context.memory.copyOf(seaFraction);
    this.heatCapacity = heatCapacity;
    this.freezingCelsius = freezing - this.thermodynamics.freezingPoint;
    this.qFluxAt = qFlux;
    this.qFlux = context.memory.allocate(context.grid.size);
    this.celsius = context.memory.copyOf(temperature.map((kelvin) => kelvin - this.thermodynamics.freezingPoint));
    this.freshWater = context.memory.allocate(context.grid.size);
    this.restored();
  }

  protected override advance(dt: number): void {
    const { seaFraction, celsius, freshWater, heatCapacity } = this;
    const { fusionHeat } = this.thermodynamics;
    const open = this.getField("area_fraction");
    const radiation = this.getField("radiative_energy_flux_sfc");
    const turbulent = this.getField("turbulent_energy_flux");
    const evaporation = this.getField("turbulent_moisture_flux");
    const rain = this.getField("liquid_precipitation");
    const snow = this.getField("snow_precipitation");
    const rivers = this.getField("river_inflow");
    const fromIce = this.getField("sea_heat_flux");
    this.qFluxAt?.(this.time + Math.floor(dt / 2), this.qFlux);
    this.ledger.energyInput += dt * this.globalMean(this.qFlux, seaFraction);
    for (let cell = 0; cell < celsius.length; cell++) {
      if (seaFraction[cell] === 0) continue;
      const heatLoss = radiation[cell] + turbulent[cell] + fusionHeat * snow[cell];
      celsius[cell] +=
        (dt * (this.qFlux[cell] + (fromIce[cell] - open[cell] * heatLoss) / seaFraction[cell])) / heatCapacity;
      freshWater[cell] += dt * (open[cell] * (rain[cell] + snow[cell] - evaporation[cell]) + rivers[cell]);
    }
    this.restored();
  }

  override state(): NamedArrays {
    return { temperature_above_freezing: this.celsius, fresh_water: this.freshWater };
  }

  override restored(): void {
    const temperature = this.getField("surface_temperature");
    const excess = this.getField("sea_heat_excess");
    for (let cell = 0; cell < temperature.length; cell++) {
      temperature[cell] = this.thermodynamics.freezingPoint + this.celsius[cell];
      excess[cell] = this.seaFraction[cell] * this.heatCapacity * (this.celsius[cell] - this.freezingCelsius);
    }
  }

  override energy(): number {
    return this.heatCapacity * this.globalMean(this.celsius, this.seaFraction);
  }

  override water(): number {
    return this.globalMean(this.freshWater);
  }
}
