// Simplified Betts-Miller convection (Frierson 2007). Up to the level of neutral buoyancy of a parcel from the lowest
// level, temperature in K and specific humidity in kg/kg relax to reference profiles over a time tau in s:
//
//     dT/dt = (T_parcel + dT_shift - T) / tau,   dq/dt = (r q_sat(T_parcel) - q) / tau
//
// If that warms and dries the column it rains, and dT_shift makes the heating equal the latent heat released. If it
// would warm and moisten, convection is shallow: the reference humidity is scaled too, so heat and water are only moved
// (the paper's "qref" scheme).
//
// The entraining variant, which the paper lacks, mixes the parcel's dry static energy and water X with the environment's,
//
//     dX_parcel/dz = -epsilon (X_parcel - X),   with epsilon in m-1
//
// which keeps convection shallow where the air above is dry. Its r varies with sigma^2, its deep and shallow convection
// have their own tau, and some of its rain evaporates in the lowest layer.

import {
  any,
  exp,
  type Int,
  kernel,
  LANES,
  type Mask,
  max,
  min,
  type PerLevel,
  perLevel,
  type Real,
  toReal,
} from "../../../../src/simd/lanes.js";
import { saturationHumidity, saturationSlope } from "../../../../src/thermodynamics/saturation.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { afterSaturation } from "../columns.js";
import { builtInScheme } from "../scheme.js";

export const bettsMillerConvection = builtInScheme({
  name: "convection",
  selectedBy: { convection: ["betts_miller"] },
  parameters: { betts_miller_timescale: "timescale", betts_miller_relative_humidity: "relativeHumidity" },
  bind: ({ memory, columns, parameters: { timescale, relativeHumidity } }) => {
    const relax = memory.bind(relaxToParcel, {
      columns,
      deepTimescale: timescale,
      shallowTimescale: timescale,
      baseHumidity: relativeHumidity,
      aloftHumidity: relativeHumidity,
      entrainment: 0,
      temperatureExcess: 0,
      evaporation: 0,
    });
    return { applyRow: afterSaturation(memory, columns, relax) };
  },
});

export const entrainingConvection = builtInScheme({
  name: "convection",
  selectedBy: { convection: ["entraining"] },
  parameters: {
    deep_convection_timescale: "deepTimescale",
    shallow_convection_timescale: "shallowTimescale",
    convection_relative_humidity_base: "baseHumidity",
    convection_relative_humidity_aloft: "aloftHumidity",
    convection_entrainment_rate: "entrainment",
    convection_parcel_excess: "temperatureExcess",
    convective_rain_evaporation: "evaporation",
  },
  unread: ({ hasRainEvaporation }) => (hasRainEvaporation ? [] : ["convective_rain_evaporation"]),
  bind({ memory, columns, parameters, options }) {
    const evaporation = options.hasRainEvaporation ? parameters.evaporation : 0;
    const relax = memory.bind(relaxToParcel, { columns, ...parameters, evaporation });
    return { applyRow: afterSaturation(memory, columns, relax) };
  },
});

export interface BettsMiller {
  readonly columns: Columns;
  /** The relaxation times of convection that rains, and that does not. */
  readonly deepTimescale: Real;
  readonly shallowTimescale: Real;
  /** The reference relative humidity runs from the first to the second as sigma^2 falls from 1 to 0. */
  readonly baseHumidity: Real;
  readonly aloftHumidity: Real;
  /** m-1 */
  readonly entrainment: Real;
  /** Initial temperature excess of the parcel, K. */
  readonly temperatureExcess: Real;
  /** The share of the rain that would evaporate in a perfectly dry lowest layer. */
  readonly evaporation: Real;
}

/**
 * Lifts air from the lowest level, mixing its moist static energy and water with the environment. Fills in its
 * temperature, and puts its saturation humidity in place of the environment's. Returns the highest level of the first layer in
 * which it is buoyant, or the lowest level if there is none.
 */
