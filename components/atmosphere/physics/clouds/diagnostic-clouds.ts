import { type Int, max, min, type PerLevel, type Real, sqrt, toReal } from "../../../../src/simd/lanes.js";
import { saturationHumidity, saturationSlope } from "../../../../src/thermodynamics/saturation.js";
import type { Columns } from "../columns.js";

export interface Clouds {
  /** 1, or 0 for a planet without clouds. */
  readonly amount: Real;
  /** The relative humidity at which layer cloud starts: at the ground, and from the middle troposphere up. */
  readonly lowThreshold: Real;
  readonly highThreshold: Real;
  /** Clouds this far apart in sigma overlap at random. */
  readonly overlapDepth: Real;
  /** Air with less vapour than this, in kg/kg, holds less low cloud (Vavrus and Waliser 2008). */
  readonly dryHumidity: Real;
  /** The cover of convective cloud under rain of `convectiveRain`, in kg m-2 s-1. */
  readonly convectiveCover: Real;
  readonly convectiveRain: Real;
  /** Stratus is `stratusBase + stratusSlope` times the inversion's strength in K. */
  readonly stratusBase: Real;
  readonly stratusSlope: Real;
  /** The model levels nearest to 700 hPa, and to the height of stratus. */
  readonly inversionLevel: Int;
  readonly stratusLevel: Int;
  /** The temperatures at which cloud is all ice and all liquid. */
  readonly iceTemperature: Real;
  readonly liquidTemperature: Real;
}

/** The height of cloud base per unit of missing relative humidity, m (Lawrence 2005). */
const CLOUD_BASE_SCALE = 2500;

function clampShare(value: Real): Real {
  return min(max(value, 0), 1);
}

export function liquidShare({ iceTemperature, liquidTemperature }: Clouds, temperature: Real): Real {
  return clampShare((temperature - iceTemperature) / (liquidTemperature - iceTemperature));
}

/**
 * The estimated inversion strength of Wood and Bretherton (2006): how much warmer the air near 700 hPa is than a
 * parcel from the lowest level would be, dry up to cloud base and moist above.
 */
function inversionStrength(
  { air, layout, temperature, height }: Columns,
  clouds: Clouds,
  top: Int,
  surfacePressure: Real,
  wetness: Real,
): Real {
  const lowest = layout.levels.count - 1;
  const base = top + lowest * layout.columns;
  const aloft = top + clouds.inversionLevel * layout.columns;
  const lapseRate = air.gravity / air.heatCapacity;
  const middle = 0.5 * (temperature[base] + temperature[aloft]);
  const saturation = saturationHumidity(
    air,
    middle,
    0.5 * (layout.levels.full[lowest] + layout.levels.full[clouds.inversionLevel]) * surfacePressure,
  );
  const moistShare =
    (1 + (air.vaporisationHeat * saturation) / (air.gasConstant * middle)) /
    (1 + (air.vaporisationHeat / air.heatCapacity) * saturationSlope(air, middle, saturation));
  const rise = height[aloft] - height[base];
  return (
    temperature[aloft] -
    temperature[base] +
    lapseRate * (rise - (1 - moistShare) * max(rise - CLOUD_BASE_SCALE * (1 - wetness), 0))
  );
}

/**
 * Diagnostic clouds, after Slingo (1987). `depth[k]` is a layer's cloud measured so that a vertical line misses it
 * with probability exp(-depth). Depths add, so the total cover does not depend on how many levels there are.
 *
 * - Layer cloud grows as the square of the relative humidity's excess over a threshold.
 * - Convective cloud grows as the root of the rain, and spreads from its base to its top, with most in the anvil.
 * - Stratus grows with the strength of the inversion, over a moist lowest layer.
 */
export function diagnoseClouds(columns: Columns, clouds: Clouds, cell: Int, top: Int, depth: PerLevel): void {
  const { air, layout, temperature, humidity } = columns;
  const { levels } = layout;
  const lowest = levels.count - 1;
  const surfacePressure = columns.surfacePressure[cell];
  const cloudTop = columns.convectiveTop[cell];
  const towers = clouds.convectiveCover * sqrt(min(columns.convectiveRain[cell] / clouds.convectiveRain, 4));
  let wetness: Real = 0;
  for (let k = 0, at = top; k <= lowest; k++, at += layout.columns) {
    const sigma = levels.full[k];
    wetness = min(humidity[at] / saturationHumidity(air, temperature[at], sigma * surfacePressure), 1);
    const threshold = clouds.highThreshold + (clouds.lowThreshold - clouds.highThreshold) * sigma ** 4;
    const thinning = 1 - sigma ** 2 * clampShare(1 - humidity[at] / clouds.dryHumidity);
    // The stratosphere holds no cloud, however cold it is.
    const layer = thinning * clampShare(10 * sigma - 0.5) * clampShare((wetness - threshold) / (1 - threshold)) ** 2;
    const convective = toReal(k) >= cloudTop && sigma < 0.9 ? towers * (1 - sigma) : 0;
    depth[k] = (clouds.amount * (layer + convective) * levels.thickness[k]) / clouds.overlapDepth;
  }
  const moistness =
    clampShare(5 * (wetness - 0.6)) * clampShare(humidity[top + lowest * layout.columns] / clouds.dryHumidity);
  const stratus =
    moistness *
    clampShare(
      clouds.stratusBase + clouds.stratusSlope * inversionStrength(columns, clouds, top, surfacePressure, wetness),
    );
  depth[clouds.stratusLevel] += clouds.amount * stratus;
}
