import type { ComponentOptions } from "../../src/coupler/component.js";
import type { FieldName } from "../../src/coupler/fields.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";
import type { Compiled } from "../../src/simd/kernel-memory.js";
import type { Int, Real, Reals } from "../../src/simd/lanes.js";
import { exp, kernel, LANES, log, max } from "../../src/simd/lanes.js";

/** The diffuse albedo that goes with the formula for direct light. */
const CLEAR_WATER_ALBEDO = 0.06;

/** The surface of the sea, whatever sets its temperature. */
export abstract class OpenWater extends SurfaceModel {
  private readonly directAlbedo: Compiled<typeof waterDirectAlbedo>;
  private readonly albedoOffset: number;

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
    this.albedoOffset = Math.max(0, (properties.surface_albedo - CLEAR_WATER_ALBEDO) / (1 - CLEAR_WATER_ALBEDO));
  }

  override getField(name: FieldName): Field {
    const field = super.getField(name);
    if (name === "surface_direct_albedo")
      this.directAlbedo(field, this.getField("cos_zenith"), this.albedoOffset, field.length);
    return field;
  }
}

/** Open water under a beam at the cosine of zenith mu (Briegleb et al. 1986). `albedoOffset` shifts the whole curve. */
export const waterDirectAlbedo = kernel(
  "waterDirectAlbedo",
  (direct: Reals, cosine: Reals, albedoOffset: Real, length: Int): void => {
    for (let at = 0; at < length; at += LANES) {
      const mu = max(cosine[at], 0.01);
      const albedo = 0.026 / (exp(1.7 * log(mu)) + 0.065) + 0.15 * (mu - 0.1) * (mu - 0.5) * (mu - 1);
      direct[at] = albedo + albedoOffset * (1 - albedo);
    }
  },
);
