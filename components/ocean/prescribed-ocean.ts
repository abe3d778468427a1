import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import { seaSurface } from "./sea-surface.js";

export interface PrescribedOceanOptions {
  /** K */
  readonly temperature: TimeVaryingField;
  readonly dt?: number;
}

/** An ocean whose temperature is given. It lies outside the budget. */
export class PrescribedOcean extends SurfaceModel {
  private readonly temperatureAt: TimeVaryingField;

  constructor(context: ModelContext, { temperature, dt }: PrescribedOceanOptions) {
    super(context, {
      name: "PrescribedOcean",
      dt,
      provides: { ...seaSurface(context.parameters), area_fraction: 1, surface_temperature: 0 },
      takes: ["river_inflow"],
    });
    this.temperatureAt = temperature;
    this.restored();
  }

  protected override advance(dt: number): void {
    this.temperatureAt(this.time + dt, this.getField("surface_temperature"));
  }

  override restored(): void {
    this.advance(0);
  }
}
