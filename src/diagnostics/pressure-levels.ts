import type { DiagnosticVariable, SigmaCoordinate } from "../coupler/variable.js";
import type { Compiled, KernelMemory } from "../simd/kernel-memory.js";
import { any, type Int, kernel, LANES, max, min, type Real, type Reals, type Table } from "../simd/lanes.js";

/** CMIP's standard levels, Pa. */
const STANDARD_LEVELS = [1000, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30, 20, 10].map(
  (hPa) => 100 * hPa,
);

/** The lowest pressure that lies beneath the top model level in any weather, Pa. */
export function lowestPressure({ full }: SigmaCoordinate): number {
  return full[0] * 1.1e5;
}

export function standardLevelsWithin(coordinate: SigmaCoordinate): number[] {
  return STANDARD_LEVELS.filter((pressure) => pressure >= lowestPressure(coordinate));
}

/** Interpolates in ln(pressure) from model levels. */
export class PressureInterpolator {
  private readonly kernel: Compiled<typeof interpolateToPressure>;
  private readonly logSigma: Float64Array;
  private readonly logSurfacePressure: Float64Array;
  private readonly values: Float64Array;
  private readonly slopes: Float64Array;
  private highestLogPressure = 0;
  private surfaceTime = Number.NaN;

  /** `pressures` descend. */
  constructor(
    memory: KernelMemory,
    private readonly coordinate: SigmaCoordinate,
    readonly pressures: readonly number[],
    private readonly cells: number,
  ) {
    this.kernel = memory.compiled(interpolateToPressure);
    this.logSigma = memory.copyOf(coordinate.full.map(Math.log));
    this.logSurfacePressure = memory.allocate(cells);
    this.values = memory.allocate(coordinate.full.length * cells);
    this.slopes = memory.allocate(coordinate.full.length * cells);
  }

  /** The variable at time `t`, as [pressure][cell]. */
  interpolate(variable: DiagnosticVariable, t: number, result: Float64Array): Float64Array {
    const { cells, logSigma, logSurfacePressure } = this;
    if (t !== this.surfaceTime) this.readSurface(t);
    const values = variable.read(this.values);
    if (values.length !== this.values.length) return values; // the caller reports the wrong size
    const slopes = variable.readSlope?.(this.slopes);
    const lowest = logSigma.length - 1;
    for (let index = 0; index < this.pressures.length; index++) {
      const logPressure = Math.log(this.pressures[index]);
      this.kernel(
        result,
        index * cells,
        values,
        slopes ?? values,
        slopes ? 1 : 0,
        logPressure,
        logSurfacePressure,
        cells,
        logSigma,
        lowest,
      );
      // Only on a planet with more air than the Earth can a level that was accepted lie above the top.
      for (let cell = 0; logPressure - this.highestLogPressure < logSigma[0] && cell < cells; cell++)
        if (logPressure - logSurfacePressure[cell] < logSigma[0]) result[index * cells + cell] = Number.NaN;
      for (let cell = 0, at = lowest * cells; variable.extrapolate && cell < cells; cell++, at++) {
        const beneath = logPressure - logSurfacePressure[cell] - logSigma[lowest];
        if (beneath > 0)
          result[index * cells + cell] = variable.extrapolate(values[at], slopes ? slopes[at] : 0, beneath);
      }
    }
    return result;
  }

  private readSurface(t: number): void {
    const pressure = this.coordinate.surfacePressure();
    this.highestLogPressure = 0;
    for (let cell = 0; cell < this.cells; cell++) {
      this.logSurfacePressure[cell] = Math.log(pressure[cell]);
      this.highestLogPressure = Math.max(this.highestLogPressure, this.logSurfacePressure[cell]);
    }
    this.surfaceTime = t;
  }
}

/**
 * Interpolates a stack of model levels, [level][cell], to the pressure p, linearly in x = ln(p / ps). A `curvature` of
 * 1 makes it quadratic, by the `slopes` d(value)/dx. Beyond the top and lowest levels it gives their values.
 */
export const interpolateToPressure = kernel(
  "interpolateToPressure",
  (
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
  ): void => {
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
  },
);
