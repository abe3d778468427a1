// Mountains too small to resolve block the lowest layer, and launch gravity waves (McFarlane 1987) with the stress, in Pa,
//
//     tau = k rho N U min(h, F U / N)^2
//
// Higher up, a wave can carry no more than k rho F^2 U^3 / N, with U the wind along the surface wind. Each layer takes
// what the wave drops there, but never enough to reverse its wind. What reaches the top is lost to space.

import { any, type Int, kernel, LANES, max, min, type Real, type Reals, sqrt } from "../../../../src/simd/lanes.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { accelerate } from "../columns.js";
import { builtInScheme, switchedOnUnlessGrey } from "../scheme.js";

export const orographicDrag = builtInScheme({
  name: "orographic_drag",
  keys: { orographic_drag: switchedOnUnlessGrey("Drag from unresolved mountains.") },
  selectedBy: { orographic_drag: [true] },
  parameters: {
    orographic_drag_wavenumber: "wavenumber",
    orographic_drag_critical_froude: "criticalFroude",
    orographic_blocking_coefficient: "blocking",
    orographic_drag_minimum_stability: "minBuoyancyFrequencySquared",
    orographic_drag_maximum_wind_fraction: "maxWindFraction",
  },
  bind: ({ memory, columns, parameters, options }) => ({
    applyRow: memory.bind(dragOnTerrain, {
      columns,
      roughness: memory.copyOf(options.terrainRoughness()),
      ...parameters,
    }),
  }),
});

export interface OrographicDrag {
  readonly columns: Columns;
  /** The standard deviation of the terrain within each cell, m. */
  readonly roughness: Reals;
  /** The waves' wavenumber times their efficiency, m-1. */
  readonly wavenumber: Real;
  /** A wave breaks when its height passes this times U / N. */
  readonly criticalFroude: Real;
  /** Drag coefficient per metre of the terrain's standard deviation. */
  readonly blocking: Real;
  /** N^2 is taken to be at least this, s-2. */
  readonly minBuoyancyFrequencySquared: Real;
  /** The most of a layer's wind that the waves take in one step. */
  readonly maxWindFraction: Real;
}

export const dragOnTerrain = kernel("dragOnTerrain", (scheme: OrographicDrag, row: Int): void => {
  const { air, layout, dt, temperature, u, v, height, surfacePressure } = scheme.columns;
  const { levels, longitudeCount } = layout;
  const lowest = levels.count - 1;
  const lapseRate = air.gravity / air.heatCapacity;
  for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
    const roughness = scheme.roughness[cell];
    if (!any(roughness > 0)) continue;
    const base = workingRow(layout) + lowest * longitudeCount + i;
    const speed = sqrt(u[base] ** 2 + v[base] ** 2 + 1e-6);
    const east = u[base] / speed;
    const north = v[base] / speed;
    const perFlux = (dt * air.gravity) / surfacePressure[cell];
    const densityScale = surfacePressure[cell] / air.gasConstant;
    const blocked =
      (scheme.blocking * roughness * densityScale * speed * perFlux * levels.perThickness[lowest]) / temperature[base];

    let stress: Real = 0;
    for (let k = lowest, at = base; k > 0; k--, at -= longitudeCount) {
      // On the interface above level k.
      const interfaceTemperature = 0.5 * (temperature[at] + temperature[at - longitudeCount]);
      const stability =
        (temperature[at - longitudeCount] - temperature[at]) / (height[at - longitudeCount] - height[at]) + lapseRate;
      const frequency = sqrt(max((air.gravity * stability) / interfaceTemperature, scheme.minBuoyancyFrequencySquared));
      const along = max(u[at] * east + v[at] * north, 0);
      const wind = 0.5 * (along + max(u[at - longitudeCount] * east + v[at - longitudeCount] * north, 0));
      const impedance = (scheme.wavenumber * densityScale * levels.half[k] * frequency * wind) / interfaceTemperature;
      const saturated = impedance * ((scheme.criticalFroude * wind) / frequency) ** 2;
      if (k === lowest) {
        stress = min(impedance * roughness ** 2, saturated);
        continue;
      }
      const depositedStress = max(stress - saturated, 0);
      const deceleration = min(depositedStress * perFlux * levels.perThickness[k], scheme.maxWindFraction * along);
      stress -= depositedStress;
      accelerate(scheme.columns, at, -deceleration * east, -deceleration * north);
    }
    const share = blocked / (1 + blocked);
    accelerate(scheme.columns, base, -share * u[base], -share * v[base]);
  }
});