function liftParcel(
  { columns: { air, layout, temperature, humidity, height }, entrainment, temperatureExcess }: BettsMiller,
  top: Int,
  surfacePressure: Real,
  parcelTemperature: PerLevel,
  parcelSaturation: PerLevel,
): Real {
  const { levels, longitudeCount } = layout;
  const lowest = levels.count - 1;
  const base = top + lowest * longitudeCount;
  const lapseRate = air.gravity / air.heatCapacity;
  const kelvinPerHumidity = air.vaporisationHeat / air.heatCapacity;
  let dryStaticEnergy = temperature[base] + lapseRate * height[base] + temperatureExcess;
  let moisture = humidity[base];
  const dryExcess = perLevel();
  const totalWater = perLevel();

  // Compare moist static energy with that of the saturated environment; a dry parcel may be buoyant as well.
  let cloudTop = toReal(lowest);
  let highest = lowest;
  let isRising: Mask = true;
  for (let k = lowest - 1, at = base - longitudeCount; k > 0; k--, at -= longitudeCount) {
    const entrainedFraction = 1 - 1 / (1 + entrainment * (height[at] - height[at + longitudeCount]));
    const environment = temperature[at] + lapseRate * height[at];
    dryStaticEnergy +=
      entrainedFraction *
      (0.5 * (environment + temperature[at + longitudeCount] + lapseRate * height[at + longitudeCount]) -
        dryStaticEnergy);
    moisture += entrainedFraction * (0.5 * (humidity[at] + humidity[at + longitudeCount]) - moisture);
    dryExcess[k] = dryStaticEnergy - environment;
    totalWater[k] = moisture;
    const isBuoyant: Mask = isRising && dryExcess[k] + kelvinPerHumidity * max(moisture - parcelSaturation[k], 0) > 0;
    isRising = isBuoyant || (isRising && cloudTop === toReal(lowest));
    cloudTop = isBuoyant ? toReal(k) : cloudTop;
    if (any(isBuoyant)) highest = k;
  }

  parcelTemperature[lowest] = temperature[base];
  for (let k = highest, at = top + highest * longitudeCount; k < lowest; k++, at += longitudeCount) {
    // One Halley step on T + (L / cp) q_sat(T), from the environment. An unsaturated parcel is warmer than that.
    const dry = temperature[at] + dryExcess[k];
    const slope = saturationSlope(air, temperature[at], parcelSaturation[k]);
    const residual = dryExcess[k] + kelvinPerHumidity * (totalWater[k] - parcelSaturation[k]);
    const gradient = 1 + kelvinPerHumidity * slope;
    const curvature = (0.5 * kelvinPerHumidity * slope * slope * residual) / (parcelSaturation[k] * gradient);
    parcelTemperature[k] = max(temperature[at] + residual / (gradient + max(curvature, -0.5 * gradient)), dry);
    parcelSaturation[k] = saturationHumidity(air, parcelTemperature[k], levels.full[k] * surfacePressure);
  }
  return cloudTop;
}

export const relaxToParcel = kernel("relaxToParcel", (scheme: BettsMiller, row: Int): void => {
  const { air, layout, dt, temperature, humidity, surfacePressure, fluxes } = scheme.columns;
  const { levels, longitudeCount } = layout;
  const lowest = levels.count - 1;
  const deepShare = 1 - exp(-dt / scheme.deepTimescale);
  const shallowShare = 1 - exp(-dt / scheme.shallowTimescale);
  const reference = perLevel();
  const parcelTemperature = perLevel();
  const parcelSaturation = perLevel();
  for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
    const top = workingRow(layout) + i;
    const base = top + lowest * longitudeCount;
    for (let k = 1; k <= lowest; k++) parcelSaturation[k] = scheme.columns.saturation[top + k * longitudeCount];
    const cloudTop = liftParcel(scheme, top, surfacePressure[cell], parcelTemperature, parcelSaturation);
    scheme.columns.convectiveTop[cell] = cloudTop;
    scheme.columns.convectiveRain[cell] = 0;
    if (!any(cloudTop < toReal(lowest))) continue;

    let mass: Real = 0;
    let warming: Real = 0;
    let water: Real = 0;
    let referenceWater: Real = 0;
    for (let k = lowest, at = base; any(cloudTop <= toReal(k)); k--, at -= longitudeCount) {
      const thickness = cloudTop <= toReal(k) ? levels.thickness[k] : 0;
      mass += thickness;
      warming += thickness * (parcelTemperature[k] - temperature[at]);
      water += thickness * humidity[at];
      reference[k] =
        (scheme.aloftHumidity + (scheme.baseHumidity - scheme.aloftHumidity) * levels.full[k] ** 2) *
        parcelSaturation[k];
      referenceWater += thickness * reference[k];
    }
    const share = warming > 0 ? (water > referenceWater ? deepShare : shallowShare) : 0;
    const isSnow = temperature[base] < air.freezingPoint;
    const referenceScale = min(1, water / referenceWater);
    const drying = max(water - referenceWater, 0);
    const kelvinPerHumidity = (air.vaporisationHeat + (isSnow ? air.fusionHeat : 0)) / air.heatCapacity;
    const shift = (kelvinPerHumidity * drying - warming) / mass;
    for (let k = lowest, at = base; any(cloudTop <= toReal(k)); k--, at -= longitudeCount) {
      const rate = cloudTop <= toReal(k) ? share : 0;
      temperature[at] += rate * (parcelTemperature[k] + shift - temperature[at]);
      humidity[at] += rate * (referenceScale * reference[k] - humidity[at]);
    }
    const evaporated =
      share * drying * scheme.evaporation * min(max(1 - humidity[base] / parcelSaturation[lowest], 0), 1);
    humidity[base] += evaporated * levels.perThickness[lowest];
    temperature[base] -= kelvinPerHumidity * evaporated * levels.perThickness[lowest];
    const precipitation = ((share * drying - evaporated) * surfacePressure[cell]) / (air.gravity * dt);
    scheme.columns.convectiveRain[cell] = precipitation;
    fluxes.snow_precipitation[cell] += isSnow ? precipitation : 0;
    fluxes.liquid_precipitation[cell] += isSnow ? 0 : precipitation;
    fluxes.convective_precipitation[cell] += precipitation;
  }
});
