import { abs, any, log, lookup, type Mask, max, min, type Real, sqrt, type Table } from "../simd/lanes.js";
import type { UniversalFunctions } from "./universal-functions.js";

/**
 * Monin-Obukhov similarity. With von Karman's constant k, the wind at height z is u* F_m / k, and a scalar differs
 * from its surface value by its scale times F_h / k, where
 *
 *     F_m = ln(z / z0m) - psi_m(z / L) + psi_m(z0m / L)
 *     F_h = Pr ln(z / z0h) - psi_h(z / L) + psi_h(z0h / L)
 *
 * The psi functions are tabulated against the "root" of the stability, sign(z / L) sqrt|z / L|.
 */
export interface Similarity {
  readonly prandtl: Real;
  readonly psiMomentum: Table;
  readonly psiHeat: Table;
}

/** The tables span |z / L| up to the square of this. Businger's functions have no solution in very stable air. */
export const LARGEST_ROOT = 10;
export const STEPS_PER_ROOT = 100;
const RELATIVE_TOLERANCE = 1e-3;
const MOST_ITERATIONS = 20;

function psi(table: Table, root: Real): Real {
  return lookup(table, (min(max(root, -LARGEST_ROOT), LARGEST_ROOT) + LARGEST_ROOT) * STEPS_PER_ROOT);
}

/** sqrt(z0 / z). A roughness that reaches the lowest level has no logarithmic layer above it, and is capped. */
export function roughnessRoot(roughness: Real, height: Real): Real {
  return min(sqrt(roughness / height), 0.5);
}

/** F_m or F_h, from its neutral value. */
export function profile(table: Table, neutral: Real, root: Real, ratioRoot: Real): Real {
  return neutral - psi(table, root) + psi(table, root * ratioRoot);
}

export function neutralProfile(ratioRoot: Real): Real {
  return -2 * log(ratioRoot);
}

/** The root at which (z / L) F_h / F_m^2 equals the bulk Richardson number, by the secant method. */
export function solveStability(
  { psiMomentum, psiHeat }: Similarity,
  richardson: Real,
  neutralMomentum: Real,
  neutralHeat: Real,
  momentumRoot: Real,
  heatRoot: Real,
  wanted: Mask,
): Real {
  const sign = richardson < 0 ? -1 : 1;
  const target = sqrt(abs(richardson));
  let size = min((target * neutralMomentum) / sqrt(neutralHeat), LARGEST_ROOT);
  let lastSize: Real = 0;
  let lastResidual = -target;
  let isUnconverged = wanted;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const root = sign * size;
    const residual =
      (size * sqrt(profile(psiHeat, neutralHeat, root, heatRoot))) /
        profile(psiMomentum, neutralMomentum, root, momentumRoot) -
      target;
    isUnconverged =
      isUnconverged && abs(residual) > (RELATIVE_TOLERANCE / 2) * target && !(size === LARGEST_ROOT && residual < 0);
    if (!any(isUnconverged)) break;
    const run = (size - lastSize) / (residual - lastResidual);
    lastSize = size;
    lastResidual = residual;
    size = isUnconverged ? (run > 0 ? min(max(size - residual * run, 0.5 * size), LARGEST_ROOT) : LARGEST_ROOT) : size;
  }
  return sign * size;
}

/** Samples the universal functions for the similarity kernels. */
export function tabulateSimilarity({ prandtl, momentum, heat }: UniversalFunctions): Similarity {
  const roots = Float64Array.from(
    { length: 2 * LARGEST_ROOT * STEPS_PER_ROOT + 2 },
    (_, i) => i / STEPS_PER_ROOT - LARGEST_ROOT,
  );
  const stabilities = roots.map((root) => root * Math.abs(root));
  return { prandtl, psiMomentum: stabilities.map(momentum), psiHeat: stabilities.map(heat) };
}
