// Diagnostic clouds, after Slingo (1987), for the band radiation. Each kind gives a layer a cover:
//
//     layer cloud   ((RH - RH_crit) / (1 - RH_crit))^2,   RH_crit = RH_high + (RH_low - RH_high) sigma^4
//     convective    c sqrt(P / P_ref) (1 - sigma),        from cloud base to cloud top, so most is in the anvil
//     stratus       a + b EIS,                            with the inversion strength in K, over a moist lowest layer
//
// A layer's cloud is then measured as a depth, cover dsigma / dsigma_overlap, which a vertical line misses with
// probability exp(-depth). Depths add, so the total cover does not depend on how many levels there are.

import type { Renamed } from "../../../../src/parameters/param-dict.js";
import { type Int, max, min, type PerLevel, type Real, sqrt, toReal } from "../../../../src/simd/lanes.js";
import { saturationHumidity, saturationSlope } from "../../../../src/thermodynamics/saturation.js";
import type { Columns } from "../columns.js";

export const CLOUD_PARAMETERS = {
  cloud_humidity_threshold_low: "lowThreshold",
  cloud_humidity_threshold_high: "highThreshold",
  cloud_overlap_depth: "overlapDepth",
  cloud_dry_air_humidity: "dryHumidity",
  cloud_top_sigma: "topSigma",
  cloud_top_taper_depth: "topTaper",
  convective_cloud_cover: "convectiveCover",
  convective_cloud_reference_rain: "convectiveRain",
  convective_cloud_maximum_rain_ratio: "maxRainRatio",
  convective_cloud_base_sigma: "convectiveBaseSigma",
  stratus_cover_base: "stratusBase",
  stratus_cover_slope: "stratusSlope",
  stratus_humidity_threshold: "stratusThreshold",
  stratus_humidity_range: "stratusRange",
  stratus_sigma: "stratusSigma",
  inversion_strength_sigma: "inversionSigma",
  lifting_condensation_level_scale: "condensationLevelScale",
  temperature_homogenous_nucleation: "iceTemperature",
} as const;

/** What `diagnoseClouds` reads. */
export function cloudConstants(
  parameters: Renamed<typeof CLOUD_PARAMETERS, number>,
  { air, layout }: Columns,
  hasClouds: boolean,
): Clouds {
  const { full } = layout.levels;
  const nearestLevel = (sigma: number): number =>
    full
      .subarray(0, -1)
      .reduce((best, value, k) => (Math.abs(value - sigma) < Math.abs(full[best] - sigma) ? k : best), 0);
  return {
    ...parameters,
    amount: Number(hasClouds),
    topSlope: 1 / parameters.topTaper,
    topOffset: parameters.topSigma / parameters.topTaper,
    stratusHumiditySlope: 1 / parameters.stratusRange,
    inversionLevel: nearestLevel(parameters.inversionSigma),
    stratusLevel: nearestLevel(parameters.stratusSigma),
    liquidTemperature: air.freezingPoint,
  };
}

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
  /** Layer cloud is multiplied by `topSlope` sigma - `topOffset`, held within 0 and 1. */
  readonly topSlope: Real;
  readonly topOffset: Real;
  /** The cover of convective cloud under rain of `convectiveRain`, in kg m-2 s-1. */
  readonly convectiveCover: Real;
  readonly convectiveRain: Real;
  /** It grows no further beyond this multiple of that rain. */
  readonly maxRainRatio: Real;
  readonly convectiveBaseSigma: Real;
  /** Stratus is `stratusBase + stratusSlope` times the inversion's strength in K. */
  readonly stratusBase: Real;
  readonly stratusSlope: Real;
  /** It starts at this relative humidity of the lowest level, and grows with this slope. */
  readonly stratusThreshold: Real;
  readonly stratusHumiditySlope: Real;
  /** Height of the lifting condensation level per unit of 1 - RH, m (Lawrence 2005). */
  readonly condensationLevelScale: Real;
  /** The model levels nearest to 700 hPa, and to the height of stratus. */
  readonly inversionLevel: Int;
  readonly stratusLevel: Int;
  /** The temperatures at which cloud is all ice and all liquid. */
  readonly iceTemperature: Real;
  readonly liquidTemperature: Real;
}

function clampFraction(value: Real): Real {
  return min(max(value, 0), 1);
}

export function liquidFraction({ iceTemperature, liquidTemperature }: Clouds, temperature: Real): Real {
  return clampFraction((temperature - iceTemperature) / (liquidTemperature - iceTemperature));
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
  relativeHumidity: Real,
): Real {
  const lowest = layout.levels.count - 1;
  const base = top + lowest * layout.longitudeCount;
  const aloft = top + clouds.inversionLevel * layout.longitudeCount;
  const lapseRate = air.gravity / air.heatCapacity;
  const middle = 0.5 * (temperature[base] + temperature[aloft]);
  const saturation = saturationHumidity(
    air,
    middle,
    0.5 * (layout.levels.full[lowest] + layout.levels.full[clouds.inversionLevel]) * surfacePressure,
  );
  const moistLapseRatio =
    (1 + (air.vaporisationHeat * saturation) / (air.gasConstant * middle)) /
    (1 + (air.vaporisationHeat / air.heatCapacity) * saturationSlope(air, middle, saturation));
  const rise = height[aloft] - height[base];
  return (
    temperature[aloft] -
    temperature[base] +
    lapseRate * (rise - (1 - moistLapseRatio) * max(rise - clouds.condensationLevelScale * (1 - relativeHumidity), 0))
  );
}

/** Fills in each layer's `depth`. */
export function diagnoseClouds(columns: Columns, clouds: Clouds, cell: Int, top: Int, depth: PerLevel): void {
  const { air, layout, temperature, humidity } = columns;
  const { levels } = layout;
  const lowest = levels.count - 1;
  const surfacePressure = columns.surfacePressure[cell];
  const cloudTop = columns.convectiveTop[cell];
  const convectiveCover =
    clouds.convectiveCover * sqrt(min(columns.convectiveRain[cell] / clouds.convectiveRain, clouds.maxRainRatio));
  let relativeHumidity: Real = 0;
  for (let k = 0, at = top; k <= lowest; k++, at += layout.longitudeCount) {
    const sigma = levels.full[k];
    relativeHumidity = min(humidity[at] / saturationHumidity(air, temperature[at], sigma * surfacePressure), 1);
    const threshold = clouds.highThreshold + (clouds.lowThreshold - clouds.highThreshold) * sigma ** 4;
    const dryAirFactor = 1 - sigma ** 2 * clampFraction(1 - humidity[at] / clouds.dryHumidity);
    // The stratosphere holds no cloud, however cold it is.
    const layer =
      dryAirFactor *
      clampFraction(clouds.topSlope * sigma - clouds.topOffset) *
      clampFraction((relativeHumidity - threshold) / (1 - threshold)) ** 2;
    const convective = toReal(k) >= cloudTop && sigma < clouds.convectiveBaseSigma ? convectiveCover * (1 - sigma) : 0;
    depth[k] = (clouds.amount * (layer + convective) * levels.thickness[k]) / clouds.overlapDepth;
  }
  const humidityFactor =
    clampFraction(clouds.stratusHumiditySlope * (relativeHumidity - clouds.stratusThreshold)) *
    clampFraction(humidity[top + lowest * layout.longitudeCount] / clouds.dryHumidity);
  const stratus =
    humidityFactor *
    clampFraction(
      clouds.stratusBase +
        clouds.stratusSlope * inversionStrength(columns, clouds, top, surfacePressure, relativeHumidity),
    );
  depth[clouds.stratusLevel] += clouds.amount * stratus;
}
