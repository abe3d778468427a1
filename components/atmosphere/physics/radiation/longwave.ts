// Longwave transfer in W m-2: two streams without scattering, in each interval of longwave-bands.ts.
//
//     dU/dtau = U - B,   dD/dtau = B - D
//
// Within a layer, B runs linearly in tau from its middle to the edge that a stream leaves by, in the Pade form of Clough
// et al. (1992): the effective source lies tau / (tau + 3.6) of the way there.

import {
  exp,
  type Int,
  max,
  type PerLevel,
  perLevel,
  type Real,
  type Reals,
  type Table,
} from "../../../../src/simd/lanes.js";
import type { HeldRadiation } from "./held-radiation.js";

/** The spectral intervals of `longwaveBands`, which describes them. */
export interface Longwave {
  readonly count: Int;
  /** For each: a, b, c, where it carries the share a + b x + c x^2 of sigma T^4, with x = (T - 250 K) / 50 K.
   * They change with CO2, so they cannot be a Table: each is stored PLANCK_COPIES times, to fill any vector. */
  readonly planck: Reals;
  /** For each, the optical depth per unit of: vapour times pressure, vapour times vapour pressure, mass times pressure, ozone. */
  readonly absorption: Table;
  readonly referencePressure: Real;
  /** The mass of air per unit of pressure, relative to that at the reference gravity. */
  readonly massPerPressure: Real;
  /** The continuum weakens by a factor e for each warming of this many K. */
  readonly continuumScale: Real;
}

function emission(planck: PerLevel, blackBody: Real, x: Real): Real {
  return blackBody * (planck[0] + x * (planck[1] + x * planck[2]));
}

export const PLANCK_COPIES = 4;
const PLANCK_TEMPERATURE = 250;
const PLANCK_SPAN = 50;
const CONTINUUM_TEMPERATURE = 296;

/** `cloudTransmission` is each layer's transmission through cloud. */
export function solveLongwave(
  { columns, solution }: HeldRadiation,
  bands: Longwave,
  cell: Int,
  top: Int,
  shift: Int,
  cloudTransmission: PerLevel,
  ozone: PerLevel,
): void {
  const { air, layout, temperature, humidity, surface } = columns;
  const { levels } = layout;
  const { absorption } = bands;
  const lowest = levels.count - 1;
  const surfaceShare = columns.surfacePressure[cell] / bands.referencePressure;
  const lines = perLevel();
  const continuum = perLevel();
  const broadened = perLevel();
  const blackBody = perLevel();
  const scaledTemperature = perLevel();
  for (let k = 0, at = top; k <= lowest; k++, at += layout.longitudeCount) {
    const vapour = max(humidity[at], 0);
    lines[k] =
      (vapour * levels.thickness[k] * columns.surfacePressure[cell] * levels.full[k] * surfaceShare) / air.gravity;
    continuum[k] = lines[k] * vapour * exp((CONTINUUM_TEMPERATURE - temperature[at]) / bands.continuumScale);
    broadened[k] = (levels.half[k + 1] ** 2 - levels.half[k] ** 2) * surfaceShare ** 2 * bands.massPerPressure;
    blackBody[k] = air.stefanBoltzmann * temperature[at] ** 4;
    scaledTemperature[k] = (temperature[at] - PLANCK_TEMPERATURE) * (1 / PLANCK_SPAN);
  }
  const emissivity = surface.surface_emissivity[cell];
  const groundBody = emissivity * air.stefanBoltzmann * surface.surface_temperature[cell] ** 4;
  const scaledGroundTemperature = (surface.surface_temperature[cell] - PLANCK_TEMPERATURE) * (1 / PLANCK_SPAN);

  const transmission = perLevel();
  const edgeShare = perLevel();
  const upwardSource = perLevel();
  const absorbed = perLevel();
  const belowShare = perLevel();
  const planck = perLevel();
  for (let k = 0; k <= lowest; k++) {
    absorbed[k] = 0;
    if (k < lowest) belowShare[k] = (levels.half[k + 1] - levels.full[k]) / (levels.full[k + 1] - levels.full[k]);
  }
  let totalDown: Real = 0;
  let totalClearDown: Real = 0;
  let leaving: Real = 0;
  let escaping: Real = 0;
  let outgoing: Real = 0;
  let clearOutgoing: Real = 0;
  for (let band = 0; band < bands.count; band++) {
    for (let term = 0; term < 3; term++) planck[term] = bands.planck[PLANCK_COPIES * (3 * band + term)];
    const perLines = absorption[4 * band];
    const perContinuum = absorption[4 * band + 1];
    const perBroadened = absorption[4 * band + 2];
    const perOzone = absorption[4 * band + 3];
    // The layers' depths do not depend on each other, so the processor overlaps them.
    for (let k = 0; k <= lowest; k++) {
      const depth =
        perLines * lines[k] + perContinuum * continuum[k] + perBroadened * broadened[k] + perOzone * ozone[k];
      transmission[k] = exp(-depth);
      edgeShare[k] = depth / (depth + 3.6);
    }
    let down: Real = 0;
    let clearDown: Real = 0;
    let source = emission(planck, blackBody[0], scaledTemperature[0]);
    let sourceAbove = source;
    for (let k = 0; k <= lowest; k++) {
      const next = k < lowest ? emission(planck, blackBody[k + 1], scaledTemperature[k + 1]) : source;
      const sourceBelow = k < lowest ? source + belowShare[k] * (next - source) : 2 * source - sourceAbove;
      const towardsEdge = edgeShare[k];
      const downwardSource = source + towardsEdge * (sourceBelow - source);
      upwardSource[k] = source + towardsEdge * (sourceAbove - source);
      const downBelow = downwardSource + (down - downwardSource) * transmission[k] * cloudTransmission[k];
      clearDown = downwardSource + (clearDown - downwardSource) * transmission[k];
      absorbed[k] += down - downBelow;
      down = downBelow;
      sourceAbove = sourceBelow;
      source = next;
    }
    const emitted = emission(planck, groundBody, scaledGroundTemperature);
    let up = emitted + (1 - emissivity) * down;
    let clearUp = emitted + (1 - emissivity) * clearDown;
    let direct = up;
    leaving += up;
    for (let k = lowest; k >= 0; k--) {
      const through = transmission[k] * cloudTransmission[k];
      const upAbove = upwardSource[k] + (up - upwardSource[k]) * through;
      clearUp = upwardSource[k] + (clearUp - upwardSource[k]) * transmission[k];
      absorbed[k] += up - upAbove;
      direct *= through;
      up = upAbove;
    }
    totalDown += down;
    totalClearDown += clearDown;
    escaping += direct;
    outgoing += up;
    clearOutgoing += clearUp;
  }
  for (let k = 0; k <= lowest; k++) solution.absorbed[top + shift + k * layout.longitudeCount] += absorbed[k];
  solution.longwaveDown[cell] = totalDown;
  solution.clearLongwaveDown[cell] = totalClearDown;
  solution.surfaceEmission[cell] = leaving;
  solution.transmissivity[cell] = escaping / leaving;
  solution.outgoing[cell] = outgoing;
  solution.clearOutgoing[cell] = clearOutgoing;
}
