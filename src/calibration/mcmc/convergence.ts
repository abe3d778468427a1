import { normalQuantile } from "../../numerics/special-functions.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";

/** The halves of each chain, with every value replaced by the normal score of its rank. Ties share a rank. */
function splitScores(chains: readonly Float64Array[]): Float64Array[] {
  const half = chains[0].length >> 1;
  const values = chains.flatMap((chain) => Array.from(chain.subarray(0, 2 * half)));
  const order = indices(values.length).sort((a, b) => values[a] - values[b]);
  const scores = new Float64Array(values.length);
  for (let first = 0, end = 0; first < order.length; first = end) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    const score = normalQuantile(((first + end + 1) / 2 - 3 / 8) / (order.length + 1 / 4));
    for (let at = first; at < end; at++) scores[order[at]] = score;
  }
  return indices(2 * chains.length).map((part) => scores.subarray(part * half, (part + 1) * half));
}

function variances(chains: readonly Float64Array[]): { within: number; total: number } {
  const within = meanOf(chains.map(varianceOf));
  return { within, total: (within * (chains[0].length - 1)) / chains[0].length + varianceOf(chains.map(meanOf)) };
}

/**
 * For one quantity: the rank-normalised split R-hat, the larger of that of the values and of their distances from the
 * middle, and the bulk effective sample size, by Geyer's initial monotone sequence (Vehtari et al. 2021).
 */
export function convergenceOf(given: readonly Float64Array[]): { rHat: number; effectiveSize: number } {
  const chains = splitScores(given);
  const length = chains[0].length;
  const { within, total } = variances(chains);
  const folded = variances(
    splitScores(
      indices(given.length).map((at) => Float64Array.from([...chains[2 * at], ...chains[2 * at + 1]], Math.abs)),
    ),
  );
  const means = chains.map(meanOf);
  const correlation = (lag: number): number => {
    let sum = 0;
    for (const [index, chain] of chains.entries())
      for (let at = lag; at < length; at++) sum += (chain[at] - means[index]) * (chain[at - lag] - means[index]);
    return 1 - (within - sum / (chains.length * (length - 1))) / total;
  };
  let time = -1;
  for (let lag = 0, pair = Infinity; lag + 1 < length; lag += 2) {
    pair = Math.min(pair, correlation(lag) + correlation(lag + 1));
    if (!(pair > 0)) break;
    time += 2 * pair;
  }
  const count = chains.length * length;
  if (!(within > 0)) return { rHat: Infinity, effectiveSize: 1 };
  return {
    rHat: Math.sqrt(Math.max(total / within, folded.total / folded.within || 1)),
    effectiveSize: count / Math.max(time, 1 / Math.log10(count)),
  };
}
