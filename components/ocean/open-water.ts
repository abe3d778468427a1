import type { ComponentOptions } from "../../src/coupler/component.js";
import type { FieldName } from "../../src/coupler/fields.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";
import { waterDirectAlbedo } from "../../src/kernels/surface/albedo.js";

/** The diffuse albedo that goes with the formula for direct light. */
const CLEAR_WATER_ALBEDO = 0.06;

/** The surface of the sea, whatever sets its temperature. */
export abstract class OpenWater extends SurfaceModel {
  private readonly directAlbedo: typeof waterDirectAlbedo;
  private readonly brightening: number;

  constructor(context: ModelContext, options: ComponentOptions) {
    const properties = context.parameters.numbers(
      {
        ocean_albedo: "surface_albedo",
        ocean_emissivity: "surface_emissivity",
        ocean_momentum_roughness_length: "roughness_momentum",
        ocean_scalar_roughness_length: "roughness_buoyancy",
      },
      "ocean",
    );
    const provides = {
      ...properties,
      surface_direct_albedo: 0,
      area_fraction: 1,
      surface_temperature: 0,
      ...options.provides,
    };
    super(context, { ...options, provides, takes: ["river_inflow", "cos_zenith", ...(options.takes ?? [])] });
    this.directAlbedo = context.memory.compiled(waterDirectAlbedo);
    this.brightening = Math.max(0, (properties.surface_albedo - CLEAR_WATER_ALBEDO) / (1 - CLEAR_WATER_ALBEDO));
  }

  override getField(name: FieldName): Field {
    const field = super.getField(name);
    if (name === "surface_direct_albedo")
      this.directAlbedo(field, this.getField("cos_zenith"), this.brightening, field.length);
    return field;
  }
}
