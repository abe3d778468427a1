import type { ParamDict } from "../../../src/parameters/param-dict.js";
import type { Geometry } from "./geometry.js";

/**
 * The share of each wavenumber that a leapfrog step keeps: 1 / (1 + 2 dt K), with the rate K of a high power of the Laplacian.
 *
 * Where a level's fastest wind takes a wavenumber's Courant number C past a limit, the divisor grows by
 * strength (C - limit). Leapfrog is stable when it exceeds 2 C - 1, so a rare strong jet loses its finest detail and
 * does not end the run.
 *
 * Boundary-layer tendencies are frozen for 3 h, which can amplify inertial oscillations: in a violent storm they lag by
 * over a quarter of a period. So while the lowest level has a wind past a limit, storm damping acts on the divergence
 * near the ground, at the rate n (wind - limit) / radius, times a strength.
 */
export class Hyperdiffusion {
  readonly arrays: Record<"dampingFactor" | "divergenceDampingFactor" | "stratification", Float64Array>;
  /** Whether storm damping acted in the last leapfrog step. */
  isDampingStorm = false;
  private readonly rates: Float64Array;
  private readonly constants: Record<
    "divergenceFactor" | "courantLimit" | "courantStrength" | "stormLimit" | "stormStrength" | "stormTop",
    number
  >;

  constructor(
    private readonly geometry: Geometry,
    parameters: ParamDict,
  ) {
    const { time, reference, power, ...constants } = parameters.numbers(
      {
        hyperdiffusion_timescale: "time",
        hyperdiffusion_reference_truncation: "reference",
        hyperdiffusion_power: "power",
        hyperdiffusion_divergence_factor: "divergenceFactor",
        courant_damping_limit: "courantLimit",
        courant_damping_strength: "courantStrength",
        storm_damping_wind: "stormLimit",
        storm_damping_strength: "stormStrength",
        storm_damping_top_sigma: "stormTop",
      },
      "dynamics",
    );
    const { memory } = geometry;
    const { truncation, lanes } = geometry.volume;
    // On finer grids the damping time shrinks with the grid length. On coarser ones it shrinks too: their last waves
    // are stronger, and would leave more negative vapour.
    const fastest = Math.max(truncation / reference, reference / truncation) / time;
    this.constants = constants;
    this.rates = Float64Array.from(
      { length: truncation + 1 },
      (_, n) => fastest * ((n * (n + 1)) / (truncation * (truncation + 1))) ** power,
    );
    this.arrays = {
      ...memory.allocateEach(["dampingFactor", "divergenceDampingFactor"], this.rates.length * lanes),
      stratification: memory.allocate(lanes),
    };
  }

  /** The means are by level. */
  update(leapfrogStep: number, peakSpeeds: Float64Array, meanTemperature: Float64Array): void {
    const { divergenceFactor, courantLimit, courantStrength, stormLimit, stormStrength, stormTop } = this.constants;
    const { dampingFactor, divergenceDampingFactor, stratification } = this.arrays;
    const { levels, volume, radius } = this.geometry;
    const stormRate = (stormStrength * Math.max(0, peakSpeeds[levels.count - 1] - stormLimit)) / radius;
    this.isDampingStorm = stormRate > 0;
    for (let k = 0; k < levels.count; k++) {
      const stormPerWavenumber = levels.full[k] > stormTop ? stormRate : 0;
      const courantPerWavenumber = (peakSpeeds[k] * leapfrogStep) / (2 * radius);
      for (let n = 0; n < this.rates.length; n++) {
        const divisor = 1 + courantStrength * Math.max(0, n * courantPerWavenumber - courantLimit);
        dampingFactor[n * volume.lanes + k] = 1 / (divisor + leapfrogStep * this.rates[n]);
        divergenceDampingFactor[n * volume.lanes + k] =
          1 / (divisor + leapfrogStep * (divergenceFactor * this.rates[n] + n * stormPerWavenumber));
      }
      const above = Math.max(k - 1, 0);
      const below = Math.min(k + 1, levels.count - 1);
      stratification[k] =
        (meanTemperature[below] - meanTemperature[above]) / (levels.logFull[below] - levels.logFull[above]);
    }
  }
}
