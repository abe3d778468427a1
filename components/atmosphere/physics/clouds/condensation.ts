// Large-scale condensation (Frierson, Held and Zurita-Gotor 2006). Vapour beyond a share r of saturation falls out at
// once, allowing for the warming that it causes:
//
//     dq = (q - r q_sat) / (1 + r (L / cp) dq_sat/dT),   in kg/kg
//
// Below freezing it falls as snow, and releases the heat of fusion too. Snow melts in a warmer layer as far as that
// layer's heat above freezing allows. Rain and snow evaporate in drier layers, at most up to that same share.

import { any, type Int, kernel, LANES, max, min, type Real } from "../../../../src/simd/lanes.js";
import { saturationSlope } from "../../../../src/thermodynamics/saturation.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { afterSaturation } from "../columns.js";
import { builtInScheme } from "../scheme.js";

export const largeScaleCondensation = builtInScheme({
  name: "condensation",
  parameters: { condensation_relative_humidity: "threshold", rain_evaporation_rate: "evaporation" },
  unread: ({ hasRainEvaporation }) => (hasRainEvaporation ? [] : ["rain_evaporation_rate"]),
  bind({ memory, columns, parameters, options }) {
    const evaporation = options.hasRainEvaporation ? parameters.evaporation : 0;
    return {
      applyRow: afterSaturation(memory, columns, memory.bind(condense, { columns, ...parameters, evaporation })),
    };
  },
});

export interface Condensation {
  readonly columns: Columns;
  /** The relative humidity at which vapour condenses. */
  readonly threshold: Real;
  /** The share of what falls that evaporates, per unit of sigma and of missing relative humidity. */
  readonly evaporation: Real;
}

export const condense = kernel(
  "condense",
  (
    {
      columns: { air, layout, dt, temperature, humidity, saturation, surfacePressure, fluxes },
      threshold,
      evaporation,
    }: Condensation,
    row: Int,
  ): void => {
    const { levels, longitudeCount } = layout;
    const kelvinPerCondensed = air.vaporisationHeat / air.heatCapacity;
    const kelvinPerFrozen = air.fusionHeat / air.heatCapacity;
    for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
      const top = workingRow(layout) + i;
      // In units of the column's mass.
      let rain: Real = 0;
      let snow: Real = 0;
      for (let k = 0, at = top; k < levels.count; k++, at += longitudeCount) {
        const limit = threshold * saturation[at];
        if (!any(humidity[at] > limit || rain + snow > 0)) continue;
        const freezes = temperature[at] < air.freezingPoint;
        const kelvinPerHumidity = kelvinPerCondensed + (freezes ? kelvinPerFrozen : 0);
        const supersaturation =
          (humidity[at] - limit) / (1 + kelvinPerHumidity * saturationSlope(air, temperature[at], limit));
        const condensed = max(supersaturation, 0);
        const saturationLimit = (levels.thickness[k] * max(-supersaturation, 0)) / (rain + snow + 1e-30);
        const evaporatedFraction = min(
          min(evaporation * levels.thickness[k] * max(1 - humidity[at] / limit, 0), saturationLimit),
          1,
        );
        const melted = min(
          (1 - evaporatedFraction) * snow,
          (levels.thickness[k] * max(temperature[at] - air.freezingPoint, 0)) / kelvinPerFrozen,
        );
        humidity[at] += evaporatedFraction * (rain + snow) * levels.perThickness[k] - condensed;
        temperature[at] +=
          kelvinPerHumidity * condensed -
          (kelvinPerCondensed * evaporatedFraction * (rain + snow) +
            kelvinPerFrozen * (melted + evaporatedFraction * snow)) *
            levels.perThickness[k];
        snow = (1 - evaporatedFraction) * snow - melted + (freezes ? levels.thickness[k] * condensed : 0);
        rain = (1 - evaporatedFraction) * rain + melted + (freezes ? 0 : levels.thickness[k] * condensed);
      }
      const toFlux = surfacePressure[cell] / (air.gravity * dt);
      fluxes.liquid_precipitation[cell] += rain * toFlux;
      fluxes.snow_precipitation[cell] += snow * toFlux;
    }
  },
);
