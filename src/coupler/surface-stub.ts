import type { NamedArrays } from "./component.js";
import type { ModelContext } from "./model-context.js";
import { SurfaceModel, type SurfaceOptions } from "./surface-model.js";

/**
 * A surface that only holds prescribed fields. It takes updates to its temperature and area fraction. It has no
 * energy or water, so what it exchanges with the air counts as crossing the boundary of the budget.
 */
export class SurfaceStub extends SurfaceModel {
  constructor(context: ModelContext, fields: SurfaceOptions["provides"], name = "SurfaceStub") {
    super(context, { name, provides: fields, takes: ["surface_temperature", "river_inflow"] });
  }

  override state(): NamedArrays {
    return { surface_temperature: this.getField("surface_temperature"), area_fraction: this.getField("area_fraction") };
  }
}
