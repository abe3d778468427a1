/** Layers between surfaces of constant sigma = p / ps, top first, differenced as in Simmons and Burridge (1981). */
export class SigmaLevels {
  readonly count: number;
  /** Where each layer's values lie: ln(full) = ln(lower interface) - alpha. */
  readonly full: Float64Array;
  readonly logFull: Float64Array;
  readonly thickness: Float64Array;
  readonly perThickness: Float64Array;
  /** ln(lower interface / upper interface). Nothing lies above the top layer, so its value is not needed, and is 0. */
  readonly logThickness: Float64Array;
  /** The share of R T in the geopotential between a layer's lower interface and its level. */
  readonly alpha: Float64Array;

  /** `half` holds the interfaces, from 0 at the top to 1 at the ground. */
  constructor(readonly half: Float64Array) {
    this.count = half.length - 1;
    const lower = half.subarray(1);
    this.thickness = lower.map((sigma, k) => sigma - half[k]);
    this.perThickness = this.thickness.map((thickness) => 1 / thickness);
    this.logThickness = lower.map((sigma, k) => (k === 0 ? 0 : Math.log(sigma / half[k])));
    this.alpha = lower.map((_, k) => 1 - (half[k] / this.thickness[k]) * this.logThickness[k]);
    this.logFull = lower.map((sigma, k) => Math.log(sigma) - this.alpha[k]);
    this.full = this.logFull.map(Math.exp);
  }
}

const TOP_SPACING = 0.3;
const BOTTOM_SPACING = 0.45;

/** Interfaces on the cubic that makes the top and bottom layers about 0.3 and 0.45 times as thick as the mean. */
export function stretchedLevels(count: number): SigmaLevels {
  const quadratic = 3 - 2 * TOP_SPACING - BOTTOM_SPACING;
  const cubic = TOP_SPACING + BOTTOM_SPACING - 2;
  const sigma = (x: number): number => (x === 1 ? 1 : x * (TOP_SPACING + x * (quadratic + x * cubic)));
  return new SigmaLevels(Float64Array.from({ length: count + 1 }, (_, k) => sigma(k / count)));
}
