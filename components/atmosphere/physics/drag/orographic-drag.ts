import {
  any,
  type Int,
  kernel,
  LANES,
  max,
  min,
  type Real,
  type Reals,
  sqrt,
  type Table,
} from "../../../../src/simd/lanes.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";

/** Changes the wind at one point, and returns the kinetic energy that it loses as heat. */
export function accelerate({ air, u, v, temperature }: Columns, at: Int, du: Real, dv: Real): void {
  temperature[at] -= (du * (u[at] + 0.5 * du) + dv * (v[at] + 0.5 * dv)) / air.heatCapacity;
  u[at] += du;
  v[at] += dv;
}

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
}

const LEAST_BUOYANCY_SQUARED = 1e-6;

/**
 * Mountains too small to resolve block the lowest layer, and launch gravity waves (McFarlane 1987) with the stress
 *
 *     tau = k rho N U min(h, F U / N)^2
 *
 * Higher up, a wave can carry no more than k rho F^2 U^3 / N, with U the wind along the surface wind. Each layer takes
 * what the wave drops there, but never enough to reverse its wind. What reaches the top is lost to space.
 */
export const dragOnTerrain = kernel("dragOnTerrain", (scheme: OrographicDrag, row: Int): void => {
  const { air, layout, dt, temperature, u, v, height, surfacePressure } = scheme.columns;
  const { levels, columns } = layout;
  const lowest = levels.count - 1;
  const lapseRate = air.gravity / air.heatCapacity;
  for (let i = 0, cell = row * columns; i < columns; i += LANES, cell += LANES) {
    const roughness = scheme.roughness[cell];
    if (!any(roughness > 0)) continue;
    const base = workingRow(layout) + lowest * columns + i;
    const speed = sqrt(u[base] ** 2 + v[base] ** 2 + 1e-6);
    const east = u[base] / speed;
    const north = v[base] / speed;
    const perFlux = (dt * air.gravity) / surfacePressure[cell];
    const densityScale = surfacePressure[cell] / air.gasConstant;
    const blocked =
      (scheme.blocking * roughness * densityScale * speed * perFlux * levels.perThickness[lowest]) / temperature[base];

    let stress: Real = 0;
    for (let k = lowest, at = base; k > 0; k--, at -= columns) {
      // On the interface above level k.
      const kelvin = 0.5 * (temperature[at] + temperature[at - columns]);
      const stability = (temperature[at - columns] - temperature[at]) / (height[at - columns] - height[at]) + lapseRate;
      const frequency = sqrt(max((air.gravity * stability) / kelvin, LEAST_BUOYANCY_SQUARED));
      const along = max(u[at] * east + v[at] * north, 0);
      const wind = 0.5 * (along + max(u[at - columns] * east + v[at - columns] * north, 0));
      const impedance = (scheme.wavenumber * densityScale * levels.half[k] * frequency * wind) / kelvin;
      const saturated = impedance * ((scheme.criticalFroude * wind) / frequency) ** 2;
      if (k === lowest) {
        stress = min(impedance * roughness ** 2, saturated);
        continue;
      }
      const dropped = max(stress - saturated, 0);
      const slowing = min(dropped * perFlux * levels.perThickness[k], 0.5 * along);
      stress -= dropped;
      accelerate(scheme.columns, at, -slowing * east, -slowing * north);
    }
    const share = blocked / (1 + blocked);
    accelerate(scheme.columns, base, -share * u[base], -share * v[base]);
  }
});

export interface Sponge {
  readonly columns: Columns;
  /** The share of the wind that each of the top `depth` levels loses in one application. */
  readonly loss: Table;
  readonly depth: Int;
}

/** Rayleigh friction near the top, in place of the waves that would break higher up. */
export const dampTop = kernel("dampTop", ({ columns, loss, depth }: Sponge): void => {
  const { layout, u, v } = columns;
  for (let k = 0; k < depth; k++) {
    for (let i = 0, at = workingRow(layout) + k * layout.columns; i < layout.columns; i += LANES, at += LANES)
      accelerate(columns, at, -loss[k] * u[at], -loss[k] * v[at]);
  }
});
