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

/** Interpolates in ln(pressure) from model levels. One search per time serves every variable. */
export class PressureInterpolator {
  private readonly logSigma: Float64Array;
  /** Per target point: the model level above it, or the lowest level if there is none below. */
  private readonly above: Uint8Array;
  /** The weight of the level below; or, beneath the lowest level, ln(p / p_lowest). */
  private readonly weight: Float64Array;
  private readonly logSurfacePressure: Float64Array;
  private readonly values: Float64Array;
  private readonly slopes: Float64Array;
  private searchedAt = Number.NaN;

  /** `pressures` descend. */
  constructor(
    private readonly coordinate: SigmaCoordinate,
    readonly pressures: readonly number[],
    private readonly cells: number,
  ) {
    this.logSigma = coordinate.full.map(Math.log);
    this.above = new Uint8Array(pressures.length * cells);
    this.weight = new Float64Array(pressures.length * cells);
    this.logSurfacePressure = new Float64Array(cells);
    this.values = new Float64Array(coordinate.full.length * cells);
    this.slopes = new Float64Array(coordinate.full.length * cells);
  }

  /** The variable at time `t`, as [pressure][cell]. */
  interpolate(variable: DiagnosticVariable, t: number, result: Float64Array): Float64Array {
    if (t !== this.searchedAt) this.search();
    this.searchedAt = t;
    const { above, weight, cells, logSigma } = this;
    const values = variable.read(this.values);
    if (values.length !== this.values.length) return values; // the caller reports the wrong size
    const slopes = variable.readSlope?.(this.slopes);
    const lowest = logSigma.length - 1;
    for (let start = 0; start < result.length; start += cells) {
      for (let cell = 0, at = start; cell < cells; cell++, at++) {
        const k = above[at];
        const upper = k * cells + cell;
        const w = weight[at];
        if (k === lowest) {
          result[at] =
            variable.extrapolate?.(values[upper], slopes === undefined ? 0 : slopes[upper], w) ?? values[upper];
        } else {
          const bend =
            slopes === undefined ? 0 : (slopes[upper] - slopes[upper + cells]) * (logSigma[k + 1] - logSigma[k]);
          result[at] = values[upper] + w * (values[upper + cells] - values[upper] + 0.5 * (1 - w) * bend);
        }
      }
    }
    return result;
  }

  private search(): void {
    const { above, weight, cells, logSigma, logSurfacePressure } = this;
    const surfacePressure = this.coordinate.surfacePressure();
    const lowest = logSigma.length - 1;
    for (let cell = 0; cell < cells; cell++) logSurfacePressure[cell] = Math.log(surfacePressure[cell]);
    this.pressures.forEach((pressure, level) => {
      const logPressure = Math.log(pressure);
      for (let cell = 0, at = level * cells; cell < cells; cell++, at++) {
        const target = logPressure - logSurfacePressure[cell];
        let k = level === 0 ? lowest : above[at - cells];
        while (k > 0 && logSigma[k] > target) k--;
        above[at] = k;
        weight[at] =
          k === lowest ? target - logSigma[k] : Math.max(0, (target - logSigma[k]) / (logSigma[k + 1] - logSigma[k]));
      }
    });
  }
}
