import type { ComponentOptions } from "../../src/coupler/component.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";

const PARAMETERS = {
  prescribed_sea_ice_thickness: "thickness",
  thermal_conductivity_of_water_ice: "conductivity",
  sea_ice_snow_insulation: "insulation",
  sea_ice_surface_heat_capacity: "heatCapacity",
  sea_water_freezing_temperature: "baseTemperature",
  sea_ice_albedo: "coldAlbedo",
  sea_ice_melting_range: "meltingRange",
} as const;

/** What prescribed and thermodynamic ice share: a surface layer, insulated from the sea by the ice and its snow. */
export abstract class SeaIce extends SurfaceModel {
  protected readonly ice: Record<(typeof PARAMETERS)[keyof typeof PARAMETERS] | "meltingAlbedo", number>;

  constructor(
    context: ModelContext,
    protected readonly seaFraction: Field,
    options: ComponentOptions,
    meltingAlbedoName = "melting_sea_ice_albedo",
  ) {
    const ice = context.parameters.numbers(PARAMETERS, "sea ice");
    const properties = context.parameters.numbers(
      {
        sea_ice_emissivity: "surface_emissivity",
        sea_ice_momentum_roughness_length: "roughness_momentum",
        sea_ice_scalar_roughness_length: "roughness_buoyancy",
      },
      "sea ice",
    );
    const derived = {
      surface_temperature: ice.baseTemperature,
      surface_albedo: ice.coldAlbedo,
      surface_heat_capacity: ice.heatCapacity,
      ground_heat_flux: 0,
    };
    super(context, { ...options, provides: { ...properties, ...derived, area_fraction: 0, ...options.provides } });
    const { meltingAlbedo } = context.parameters.numbers({ [meltingAlbedoName]: "meltingAlbedo" }, "sea ice");
    this.ice = { ...ice, meltingAlbedo };
  }

  /** W m-2 K-1 */
  protected conductance(thickness: number): number {
    return this.ice.conductivity / (thickness + this.ice.insulation);
  }

  /** Derives the fields that the coupler reads from the surface temperature. The albedo falls as the surface nears melting. */
  protected deriveSurface(thicknessOf: (cell: number) => number): void {
    const { heatCapacity, baseTemperature, coldAlbedo, meltingAlbedo, meltingRange } = this.ice;
    const fraction = this.getField("area_fraction");
    const temperature = this.getField("surface_temperature");
    const albedo = this.getField("surface_albedo");
    const conduction = this.getField("ground_heat_flux");
    const capacity = this.getField("surface_heat_capacity");
    for (let cell = 0; cell < fraction.length; cell++) {
      if (fraction[cell] === 0) continue;
      const cold = this.thermodynamics.freezingPoint - temperature[cell];
      albedo[cell] = meltingAlbedo + (coldAlbedo - meltingAlbedo) * Math.min(1, cold / meltingRange);
      conduction[cell] = this.conductance(thicknessOf(cell)) * (temperature[cell] - baseTemperature);
      // Melting ice cannot warm, whatever heat it is given.
      capacity[cell] = cold > 0 ? heatCapacity : Number.POSITIVE_INFINITY;
    }
  }
}
