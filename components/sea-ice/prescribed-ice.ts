import type { NamedArrays } from "../../src/coupler/component.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Field } from "../../src/grids/grid.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import { SeaIce } from "./sea-ice.js";

export interface PrescribedIceOptions {
  /** The share of each cell that is not land. */
  readonly seaFraction: Field;
  /** The share of the sea that ice covers, 0 to 1. */
  readonly concentration: TimeVaryingField;
  readonly dt?: number;
}

/**
 * Ice of given cover and thickness h, with a surface layer of heat capacity C that finds its own temperature:
 *
 *     C dT/dt = -(net radiation + turbulent flux + Lf sublimation) - k (T - T_base) / h,   T <= melting point
 *
 * The heat that would melt or grow ice is not tracked, so it lies outside the budget.
 */
export class PrescribedIce extends SeaIce {
  private readonly concentrationAt: TimeVaryingField;

  constructor(context: ModelContext, { seaFraction, concentration, dt }: PrescribedIceOptions) {
    super(context, seaFraction, { name: "PrescribedIce", dt });
    this.concentrationAt = concentration;
    this.updateFields(0);
  }

  protected override advance(dt: number): void {
    const { heatCapacity, baseTemperature, thickness } = this.ice;
    const conductance = this.conductance(thickness);
    const { fusionHeat, freezingPoint } = this.thermodynamics;
    const fraction = this.getField("area_fraction");
    const temperature = this.getField("surface_temperature");
    const radiation = this.getField("radiative_energy_flux_sfc");
    const turbulent = this.getField("turbulent_energy_flux");
    const sublimation = this.getField("turbulent_moisture_flux");
    for (let cell = 0; cell < temperature.length; cell++) {
      const heatLoss = radiation[cell] + turbulent[cell] + fusionHeat * sublimation[cell];
      const heat = heatCapacity * temperature[cell] + dt * (conductance * baseTemperature - heatLoss);
      // New ice starts at the temperature of the water that it forms from.
      temperature[cell] =
        fraction[cell] === 0 ? baseTemperature : Math.min(freezingPoint, heat / (heatCapacity + dt * conductance));
    }
    this.updateFields(this.time + dt);
  }

  override state(): NamedArrays {
    return { surface_temperature: this.getField("surface_temperature") };
  }

  override restored(): void {
    this.updateFields(this.time);
  }

  private updateFields(t: number): void {
    const fraction = this.getField("area_fraction");
    this.concentrationAt(t, fraction);
    for (let cell = 0; cell < fraction.length; cell++) fraction[cell] *= this.seaFraction[cell];
    this.deriveSurface(() => this.ice.thickness);
  }
}
