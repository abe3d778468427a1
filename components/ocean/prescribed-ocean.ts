import type { ModelContext } from "../../src/coupler/model-context.js";
import type { TimeVaryingField } from "../../src/time/time-interpolation.js";
import { OpenWater } from "./open-water.js";

export interface PrescribedOceanOptions {
  /** K */
  readonly temperature: TimeVaryingField;
  readonly dt?: number;
}

/** An ocean whose temperature is given. It lies outside the budget. */
export class PrescribedOcean extends OpenWater {
  private readonly temperatureAt: TimeVaryingField;

  constructor(context: ModelContext, { temperature, dt }: PrescribedOceanOptions) {
    super(context, { name: "PrescribedOcean", dt });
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
