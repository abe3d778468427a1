import { exp, min, type Real } from "../simd/lanes.js";

/** The constants of Thermodynamics, which documents them. */
export interface Air {
  readonly gravity: Real;
  readonly gasConstant: Real;
  readonly heatCapacity: Real;
  readonly vaporisationHeat: Real;
  readonly fusionHeat: Real;
  readonly freezingPoint: Real;
  readonly stefanBoltzmann: Real;
  readonly virtualFactor: Real;
  readonly massRatio: Real;
  readonly triplePoint: Real;
  readonly triplePressure: Real;
  readonly liquidSlope: Real;
  readonly liquidCurvature: Real;
  readonly iceSlope: Real;
  readonly iceCurvature: Real;
}

/**
 * Clausius-Clapeyron with a latent heat that is linear in temperature (Rankine-Kirchhoff), over ice below the triple
 * point. With x = 1 - T_triple / T, the logarithm in that formula is a series in x:
 *
 *     ln(e / e_triple) = (L / (Rv T_triple)) x + (dcp / Rv) (x^2 / 2 + x^3 / 3 + x^4 / 4)
 */
export function saturationPressure(air: Air, temperature: Real): Real {
  const x = 1 - air.triplePoint / temperature;
  const isFrozen = x < 0;
  const curvature = (isFrozen ? air.iceCurvature : air.liquidCurvature) * x * (1 / 2 + x * (1 / 3 + x * (1 / 4)));
  return air.triplePressure * exp(x * ((isFrozen ? air.iceSlope : air.liquidSlope) + curvature));
}

/** Specific humidity, kg/kg; at most 1. */
export function saturationHumidity(air: Air, temperature: Real, pressure: Real): Real {
  const vapour = min(saturationPressure(air, temperature), pressure);
  return (air.massRatio * vapour) / (pressure - (1 - air.massRatio) * vapour);
}

/** dq/dT along the saturation curve, q L / (Rv T^2). */
export function saturationSlope(air: Air, temperature: Real, saturation: Real): Real {
  const slope = temperature < air.triplePoint ? air.iceSlope : air.liquidSlope;
  return (saturation * slope * air.triplePoint) / (temperature * temperature);
}
