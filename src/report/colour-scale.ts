import { intervalAt } from "../grids/lat-lon-grid.js";
import { d3 } from "./d3.js";

/** Sequential ramps for amounts; diverging ones, centred on zero, for signed quantities. */
const RAMPS = {
  amount: { scheme: "interpolateViridis", isSigned: false },
  water: { scheme: "interpolateYlGnBu", isSigned: false },
  signed: { scheme: "interpolateRdBu", isSigned: true },
  signedWater: { scheme: "interpolateBrBG", isSigned: true },
} as const;
export type Ramp = keyof typeof RAMPS;

const MISSING_COLOUR = [190, 190, 190];
const BANDS = 12;

/** Bands between round numbers. The two end bands are open, so that a few extreme cells do not flatten the rest. */
export class ColourScale {
  readonly thresholds: number[];
  /** One for each band, then one for missing values. */
  readonly palette: number[][];

  constructor(values: Float64Array, ramp: Ramp) {
    const { scheme, isSigned } = RAMPS[ramp];
    const { nice, quantileSorted, ticks } = d3("array");
    const { rgb } = d3("color");
    const along = d3("scale-chromatic")[scheme];
    const colour = (share: number): string => along(ramp === "signed" ? 1 - share : share);
    const sorted = Array.from(values.filter(Number.isFinite).sort());
    const [low, high] = [0.01, 0.99].map((share) => quantileSorted(sorted, share) ?? 0);
    const reach = Math.max(Math.abs(low), Math.abs(high)) || 1;
    const isFlat = high - low < 1e-6 * reach;
    const [from, to] = isSigned ? [-reach, reach] : isFlat ? [low - 0.01 * reach, low + 0.01 * reach] : [low, high];
    this.thresholds = ticks(...nice(from, to, BANDS), BANDS).slice(1, -1);
    const bands = this.thresholds.length + 1;
    const colours = Array.from({ length: bands }, (_, band) => rgb(colour((band + 0.5) / bands)));
    this.palette = [...colours.map(({ r, g, b }) => [r, g, b].map(Math.round)), MISSING_COLOUR];
  }

  indexOf(value: number): number {
    return Number.isNaN(value) ? this.palette.length - 1 : intervalAt(this.thresholds, value) + 1;
  }
}
