import type { NamedArrays } from "../../src/coupler/component.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";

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
export class PrescribedIce extends SurfaceModel {
  private readonly seaFraction: Field;
  private readonly concentrationAt: TimeVaryingField;
  /** k / h, W m-2 K-1. */
  private readonly conductance: number;
  private readonly heatCapacity: number;
  private readonly baseTemperature: number;

  constructor(context: ModelContext, { seaFraction, concentration, dt }: PrescribedIceOptions) {
    const { thickness, conductivity, heatCapacity, baseTemperature, ...properties } = context.parameters.numbers(
      {
        prescribed_sea_ice_thickness: "thickness",
        thermal_conductivity_of_water_ice: "conductivity",
        sea_ice_surface_heat_capacity: "heatCapacity",
        sea_water_freezing_temperature: "baseTemperature",
        sea_ice_albedo: "surface_albedo",
        sea_ice_emissivity: "surface_emissivity",
        sea_ice_momentum_roughness_length: "roughness_momentum",
        sea_ice_scalar_roughness_length: "roughness_buoyancy",
      },
      "sea ice",
    );
    super(context, {
      name: "PrescribedIce",
      dt,
      provides: {
        ...properties,
        area_fraction: 0,
        surface_temperature: baseTemperature,
        surface_heat_capacity: heatCapacity,
        ground_heat_flux: 0,
      },
    });
    this.seaFraction = seaFraction;
    this.concentrationAt = concentration;
    this.conductance = conductivity / thickness;
    this.heatCapacity = heatCapacity;
    this.baseTemperature = baseTemperature;
    this.updateFields(0);
  }

  protected override advance(dt: number): void {
    const { conductance, heatCapacity, baseTemperature } = this;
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
    const temperature = this.getField("surface_temperature");
    const conduction = this.getField("ground_heat_flux");
    const capacity = this.getField("surface_heat_capacity");
    this.concentrationAt(t, fraction);
    for (let cell = 0; cell < fraction.length; cell++) {
      fraction[cell] *= this.seaFraction[cell];
      conduction[cell] = this.conductance * (temperature[cell] - this.baseTemperature);
      // Melting ice cannot warm, whatever heat it is given.
      capacity[cell] =
        temperature[cell] < this.thermodynamics.freezingPoint ? this.heatCapacity : Number.POSITIVE_INFINITY;
    }
  }
}
