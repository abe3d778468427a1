import type { ModelContext } from "../../src/coupler/model-context.js";
import type { ColumnGrid } from "./column-grid.js";
import type { ColumnState } from "./column-state.js";
import { adjustSaturation, newParcel } from "./saturation-adjustment.js";
import type { Updraft } from "./updraft.js";

/** Cloud is the updraft where it is saturated, and the whole of a layer whose mean is. */
export class Clouds {
  readonly liquid: Float64Array;
  readonly fraction: Float64Array;
  readonly temperature: Float64Array;
  private readonly constants: Record<"threshold" | "time", number>;
  private readonly parcel = newParcel();

  constructor(
    private readonly context: ModelContext,
    private readonly grid: ColumnGrid,
  ) {
    this.constants = context.parameters.numbers(
      { cloud_liquid_rain_threshold: "threshold", cloud_liquid_rain_timescale: "time" },
      "clouds",
    );
    [this.liquid, this.fraction, this.temperature] = [0, 1, 2].map(() => new Float64Array(grid.count));
  }

  diagnose({ thetal, qt }: ColumnState, updraft: Updraft): void {
    const { pressure, exner } = this.grid.layers;
    const air = this.context.thermodynamics;
    for (let k = 0; k < this.grid.count; k++) {
      const { liquid } = adjustSaturation(air, thetal[k], qt[k], pressure[k], exner[k], this.parcel);
      this.liquid[k] = (1 - updraft.cloudArea[k]) * liquid + updraft.liquid[k];
      this.fraction[k] = liquid > 0 ? 1 : updraft.cloudArea[k];
      this.temperature[k] = thetal[k] * exner[k] + (air.vaporisationHeat / air.heatCapacity) * this.liquid[k];
    }
  }

  /** Cloud water beyond a threshold falls out at once as rain. Returns the rain in kg m-2, and the gain in the mass integral of thetal. */
  rainOut({ thetal, qt }: ColumnState, dt: number): { rain: number; warming: number } {
    const { mass, layers, count } = this.grid;
    const { vaporisationHeat, heatCapacity } = this.context.thermodynamics;
    const share = 1 - Math.exp(-dt / this.constants.time);
    const total = { rain: 0, warming: 0 };
    for (let k = 0; k < count; k++) {
      const lost = share * Math.max(0, this.liquid[k] - this.constants.threshold);
      const warming = (vaporisationHeat * lost) / (heatCapacity * layers.exner[k]);
      qt[k] -= lost;
      thetal[k] += warming;
      this.liquid[k] -= lost;
      total.rain += mass[k] * lost;
      total.warming += mass[k] * warming;
    }
    return total;
  }
}
