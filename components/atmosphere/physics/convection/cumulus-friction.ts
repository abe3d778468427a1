import { any, type Int, kernel, LANES, max, type Real, toReal } from "../../../../src/simd/lanes.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { accelerate } from "../drag/orographic-drag.js";

export interface CumulusFriction {
  readonly columns: Columns;
  /** The air that clouds overturn, over the least that could supply their rain. */
  readonly overturning: Real;
}

/** Keeps the quotient finite in very dry air, kg/kg. */
const LEAST_HUMIDITY = 0.005;

/**
 * Deep convection mixes momentum. Rain P needs a mass flux of at least P / q from the lowest layer, so the wind of the
 * convecting air, of mass m, relaxes to its mean at the rate c P / (q m). The kinetic energy that is lost becomes heat.
 */
export const mixMomentum = kernel("mixMomentum", ({ columns, overturning }: CumulusFriction, row: Int): void => {
  const { air, layout, dt, u, v, humidity, surfacePressure, convectiveRain, convectiveTop } = columns;
  const { levels, columns: stride } = layout;
  const lowest = levels.count - 1;
  for (let i = 0, cell = row * stride; i < stride; i += LANES, cell += LANES) {
    if (!any(convectiveRain[cell] > 0)) continue;
    const base = workingRow(layout) + lowest * stride + i;
    const cloudTop = convectiveTop[cell];
    let mass: Real = 0;
    let eastward: Real = 0;
    let northward: Real = 0;
    for (let k = lowest, at = base; any(cloudTop <= toReal(k)); k--, at -= stride) {
      const thickness = cloudTop <= toReal(k) ? levels.thickness[k] : 0;
      mass += thickness;
      eastward += thickness * u[at];
      northward += thickness * v[at];
    }
    const overturned =
      (overturning * dt * air.gravity * convectiveRain[cell]) /
      (max(humidity[base], LEAST_HUMIDITY) * surfacePressure[cell]);
    const share = overturned / (mass + overturned);
    const meanU = eastward / mass;
    const meanV = northward / mass;
    for (let k = lowest, at = base; any(cloudTop <= toReal(k)); k--, at -= stride) {
      const rate = cloudTop <= toReal(k) ? share : 0;
      accelerate(columns, at, rate * (meanU - u[at]), rate * (meanV - v[at]));
    }
  }
});
