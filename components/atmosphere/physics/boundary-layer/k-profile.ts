// K-profile boundary layer (Troen and Mahrt 1986). Below its depth h the eddy diffusivity, in m2 s-1, is
//
//     K = k w z (1 - z / h)^2
//
// h is where the bulk Richardson number reaches its critical value (Vogelezang and Holtslag 1996).
// With B the surface buoyancy flux and L the Obukhov length,
//
//     w = (u*^3 + c k B h)^(1/3)  when B > 0,   w = u* / (1 + a z / L)  otherwise.
//
// Statically unstable air above the layer mixes too.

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
import { builtInScheme } from "../scheme.js";
import { mixColumn } from "./vertical-mixing.js";

export const kProfileMixing = builtInScheme({
  name: "boundary_layer",
  selectedBy: { boundary_layer: ["k_profile"] },
  parameters: {
    von_karman_constant: "vonKarman",
    richardson_critical: "criticalRichardson",
    boundary_layer_convective_coefficient: "convectiveFactor",
    boundary_layer_stable_coefficient: "stableFactor",
    boundary_layer_shear_coefficient: "shearFactor",
    unstable_layer_diffusivity: "unstableDiffusivity",
  },
  bind: ({ memory, columns, parameters }) => ({ applyRow: memory.bind(mixBoundaryLayer, { columns, ...parameters }) }),
});

export interface BoundaryLayer {
  readonly columns: Columns;
  readonly vonKarman: Real;
  readonly criticalRichardson: Real;
  readonly convectiveFactor: Real;
  readonly stableFactor: Real;
  readonly shearFactor: Real;
  /** The diffusivity between layers that are statically unstable. */
  readonly unstableDiffusivity: Real;
}

/** Keeps quotients finite in dead calm, m2 s-2. */
const MIN_FRICTION_VELOCITY_SQUARED = 1e-8;

/** The height at which the bulk Richardson number, measured from the lowest level, reaches its critical value. */
function boundaryLayerDepth(
  { columns: { air, layout, u, v, height }, criticalRichardson }: BoundaryLayer,
  top: Int,
  virtualStaticEnergy: PerLevel,
  frictionalShear: Real,
): Real {
  const { longitudeCount } = layout;
  const lowest = layout.levels.count - 1;
  let depth = height[top];
  let richardsonBelow: Real = 0;
  let isInside: Mask = true;
  for (let k = lowest - 1, at = top + k * longitudeCount; k >= 0 && any(isInside); k--, at -= longitudeCount) {
    const richardson =
      (air.gravity * height[at] * (virtualStaticEnergy[k] - virtualStaticEnergy[lowest])) /
      (virtualStaticEnergy[lowest] * (u[at] ** 2 + v[at] ** 2 + frictionalShear));
    const endsHere: Mask = isInside && richardson > criticalRichardson;
    const share = (criticalRichardson - richardsonBelow) / (richardson - richardsonBelow);
    depth = endsHere ? height[at + longitudeCount] + share * (height[at] - height[at + longitudeCount]) : depth;
    isInside = isInside && !endsHere;
    richardsonBelow = richardson;
  }
  return depth;
}

export const mixBoundaryLayer = kernel("mixBoundaryLayer", (scheme: BoundaryLayer, row: Int): void => {
  const { air, layout, dt, temperature, humidity, height, surfacePressure, surface } = scheme.columns;
  const { levels, longitudeCount } = layout;
  const { vonKarman } = scheme;
  const lowest = levels.count - 1;
  const lapseRate = air.gravity / air.heatCapacity;
  /** Virtual dry static energy over cp. */
  const virtualStaticEnergy = perLevel();
  const exchanged = perLevel();
  for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
    const top = workingRow(layout) + i;
    const base = top + lowest * longitudeCount;
    for (let k = 0, at = top; k <= lowest; k++, at += longitudeCount) {
      virtualStaticEnergy[k] = temperature[at] * (1 + air.virtualFactor * humidity[at]) + lapseRate * height[at];
    }
    const specificVolume = (air.gasConstant * temperature[base]) / surfacePressure[cell];
    const frictionSquared = max(
      sqrt(surface.momentum_flux_u[cell] ** 2 + surface.momentum_flux_v[cell] ** 2) * specificVolume,
      MIN_FRICTION_VELOCITY_SQUARED,
    );
    const frictionCubed = frictionSquared * sqrt(frictionSquared);
    const evaporation = surface.turbulent_moisture_flux[cell];
    const sensible = surface.turbulent_energy_flux[cell] - air.vaporisationHeat * evaporation;
    const buoyancyFlux =
      air.gravity *
      specificVolume *
      (sensible / (air.heatCapacity * temperature[base]) + air.virtualFactor * evaporation);

    const depth = boundaryLayerDepth(scheme, top, virtualStaticEnergy, scheme.shearFactor * frictionSquared);
    const velocity = exp(
      log(frictionCubed + scheme.convectiveFactor * vonKarman * max(buoyancyFlux, 0) * depth) * (1 / 3),
    );
    const stability = (scheme.stableFactor * vonKarman * max(-buoyancyFlux, 0)) / frictionCubed;
    let highest = lowest;
    for (let k = lowest, at = base; k > 0; k--, at -= longitudeCount) {
      const z = 0.5 * (height[at] + height[at - longitudeCount]);
      const isUnstable = virtualStaticEnergy[k] > virtualStaticEnergy[k - 1];
      exchanged[k] = 0;
      if (!any(z < depth || isUnstable)) continue;
      const diffusivity =
        (vonKarman * velocity * z * max(1 - z / depth, 0) ** 2) / (1 + stability * z) +
        (isUnstable ? scheme.unstableDiffusivity : 0);
      exchanged[k] =
        (dt * diffusivity * (levels.full[k] - levels.full[k - 1])) / (height[at - longitudeCount] - height[at]) ** 2;
      highest = k - 1;
    }
    mixColumn(scheme.columns, cell, top, highest, exchanged);
  }
});
