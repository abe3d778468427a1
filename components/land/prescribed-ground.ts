import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";

export interface PrescribedGroundOptions {
  /** K, by time. */
  readonly temperature: (t: number) => number;
  /** m, for momentum and heat alike. */
  readonly roughness: number;
  /** Evaporation as a share of that from open water. */
  readonly evaporationEfficiency: number;
}

/** A black surface over the whole grid, whose temperature is given. It lies outside the budget. */
export class PrescribedGround extends SurfaceModel {
  private readonly temperatureAt: (t: number) => number;

  constructor(context: ModelContext, { temperature, roughness, evaporationEfficiency }: PrescribedGroundOptions) {
    const provides = {
      area_fraction: 1,
      surface_temperature: temperature(0),
      surface_albedo: 0,
      roughness_momentum: roughness,
      roughness_buoyancy: roughness,
      beta: evaporationEfficiency,
    };
    super(context, { name: "PrescribedGround", provides });
    this.temperatureAt = temperature;
  }

  protected override advance(dt: number): void {
    this.getField("surface_temperature").fill(this.temperatureAt(this.time + dt));
  }

  override restored(): void {
    this.advance(0);
  }
}
