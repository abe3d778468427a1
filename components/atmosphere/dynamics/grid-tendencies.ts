import {
  exp,
  type Floats,
  float32Kernel,
  type Int,
  LANES,
  max,
  maximise,
  perLevel,
  type Real,
  type Reals,
  type Totals,
} from "../../../src/simd/lanes.js";
import type { Air } from "../../../src/thermodynamics/saturation.js";
import { type Layout, type StateRows, scratchRow, type VolumeRows } from "./layout.js";

export interface GridDynamics {
  readonly air: Air;
  readonly layout: Layout;
  readonly referenceTemperature: Real;
  readonly state: StateRows;
  readonly vorticity: Floats;
  readonly divergence: Floats;
  /** The gradient of ln ps. */
  readonly slopeEast: Floats;
  readonly slopeNorth: Floats;
  readonly coriolis: Reals;
  readonly surfaceGeopotential: Reals;

  /** The terms that need no further derivative. The physics adds to them. */
  readonly forcing: VolumeRows;
  readonly logPressureRate: Floats;
  readonly bernoulli: Floats;
  readonly heatFluxEast: Floats;
  readonly heatFluxNorth: Floats;
  readonly vapourFluxEast: Floats;
  readonly vapourFluxNorth: Floats;
  /** The largest squared wind speed, as [row][level]. */
  readonly peaks: Totals;
}

/** The harmonic mean (van Leer 1977), so that an empty layer gives nothing. */
function interfaceVapour(above: Real, below: Real): Real {
  return above > 0 && below > 0 ? (2 * above * below) / (above + below) : 0;
}

/**
 * The hydrostatic primitive equations in sigma coordinates (Bourke 1974), with the vertical differences of Simmons and
 * Burridge (1981), which conserve energy. With Q = q ps, T' = T - T0, and W(X) the vertical advection of X:
 *
 *     F        = -(vorticity + f) k x V - W(V) - R Tv grad ln ps
 *     dvort/dt = curl F
 *     dD/dt    = div F - laplacian(|V|^2 / 2 + geopotential)
 *     dT/dt    = -div(V T') + T' D - W(T) + (R / cp) Tv omega / p
 *     dQ/dt    = -div(V Q) - d(sigma_dot Q)/dsigma
 *     dlnps/dt = -integral of (D + V . grad ln ps) dsigma
 */
export const gridTendencies = float32Kernel("gridTendencies", (dynamics: GridDynamics, row: Int): void => {
  const { air, layout, state, forcing, divergence } = dynamics;
  const { gasConstant } = air;
  const { levels, longitudeCount } = layout;
  const perHeatCapacity = 1 / air.heatCapacity;
  const surface = scratchRow(layout, row) * layout.surfaceScratchStride;
  const u = perLevel();
  const v = perLevel();
  const temperature = perLevel();
  const vapour = perLevel();
  const divergenceAbove = perLevel();
  const peak = perLevel();
  for (let k = 0; k < levels.count; k++) peak[k] = 0;
  divergenceAbove[0] = 0;

  for (let i = 0; i < longitudeCount; i += LANES) {
    const cell = row * longitudeCount + i;
    const top = scratchRow(layout, row) * layout.scratchStride + i;
    const slopeEast = dynamics.slopeEast[surface + i];
    const slopeNorth = dynamics.slopeNorth[surface + i];
    let columnDivergence: Real = 0;
    for (let k = 0, at = top; k < levels.count; k++, at += longitudeCount) {
      u[k] = state.u[at];
      v[k] = state.v[at];
      temperature[k] = state.temperature[at];
      vapour[k] = state.vapour[at];
      columnDivergence += levels.thickness[k] * (divergence[at] + u[k] * slopeEast + v[k] * slopeNorth);
      divergenceAbove[k + 1] = columnDivergence;
    }
    dynamics.logPressureRate[surface + i] = -columnDivergence;

    // Upward from the ground. Each "below" is sigma_dot times something on the layer's lower interface.
    const virtualPerVapour = air.virtualFactor * exp(-state.logPressure[surface + i]);
    let geopotential = dynamics.surfaceGeopotential[cell];
    let uBelow: Real = 0;
    let vBelow: Real = 0;
    let heatBelow: Real = 0;
    let vapourBelow: Real = 0;
    for (let k = levels.count - 1, at = top + k * longitudeCount; k >= 0; k--, at -= longitudeCount) {
      const up = k > 0 ? k - 1 : k;
      const east = u[k];
      const north = v[k];
      const kelvin = temperature[k];
      const sinking = levels.half[k] * columnDivergence - divergenceAbove[k];
      const uAbove = sinking * (east - u[up]);
      const vAbove = sinking * (north - v[up]);
      const heatAbove = sinking * (kelvin - temperature[up]);
      const vapourAbove = sinking * interfaceVapour(vapour[up], vapour[k]);
      const perThickness = levels.perThickness[k];
      const halfPerThickness = 0.5 * perThickness;
      const gasEnergy = gasConstant * kelvin * (1 + virtualPerVapour * vapour[k]); // R Tv

      const absoluteVorticity = dynamics.vorticity[at] + dynamics.coriolis[cell];
      forcing.u[at] = absoluteVorticity * north - halfPerThickness * (uAbove + uBelow) - gasEnergy * slopeEast;
      forcing.v[at] = -absoluteVorticity * east - halfPerThickness * (vAbove + vBelow) - gasEnergy * slopeNorth;
      const speedSquared = east * east + north * north;
      peak[k] = max(peak[k], speedSquared);
      dynamics.bernoulli[at] = 0.5 * speedSquared + geopotential + levels.alpha[k] * gasEnergy;
      geopotential += levels.logThickness[k] * gasEnergy;

      const compression =
        levels.logThickness[k] * divergenceAbove[k] + levels.alpha[k] * (divergenceAbove[k + 1] - divergenceAbove[k]);
      const omegaOverP = east * slopeEast + north * slopeNorth - perThickness * compression;
      const anomaly = kelvin - dynamics.referenceTemperature;
      forcing.temperature[at] =
        anomaly * divergence[at] -
        halfPerThickness * (heatAbove + heatBelow) +
        perHeatCapacity * gasEnergy * omegaOverP;
      dynamics.heatFluxEast[at] = east * anomaly;
      dynamics.heatFluxNorth[at] = north * anomaly;

      forcing.vapour[at] = perThickness * (vapourAbove - vapourBelow);
      dynamics.vapourFluxEast[at] = east * vapour[k];
      dynamics.vapourFluxNorth[at] = north * vapour[k];
      uBelow = uAbove;
      vBelow = vAbove;
      heatBelow = heatAbove;
      vapourBelow = vapourAbove;
    }
  }
  for (let k = 0; k < levels.count; k++) maximise(dynamics.peaks, row * levels.count + k, peak[k]);
});
