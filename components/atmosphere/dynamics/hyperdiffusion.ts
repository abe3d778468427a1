import type { ParamDict } from "../../../src/parameters/param-dict.js";
import type { Geometry } from "./geometry.js";

/**
 * The truncation at which the damping time is stated. On finer grids it shrinks with the grid length. On coarser ones it
 * shrinks too: their last waves are stronger, and would leave more negative vapour.
 */
const REFERENCE_TRUNCATION = 31;
/** The sigma up to which a storm's boundary layer reaches. */
const STORM_TOP = 0.7;

/**
 * The share of each wavenumber that a leap keeps: 1 / (1 + leap K), with the rate K of a high power of the Laplacian.
 *
 * Where a level's fastest wind takes a wavenumber's Courant number C past a limit, the divisor grows by
 * strength (C - limit). Leapfrog is stable when it exceeds 2 C - 1, so a rare strong jet loses its finest detail and
 * does not end the run.
 *
 * The mixing of momentum is held for hours. In a violent storm it then lags the inertial oscillation of the lowest
 * levels by over a quarter of a period, and drives it. So while the lowest level has a wind past a limit, the
 * divergence near the ground is damped at the rate n (wind - limit) / radius, times a strength.
 */
export class Hyperdiffusion {
  readonly arrays: Record<"kept" | "keptDivergence" | "stratification", Float64Array>;
  private readonly rates: Float64Array;
  private readonly constants: Record<
    "divergenceFactor" | "courantLimit" | "courantStrength" | "stormLimit" | "stormStrength",
    number
  >;

  constructor(
    private readonly geometry: Geometry,
    parameters: ParamDict,
  ) {
    const { time, power, ...constants } = parameters.numbers(
      {
        hyperdiffusion_timescale: "time",
        hyperdiffusion_power: "power",
        hyperdiffusion_divergence_factor: "divergenceFactor",
        courant_damping_limit: "courantLimit",
        courant_damping_strength: "courantStrength",
        storm_damping_wind: "stormLimit",
        storm_damping_strength: "stormStrength",
      },
      "dynamics",
    );
    const { memory } = geometry;
    const { truncation, lanes } = geometry.volume;
    const fastest = Math.max(truncation / REFERENCE_TRUNCATION, REFERENCE_TRUNCATION / truncation) / time;
    this.constants = constants;
    this.rates = Float64Array.from(
      { length: truncation + 1 },
      (_, n) => fastest * ((n * (n + 1)) / (truncation * (truncation + 1))) ** power,
    );
    this.arrays = {
      ...memory.allocateEach(["kept", "keptDivergence"], this.rates.length * lanes),
      stratification: memory.allocate(lanes),
    };
  }

  /** The means are by level. */
  update(leap: number, peakSpeeds: Float64Array, meanTemperature: Float64Array): void {
    const { divergenceFactor, courantLimit, courantStrength, stormLimit, stormStrength } = this.constants;
    const { kept, keptDivergence, stratification } = this.arrays;
    const { levels, volume, radius } = this.geometry;
    const stormRate = (stormStrength * Math.max(0, peakSpeeds[levels.count - 1] - stormLimit)) / radius;
    for (let k = 0; k < levels.count; k++) {
      const stormPerWavenumber = levels.full[k] > STORM_TOP ? stormRate : 0;
      const courantPerWavenumber = (peakSpeeds[k] * leap) / (2 * radius);
      for (let n = 0; n < this.rates.length; n++) {
        const divisor = 1 + courantStrength * Math.max(0, n * courantPerWavenumber - courantLimit);
        kept[n * volume.lanes + k] = 1 / (divisor + leap * this.rates[n]);
        keptDivergence[n * volume.lanes + k] =
          1 / (divisor + leap * (divergenceFactor * this.rates[n] + n * stormPerWavenumber));
      }
      const above = Math.max(k - 1, 0);
      const below = Math.min(k + 1, levels.count - 1);
      stratification[k] =
        (meanTemperature[below] - meanTemperature[above]) / (levels.logFull[below] - levels.logFull[above]);
    }
  }
}
