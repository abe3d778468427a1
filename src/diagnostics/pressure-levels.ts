import { interpolateToPressure } from "../kernels/pressure-levels.js";
import type { KernelMemory } from "../numerics/kernel-memory.js";
import type { DiagnosticVariable, SigmaCoordinate } from "./variable.js";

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
  private readonly kernel: typeof interpolateToPressure;
  private readonly logSigma: Float64Array;
  private readonly logSurfacePressure: Float64Array;
  private readonly values: Float64Array;
  private readonly slopes: Float64Array;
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
    for (let cell = 0; cell < this.cells; cell++) this.logSurfacePressure[cell] = Math.log(pressure[cell]);
    this.surfaceTime = t;
  }
}
