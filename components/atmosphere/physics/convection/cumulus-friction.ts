// Convective momentum transport, or cumulus friction, in a closure of our own. Rain P, in kg m-2 s-1,
// needs a mass flux of at least P / q out of the lowest layer. With the mass flux M = c P / q, the wind of the convecting
// layer, of mass m in kg m-2, relaxes to its mass-weighted mean:
//
//     dV/dt = -(M / m) (V - mean V)
//
// The step is backward Euler, and the kinetic energy that is lost becomes heat.

import { any, type Int, kernel, LANES, max, type Real, toReal } from "../../../../src/simd/lanes.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { accelerate } from "../columns.js";
import { builtInScheme } from "../scheme.js";

export const cumulusFriction = builtInScheme({
  name: "cumulus_friction",
  omittedWith: { convection: ["betts_miller", "none"] },
  parameters: { convective_momentum_transport: "massFluxFactor", convective_momentum_minimum_humidity: "minHumidity" },
  bind: ({ memory, columns, parameters }) => ({ applyRow: memory.bind(mixMomentum, { columns, ...parameters }) }),
});

export interface CumulusFriction {
  readonly columns: Columns;
  /** Convective mass flux, as a multiple of P / q. */
  readonly massFluxFactor: Real;
  /** q is taken to be at least this, kg/kg. */
  readonly minHumidity: Real;
}

export const mixMomentum = kernel(
  "mixMomentum",
  ({ columns, massFluxFactor, minHumidity }: CumulusFriction, row: Int): void => {
    const { air, layout, dt, u, v, humidity, surfacePressure, convectiveRain, convectiveTop } = columns;
    const { levels, longitudeCount: stride } = layout;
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
      const liftedMass =
        (massFluxFactor * dt * air.gravity * convectiveRain[cell]) /
        (max(humidity[base], minHumidity) * surfacePressure[cell]);
      const share = liftedMass / (mass + liftedMass);
      const meanU = eastward / mass;
      const meanV = northward / mass;
      for (let k = lowest, at = base; any(cloudTop <= toReal(k)); k--, at -= stride) {
        const rate = cloudTop <= toReal(k) ? share : 0;
        accelerate(columns, at, rate * (meanU - u[at]), rate * (meanV - v[at]));
      }
    }
  },
);
