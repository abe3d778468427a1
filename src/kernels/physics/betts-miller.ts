import { saturationHumidity, saturationSlope } from "../air.js";
import {
  any,
  exp,
  type Int,
  LANES,
  type Mask,
  max,
  min,
  type PerLevel,
  perLevel,
  type Real,
  toReal,
} from "../lanes.js";
import type { Columns } from "./columns.js";

export interface BettsMiller {
  readonly columns: Columns;
  readonly relaxationTime: Real;
  readonly relativeHumidity: Real;
}

/**
 * Lifts air from the lowest level, keeping its moist static energy, and fills in its temperature and saturation
 * humidity. Returns the highest level of the first layer in which it is buoyant, or the lowest level if there is none.
 */
function liftParcel(
  { air, layout, temperature, humidity, height }: Columns,
  top: Int,
  surfacePressure: Real,
  parcelTemperature: PerLevel,
  parcelSaturation: PerLevel,
): Real {
  const { levels, columns } = layout;
  const lowest = levels.count - 1;
  const base = top + lowest * columns;
  const lapseRate = air.gravity / air.heatCapacity;
  const kelvinPerHumidity = air.vaporisationHeat / air.heatCapacity;
  const dryEnergy = temperature[base] + lapseRate * height[base];
  const moisture = humidity[base];

  // Compare moist static energy with that of saturated surroundings; a dry parcel may be buoyant as well.
  for (let k = 1; k <= lowest; k++)
    parcelSaturation[k] = saturationHumidity(air, temperature[top + k * columns], levels.full[k] * surfacePressure);
  let cloudTop = toReal(lowest);
  let highest = lowest;
  let isRising: Mask = true;
  for (let k = lowest - 1, at = base - columns; k > 0; k--, at -= columns) {
    const dryExcess = dryEnergy - lapseRate * height[at] - temperature[at];
    const isBuoyant: Mask = isRising && dryExcess + kelvinPerHumidity * max(moisture - parcelSaturation[k], 0) > 0;
    isRising = isBuoyant || (isRising && cloudTop === toReal(lowest));
    cloudTop = isBuoyant ? toReal(k) : cloudTop;
    if (any(isBuoyant)) highest = k;
  }

  parcelTemperature[lowest] = temperature[base];
  for (let k = highest, at = top + highest * columns; k < lowest; k++, at += columns) {
    // One Halley step on T + (L / cp) q_sat(T), from the surroundings. An unsaturated parcel is warmer than that.
    const dry = dryEnergy - lapseRate * height[at];
    const slope = saturationSlope(air, temperature[at], parcelSaturation[k]);
    const miss = dry + kelvinPerHumidity * (moisture - parcelSaturation[k]) - temperature[at];
    const gradient = 1 + kelvinPerHumidity * slope;
    const bend = (0.5 * kelvinPerHumidity * slope * slope * miss) / (parcelSaturation[k] * gradient);
    parcelTemperature[k] = max(temperature[at] + miss / (gradient + max(bend, -0.5 * gradient)), dry);
    parcelSaturation[k] = saturationHumidity(air, parcelTemperature[k], levels.full[k] * surfacePressure);
  }
  return cloudTop;
}

/**
 * Simplified Betts-Miller convection (Frierson 2007). Up to the parcel's level of neutral buoyancy, temperature relaxes
 * to the parcel's and humidity to a fixed share of the parcel's saturation value.
 *
 * If that warms and dries the column it rains, and the reference temperature is shifted so that the heating equals the
 * latent heat released. If it would warm and moisten, convection is shallow: the reference humidity is scaled too, so
 * heat and water are only moved (the paper's "qref" scheme).
 */
export function relaxToParcel(scheme: BettsMiller, row: Int): void {
  const { air, layout, dt, temperature, humidity, surfacePressure, fluxes } = scheme.columns;
  const { levels, columns } = layout;
  const lowest = levels.count - 1;
  const relaxed = 1 - exp(-dt / scheme.relaxationTime);
  const parcelTemperature = perLevel();
  const parcelSaturation = perLevel();
  for (let i = 0, cell = row * columns; i < columns; i += LANES, cell += LANES) {
    const top = row * layout.rowStride + i;
    const base = top + lowest * columns;
    const cloudTop = liftParcel(scheme.columns, top, surfacePressure[cell], parcelTemperature, parcelSaturation);
    if (!any(cloudTop < toReal(lowest))) continue;

    let mass: Real = 0;
    let warming: Real = 0;
    let water: Real = 0;
    let saturatedWater: Real = 0;
    for (let k = lowest, at = base; any(cloudTop <= toReal(k)); k--, at -= columns) {
      const thickness = cloudTop <= toReal(k) ? levels.thickness[k] : 0;
      mass += thickness;
      warming += thickness * (parcelTemperature[k] - temperature[at]);
      water += thickness * humidity[at];
      saturatedWater += thickness * parcelSaturation[k];
    }
    const share = warming > 0 ? relaxed : 0;
    const isSnow = temperature[base] < air.freezingPoint;
    const referenceHumidity = min(scheme.relativeHumidity, water / saturatedWater);
    const drying = max(water - scheme.relativeHumidity * saturatedWater, 0);
    const latentWarming = ((air.vaporisationHeat + (isSnow ? air.fusionHeat : 0)) * drying) / air.heatCapacity;
    const shift = (latentWarming - warming) / mass;
    for (let k = lowest, at = base; any(cloudTop <= toReal(k)); k--, at -= columns) {
      const rate = cloudTop <= toReal(k) ? share : 0;
      temperature[at] += rate * (parcelTemperature[k] + shift - temperature[at]);
      humidity[at] += rate * (referenceHumidity * parcelSaturation[k] - humidity[at]);
    }
    const precipitation = (share * drying * surfacePressure[cell]) / (air.gravity * dt);
    fluxes.snow_precipitation[cell] += isSnow ? precipitation : 0;
    fluxes.liquid_precipitation[cell] += isSnow ? 0 : precipitation;
    fluxes.convective_precipitation[cell] += precipitation;
  }
}
