import type { Warn } from "../../../src/errors.js";
import type { ParamDict } from "../../../src/parameters/param-dict.js";

/** The factor by which the two pressures may differ. The grey optical depth goes as its fourth power. */
const LARGEST_RATIO = 1.2;

/** For a scheme whose profiles are functions of p / p0, which are meant for ground near p0. */
export function warnOfReferencePressure(what: string, parameters: ParamDict, warn: Warn): void {
  const { surface, reference } = parameters.numbers({
    mean_sea_level_pressure: "surface",
    potential_temperature_reference_pressure: "reference",
  });
  if (Math.max(surface / reference, reference / surface) <= LARGEST_RATIO) return;
  warn(
    `${what} at p0 = ${reference} Pa, and mean_sea_level_pressure is ${surface} Pa, so the values at the ground are far from the stated ones. To keep those, set potential_temperature_reference_pressure to match.`,
  );
}
