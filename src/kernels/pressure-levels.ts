import { any, type Int, LANES, max, min, type Real, type Reals, type Table } from "./lanes.js";

/**
 * Interpolates a stack of model levels, [level][cell], to the pressure p, linearly in x = ln(p / ps). A `curvature` of
 * 1 makes it quadratic, by the `slopes` d(value)/dx. Beyond the top and lowest levels it gives their values.
 */
export function interpolateToPressure(
  result: Reals,
  first: Int,
  values: Reals,
  slopes: Reals,
  curvature: Int,
  logPressure: Real,
  logSurfacePressure: Reals,
  cells: Int,
  logSigma: Table,
  lowest: Int,
): void {
  // The level above the target. Neighbouring cells mostly share it.
  let k = 0;
  for (let cell = 0; cell < cells; cell += LANES) {
    const x = min(max(logPressure - logSurfacePressure[cell], logSigma[0]), logSigma[lowest]);
    for (let below = k + 1; any(x > logSigma[below]); below++) k = below;
    let value: Real = 0;
    for (let above = k; above >= 0; above--) {
      k = above;
      const at = k * cells + cell;
      const span = logSigma[k + 1] - logSigma[k];
      const weight = (x - logSigma[k]) / span;
      let inLayer = values[at] + weight * (values[at + cells] - values[at]);
      if (curvature > 0) inLayer += 0.5 * weight * (1 - weight) * (slopes[at] - slopes[at + cells]) * span;
      value = x <= logSigma[k + 1] ? inLayer : value;
      if (!any(x < logSigma[k])) break;
    }
    result[first + cell] = value;
  }
}
