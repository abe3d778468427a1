import type { AtmosphereContext } from "../../../../src/coupler/model-context.js";
import type { Layout } from "../../dynamics/layout.js";
/** Each layer's ozone in units of 300 Dobson units. The share above sigma is logistic in ln sigma, as in Green (1964). */
export function ozoneProfile(
  { grid, memory, parameters }: AtmosphereContext,
  { levels, rowStride, longitudeCount }: Layout,
): Float64Array {
  const p = parameters.numbers(
    {
      ozone_column_equator: "equator",
      ozone_column_pole: "pole",
      ozone_median_sigma_equator: "equatorSigma",
      ozone_median_sigma_pole: "poleSigma",
      ozone_profile_exponent: "exponent",
    },
    "radiation",
  );
  const ozone = memory.allocate(grid.rows * rowStride);
  const poleward = grid.evaluate((latitude) => Math.sin(latitude) ** 2);
  for (let row = 0; row < grid.rows; row++) {
    const between = (equator: number, pole: number): number =>
      equator + (pole - equator) * poleward[row * longitudeCount];
    const above = (sigma: number): number => 1 / (1 + (between(p.equatorSigma, p.poleSigma) / sigma) ** p.exponent);
    for (let k = 0; k < levels.count; k++) {
      const share = (above(levels.half[k + 1]) - above(levels.half[k])) / above(1);
      ozone.fill(
        (share * between(p.equator, p.pole)) / 300,
        row * rowStride + k * longitudeCount,
        row * rowStride + (k + 1) * longitudeCount,
      );
    }
  }
  return ozone;
}
