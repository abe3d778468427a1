import { largestDivisor } from "../../../src/numerics/divisors.js";
import type { ParamDict } from "../../../src/parameters/param-dict.js";

/** Seconds. Four times each divides six hours. */
const STEPS = [2700, 1800, 1350, 1080, 900, 675, 600];

/** Step times truncation. On a sphere of the radius below, in m, leapfrog then carries the shortest wave on 75 m/s. */
const STEP_TIMES_TRUNCATION = 85050;
const REFERENCE_RADIUS = 6.371e6;
/** A planet this much smaller still takes the same step. */
const RADIUS_TOLERANCE = 1.02;
/** Step times the largest Coriolis parameter. Leapfrog needs it below 1, less what advection takes. */
const INERTIAL_LIMIT = 0.5;

/** More levels than this resolve faster jets and shorten the vertical Courant limit. */
const FEW_LEVELS = 12;
const SHARE_WITH_MANY_LEVELS = 0.75;

/**
 * The default step in seconds: 45 minutes at T31 L8 on the Earth. A smaller or faster planet takes a divisor of the
 * Earth's step, so that any period which suits the one suits the other.
 */
export function stableStep(truncation: number, levels: number, parameters: ParamDict): number {
  const { radius, rotationRate } = parameters.numbers({
    planet_radius: "radius",
    angular_velocity_planet_rotation: "rotationRate",
  });
  const advective = (STEP_TIMES_TRUNCATION / truncation) * (levels > FEW_LEVELS ? SHARE_WITH_MANY_LEVELS : 1);
  const onEarth = STEPS.find((step) => step <= advective) ?? STEPS[STEPS.length - 1];
  const limit = Math.min(
    (RADIUS_TOLERANCE * advective * radius) / REFERENCE_RADIUS,
    INERTIAL_LIMIT / Math.abs(2 * rotationRate),
  );
  return largestDivisor(onEarth, Math.max(1, Math.floor(limit)));
}
