import type { Field } from "../grids/grid.js";
import type { Int, Reals } from "../simd/lanes.js";
import { float32Kernel, LANES } from "../simd/lanes.js";
import type { Thermodynamics } from "../thermodynamics/moist-air.js";
import type { Air } from "../thermodynamics/saturation.js";
import { saturationHumidity } from "../thermodynamics/saturation.js";
import { Component, type ComponentOptions } from "./component.js";
import { type FieldName, SURFACE_FLUXES } from "./fields.js";
import type { ModelContext } from "./model-context.js";

type RequiredField =
  "area_fraction" | "surface_temperature" | "surface_albedo" | "roughness_momentum" | "roughness_buoyancy";

export interface SurfaceOptions extends ComponentOptions {
  /** `beta` and `surface_emissivity` default to 1, and `surface_humidity` to saturation. */
  readonly provides: Record<RequiredField, Field | number> & ComponentOptions["provides"];
}

/** Land, ocean or sea ice. It takes its area fraction and the pressure and, unless it ignores them, the fluxes. */
export abstract class SurfaceModel extends Component {
  protected readonly thermodynamics: Thermodynamics;
  private readonly saturate: ((length: number) => void) | undefined;

  constructor(context: ModelContext, options: SurfaceOptions) {
    const standard: FieldName[] = ["air_density", ...SURFACE_FLUXES];
    super(context, {
      ...options,
      provides: { beta: 1, surface_emissivity: 1, surface_humidity: 0, ...options.provides },
      takes: [
        "area_fraction",
        "surface_pressure",
        ...standard.filter((name) => !options.ignores?.includes(name)),
        ...(options.takes ?? []),
      ],
    });
    this.thermodynamics = context.thermodynamics;
    const [humidity, temperature, pressure] = (
      ["surface_humidity", "surface_temperature", "surface_pressure"] as const
    ).map((name) => super.getField(name));
    const isSaturated = options.provides.surface_humidity === undefined;
    this.saturate = isSaturated
      ? context.memory.bind(saturateSurface, { air: this.thermodynamics, humidity, temperature, pressure })
      : undefined;
  }

  override getField(name: FieldName): Field {
    if (name === "surface_humidity") this.saturate?.(this.grid.size);
    return super.getField(name);
  }
}

export interface SaturatedSurface {
  readonly air: Air;
  readonly humidity: Reals;
  readonly temperature: Reals;
  readonly pressure: Reals;
}

export const saturateSurface = float32Kernel(
  "saturateSurface",
  ({ air, humidity, temperature, pressure }: SaturatedSurface, length: Int): void => {
    for (let at = 0; at < length; at += LANES) humidity[at] = saturationHumidity(air, temperature[at], pressure[at]);
  },
);
