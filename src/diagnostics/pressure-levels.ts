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
  /** Per target point: where the model level above it lies in a stack, and the weight of the level below. */
  private readonly upper: Int32Array;
  private readonly weight: Float64Array;
  /** The target points beneath the lowest level. Their weight is ln(p / p_lowest). */
  private readonly beneath: Int32Array;
  private beneathCount = 0;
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
    this.upper = new Int32Array(pressures.length * cells);
    this.beneath = new Int32Array(pressures.length * cells);
    this.weight = new Float64Array(pressures.length * cells);
    this.logSurfacePressure = new Float64Array(cells);
    this.values = new Float64Array(coordinate.full.length * cells);
    this.slopes = new Float64Array(coordinate.full.length * cells);
  }

  /** The variable at time `t`, as [pressure][cell]. */
  interpolate(variable: DiagnosticVariable, t: number, result: Float64Array): Float64Array {
    if (t !== this.searchedAt) this.search();
    this.searchedAt = t;
    const { upper, weight, cells, beneath } = this;
    const values = variable.read(this.values);
    if (values.length !== this.values.length) return values; // the caller reports the wrong size
    const slopes = variable.readSlope?.(this.slopes);
    for (let at = 0; at < result.length; at++) {
      const value = values[upper[at]];
      result[at] = value + weight[at] * (values[upper[at] + cells] - value);
    }
    if (slopes) this.addCurvature(slopes, result);
    for (let index = 0; index < this.beneathCount; index++) {
      const at = beneath[index];
      const lowest = upper[at] + cells;
      result[at] = variable.extrapolate?.(values[lowest], slopes ? slopes[lowest] : 0, weight[at]) ?? values[lowest];
    }
    return result;
  }

  private addCurvature(slopes: Float64Array, result: Float64Array): void {
    const { upper, weight, cells, logSigma } = this;
    for (let at = 0; at < result.length; at++) {
      const k = (upper[at] / cells) | 0;
      const bend = (slopes[upper[at]] - slopes[upper[at] + cells]) * (logSigma[k + 1] - logSigma[k]);
      result[at] += 0.5 * weight[at] * (1 - weight[at]) * bend;
    }
  }

  private search(): void {
    const { upper, weight, beneath, cells, logSigma, logSurfacePressure } = this;
    const surfacePressure = this.coordinate.surfacePressure();
    const lowest = logSigma.length - 1;
    for (let cell = 0; cell < cells; cell++) logSurfacePressure[cell] = Math.log(surfacePressure[cell]);
    this.beneathCount = 0;
    for (let level = 0, at = 0; level < this.pressures.length; level++) {
      const logPressure = Math.log(this.pressures[level]);
      // Neighbouring cells mostly share a layer.
      for (let cell = 0, k = 0; cell < cells; cell++, at++) {
        const target = logPressure - logSurfacePressure[cell];
        while (k < lowest - 1 && logSigma[k + 1] <= target) k++;
        while (k > 0 && logSigma[k] > target) k--;
        upper[at] = k * cells + cell;
        if (target < logSigma[lowest]) {
          weight[at] = Math.max(0, (target - logSigma[k]) / (logSigma[k + 1] - logSigma[k]));
        } else {
          weight[at] = target - logSigma[lowest];
          beneath[this.beneathCount++] = at;
        }
      }
    }
  }
}
