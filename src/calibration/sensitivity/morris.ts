// Elementary effects (Morris 1991), in the radial design of Campolongo, Saltelli and Cariboni (2011). From each base
// point, one parameter at a time moves across half of its prior. Each base is run twice, to measure the model's scatter.
import { addScaled, dot, fromRows, meanRow, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";
import { latinHypercube } from "../history-matching/designs.js";
import type { Prior } from "../priors/prior.js";
import { priorQuantiles } from "../priors/prior-design.js";

/** The share of the prior that is left out at each end, and the share that a parameter moves across. */
const TAIL = 0.025;
const MOVE = 0.5 - TAIL;

/** For each base: the base, its repeat, and a point for each parameter. All are unconstrained. */
export function morrisDesign(prior: Prior, bases: number, seed: number): number[][] {
  const quantiles = priorQuantiles(prior, seed);
  const bounds = quantiles.map(() => ({ lower: TAIL, upper: 1 - TAIL }));
  return rowsOf(latinHypercube(bounds, bases, { seed })).flatMap((shares) => {
    const base = quantiles.map((quantile, at) => quantile(shares[at]));
    return [
      base,
      base,
      ...quantiles.map((quantile, at) => base.with(at, quantile(shares[at] + (shares[at] < 0.5 ? MOVE : -MOVE)))),
    ];
  });
}

/** Sizes are norms of the change in the outputs, in units of the noise. They are NaN if no pair of runs succeeded. */
export interface ElementaryEffects {
  /** The mean size. */
  readonly muStar: number;
  /** The spread of the changes about their mean, which comes of nonlinearity, interactions or scatter. */
  readonly sigma: number;
  readonly pairs: number;
  /** The mean size of the change in each whitened output. */
  readonly byOutput: Float64Array;
}

/** `outputs` are whitened, in the order of the design, and absent where a run failed. */
export function elementaryEffects(
  design: readonly (readonly number[])[],
  outputs: readonly (Float64Array | undefined)[],
): { effects: ElementaryEffects[]; scatter: number; threshold: number } {
  const size = design[0].length;
  const changesAt = (offset: number, at?: number): Float64Array[] =>
    indices(design.length / (size + 2)).flatMap((index) => {
      const [from, to] = [index * (size + 2), index * (size + 2) + offset];
      const sign = at === undefined ? 1 : Math.sign(design[to][at] - design[from][at]);
      return outputs[from] && outputs[to]
        ? [addScaled(outputs[to].slice(), -1, outputs[from]).map((value) => sign * value)]
        : [];
    });
  const norm = (change: Float64Array): number => Math.sqrt(dot(change, change));
  const repeats = changesAt(1).map(norm);
  const scatter = meanOf(repeats) || 0;
  const effects = indices(size).map((at) => {
    const changes = changesAt(at + 2, at);
    const mean = meanRow(fromRows(changes));
    const squares = meanOf(changes.map((change) => norm(addScaled(change.slice(), -1, mean)) ** 2));
    return {
      muStar: meanOf(changes.map(norm)),
      sigma: Math.sqrt((squares * changes.length) / Math.max(1, changes.length - 1)),
      pairs: changes.length,
      byOutput: meanRow(fromRows(changes.map((change) => change.map(Math.abs)))),
    };
  });
  // Three standard errors of the difference of two means.
  return { effects, scatter, threshold: scatter + 3 * (Math.sqrt((2 * varianceOf(repeats)) / repeats.length) || 0) };
}
