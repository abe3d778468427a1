import { type Air, saturationHumidity, saturationSlope } from "../../src/thermodynamics/saturation.js";

export interface Parcel {
  temperature: number;
  /** Cloud water, kg/kg. */
  liquid: number;
  /** Virtual potential temperature, with the weight of the cloud water. */
  thetaV: number;
  relativeHumidity: number;
}

export const newParcel = (): Parcel => ({ temperature: 0, liquid: 0, thetaV: 0, relativeHumidity: 0 });

/**
 * Splits the total water qt into vapour and cloud. With thetal = (T - L ql / cp) / exner, Newton's method solves
 *
 *     T = exner thetal + (L / cp) max(qt - q_sat(T, p), 0)
 */
export function adjustSaturation(
  air: Air,
  thetal: number,
  qt: number,
  pressure: number,
  exner: number,
  parcel = newParcel(),
): Parcel {
  const kelvinPerHumidity = air.vaporisationHeat / air.heatCapacity;
  const dry = thetal * exner;
  let temperature = dry;
  let saturation = qt > 0 ? saturationHumidity(air, dry, pressure) : 1;
  parcel.relativeHumidity = Math.min(1, qt / saturation);
  for (let round = 0; parcel.relativeHumidity === 1 && round < 10; round++) {
    const change =
      (dry + kelvinPerHumidity * (qt - saturation) - temperature) /
      (1 + kelvinPerHumidity * saturationSlope(air, temperature, saturation));
    temperature += change;
    if (Math.abs(change) < 1e-4) break;
    saturation = saturationHumidity(air, temperature, pressure);
  }
  parcel.temperature = temperature;
  parcel.liquid = (temperature - dry) / kelvinPerHumidity;
  parcel.thetaV = (temperature / exner) * (1 + air.virtualFactor * (qt - parcel.liquid) - parcel.liquid);
  return parcel;
}
