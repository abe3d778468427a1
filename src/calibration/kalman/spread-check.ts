// Tests an ensemble's mean and spread against the posterior of an emulator of the runs that were already made.

import { fromRows } from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import type { LogDensity } from "../mcmc/mixture-moves.js";
import { sequentialMonteCarlo } from "../mcmc/smc.js";
import { EmulatedPosterior, focusOnBestRuns } from "../posterior/emulated-posterior.js";
import { type Identifiability, identifiabilityOf } from "../posterior/identifiability.js";
import { bestFirst, logPriorOf, type WhitenedRun } from "../posterior/runs.js";
import { type Marginal, marginalsOf } from "../priors/marginals.js";
import type { Prior } from "../priors/prior.js";

export interface SpreadCheck {
  /** The parameters whose mean or width the emulator does not confirm: the shift in its sds, and the ratio of the widths. */
  readonly doubtful: readonly { label: string; shift: number; ratio: number }[];
  readonly identifiability: Identifiability;
  /** How many runs failed where the data would allow the parameters. */
  readonly borderingFailures: number;
}

/** The check is left out beyond these, for its cost. */
export const MOST_CHECKED = { parameters: 30, data: 20_000 };
const RELAXATIONS = 8;
const LARGEST_SHIFT = 0.6;
const LARGEST_RATIO = 1.6;

/** Nothing if the runs are too few for an emulator. */
export function checkSpread(
  prior: Prior,
  runs: readonly WhitenedRun[],
  marginals: readonly Marginal[],
  includesVariability: readonly boolean[] | undefined,
  seed: number,
): SpreadCheck | undefined {
  const size = prior.dimension;
  if (size > MOST_CHECKED.parameters || bestFirst(prior, runs).length < 3 * (size + 2)) return undefined;
  const random = new Random(seed, "check");
  const settings = { prior, includesVariability, isDeterministic: false, mostRuns: 30 + 10 * size };
  const posterior = new EmulatedPosterior(focusOnBestRuns(prior, runs, random, false), runs, settings);
  // The posterior may lie beyond the runs, so the emulator is let extrapolate.
  const logPrior = logPriorOf(prior);
  const target: LogDensity = (some) =>
    some.map((point) => {
      const part = posterior.partAt(point);
      return logPrior(point) + part.logLikelihood(point) + (part.logSuccess?.(point) ?? 0);
    });
  const { points } = sequentialMonteCarlo(posterior.focus.reference, target, 200 + 30 * size, random, RELAXATIONS);
  const doubtful = marginalsOf(prior.toPhysical(fromRows(points)))
    .map((emulated, at) => {
      const own = marginals[at];
      const [ratio] = [own.sd / emulated.sd, (own.q95 - own.q05) / (emulated.q95 - emulated.q05)].sort(
        (a, b) => Math.abs(Math.log(b)) - Math.abs(Math.log(a)),
      );
      return { label: prior.labels[at], shift: (own.mean - emulated.mean) / emulated.sd, ratio };
    })
    .filter(
      ({ shift, ratio }) => Math.abs(shift) > LARGEST_SHIFT || Math.abs(Math.log(ratio)) > Math.log(LARGEST_RATIO),
    );
  return {
    doubtful,
    identifiability: identifiabilityOf(posterior, points, random),
    borderingFailures: posterior.failuresAbout(points),
  };
}
