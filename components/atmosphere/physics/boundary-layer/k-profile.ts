import {
  any,
  exp,
  type Int,
  kernel,
  LANES,
  log,
  type Mask,
  max,
  type PerLevel,
  perLevel,
  type Real,
  sqrt,
} from "../../../../src/simd/lanes.js";
import { workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import { mixColumn } from "./vertical-mixing.js";

export interface BoundaryLayer {
  readonly columns: Columns;
  readonly vonKarman: Real;
  readonly criticalRichardson: Real;
  readonly convectiveFactor: Real;
  readonly stableFactor: Real;
  readonly shearFactor: Real;
  /** The diffusivity between layers that are statically unstable. */
  readonly overturning: Real;
}

/** Keeps quotients finite in dead calm, m2 s-2. */
const LEAST_FRICTION_SQUARED = 1e-8;

/** The height at which the bulk Richardson number, measured from the lowest level, reaches its critical value. */
function layerDepth(
  { columns: { air, layout, u, v, height }, criticalRichardson }: BoundaryLayer,
  top: Int,
  buoyancy: PerLevel,
  leastShear: Real,
): Real {
  const { columns } = layout;
  const lowest = layout.levels.count - 1;
  let depth = height[top];
  let richardsonBelow: Real = 0;
  let isInside: Mask = true;
  for (let k = lowest - 1, at = top + k * columns; k >= 0 && any(isInside); k--, at -= columns) {
    const richardson =
      (air.gravity * height[at] * (buoyancy[k] - buoyancy[lowest])) /
      (buoyancy[lowest] * (u[at] ** 2 + v[at] ** 2 + leastShear));
    const endsHere: Mask = isInside && richardson > criticalRichardson;
    const share = (criticalRichardson - richardsonBelow) / (richardson - richardsonBelow);
    depth = endsHere ? height[at + columns] + share * (height[at] - height[at + columns]) : depth;
    isInside = isInside && !endsHere;
    richardsonBelow = richardson;
  }
  return depth;
}

/**
 * Turbulent mixing. Within the layer's depth h the diffusivity is K = k w z (1 - z / h)^2 (Troen and Mahrt 1986).
 * With B the surface buoyancy flux and L the Obukhov length,
 *
 *     w = (u*^3 + c k B h)^(1/3)  when B > 0,   w = u* / (1 + a z / L)  otherwise.
 *
 * Statically unstable air above the layer mixes too.
 */
export const mixBoundaryLayer = kernel("mixBoundaryLayer", (scheme: BoundaryLayer, row: Int): void => {
  const { air, layout, dt, temperature, humidity, height, surfacePressure, surface } = scheme.columns;
  const { levels, columns } = layout;
  const { vonKarman } = scheme;
  const lowest = levels.count - 1;
  const lapseRate = air.gravity / air.heatCapacity;
  /** Virtual dry static energy over cp. */
  const buoyancy = perLevel();
  const exchanged = perLevel();
  for (let i = 0, cell = row * columns; i < columns; i += LANES, cell += LANES) {
    const top = workingRow(layout) + i;
    const base = top + lowest * columns;
    for (let k = 0, at = top; k <= lowest; k++, at += columns) {
      buoyancy[k] = temperature[at] * (1 + air.virtualFactor * humidity[at]) + lapseRate * height[at];
    }
    const perDensity = (air.gasConstant * temperature[base]) / surfacePressure[cell];
    const frictionSquared = max(
      sqrt(surface.momentum_flux_u[cell] ** 2 + surface.momentum_flux_v[cell] ** 2) * perDensity,
      LEAST_FRICTION_SQUARED,
    );
    const frictionCubed = frictionSquared * sqrt(frictionSquared);
    const evaporation = surface.turbulent_moisture_flux[cell];
    const sensible = surface.turbulent_energy_flux[cell] - air.vaporisationHeat * evaporation;
    const buoyancyFlux =
      air.gravity * perDensity * (sensible / (air.heatCapacity * temperature[base]) + air.virtualFactor * evaporation);

    const depth = layerDepth(scheme, top, buoyancy, scheme.shearFactor * frictionSquared);
    const velocity = exp(
      log(frictionCubed + scheme.convectiveFactor * vonKarman * max(buoyancyFlux, 0) * depth) * (1 / 3),
    );
    const stability = (scheme.stableFactor * vonKarman * max(-buoyancyFlux, 0)) / frictionCubed;
    let highest = lowest;
    for (let k = lowest, at = base; k > 0; k--, at -= columns) {
      const z = 0.5 * (height[at] + height[at - columns]);
      const overturns = buoyancy[k] > buoyancy[k - 1];
      exchanged[k] = 0;
      if (!any(z < depth || overturns)) continue;
      const diffusivity =
        (vonKarman * velocity * z * max(1 - z / depth, 0) ** 2) / (1 + stability * z) +
        (overturns ? scheme.overturning : 0);
      exchanged[k] =
        (dt * diffusivity * (levels.full[k] - levels.full[k - 1])) / (height[at - columns] - height[at]) ** 2;
      highest = k - 1;
    }
    mixColumn(scheme.columns, cell, top, highest, exchanged);
  }
});
