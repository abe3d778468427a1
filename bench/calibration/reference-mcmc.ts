// A long run of differential-evolution Metropolis (ter Braak 2006) on a true model. It shares no code with `sample`.
import { Random } from "../../src/numerics/random.js";
import { indices, meanOf, varianceOf } from "../../src/numerics/statistics.js";

export interface Moments {
  readonly means: readonly number[];
  readonly sds: readonly number[];
  /** The largest gap between the means of its two halves, in standard deviations. */
  readonly drift: number;
}

const WALKERS = 40;
const THINNING = 20;

/** The first fifth of the sweeps is a warm-up. The walkers start within `spreads` of `start`. The moments are of `reported`. */
export function referenceMoments(
  logDensity: (point: Float64Array) => number,
  start: readonly number[],
  spreads: readonly number[],
  sweeps: number,
  reported: (point: Float64Array) => Float64Array,
): Moments {
  const random = new Random(1, "reference");
  const walkers = indices(WALKERS).map(() =>
    Float64Array.from(start, (value, at) => value + spreads[at] * random.normal()),
  );
  const densities = walkers.map(logDensity);
  const kept = start.map((): number[] => []);
  const proposal = new Float64Array(start.length);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const [own, walker] of walkers.entries()) {
      const [a, b] = [0, 1].map(() => walkers[(own + 1 + random.integer(WALKERS - 1)) % WALKERS]);
      const length = 10 ** (-2 * random.uniform() ** 2) * (random.uniform() < 0.5 ? 1 : 1.7 / Math.sqrt(start.length));
      for (let at = 0; at < proposal.length; at++) proposal[at] = walker[at] + length * (a[at] - b[at]);
      const density = logDensity(proposal);
      if (Math.log(random.uniform()) < density - densities[own]) {
        walker.set(proposal);
        densities[own] = density;
      }
      if (sweep > sweeps / 5 && sweep % THINNING === 0)
        for (const [at, values] of kept.entries()) values.push(reported(walker)[at]);
    }
  }
  const sds = kept.map((values) => Math.sqrt(varianceOf(values)));
  const gaps = kept.map(
    (values, at) =>
      Math.abs(meanOf(values.slice(0, values.length >> 1)) - meanOf(values.slice(values.length >> 1))) / sds[at],
  );
  return { means: kept.map(meanOf), sds, drift: Math.max(...gaps) };
}
