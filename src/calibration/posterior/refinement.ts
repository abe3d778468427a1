// Emulate, sample, check against new runs, and emulate again with those, until the check holds or the budget ends.

import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addScaled, dot } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";
import { indices, meanOf, quantilesOf, rangeOf, sumOf } from "../../numerics/statistics.js";
import { inFrame } from "../emulators/local-gp.js";
import { outlyingRuns } from "../observations/outliers.js";
import type { Prior } from "../priors/prior.js";
import { TriangularMap } from "../priors/triangular-map.js";
import {
  DESIGN_POWER,
  EmulatedPosterior,
  type Focus,
  focusOnMaps,
  focusOnParticles,
  localise,
  MOST_PEAKS,
  subdivided,
} from "./emulated-posterior.js";
import { type EmulationSettings, regionOf } from "./local-likelihood.js";
import { findModes, type RunSource } from "./mode-search.js";
import { bestFirst, costOf, type GoodRun, hasSucceeded, logPriorOf, type WhitenedRun } from "./runs.js";
import { maximinOrder } from "./training-set.js";

/** Runs a long computation, which the caller may interrupt. */
export type Compute = <Result>(work: () => Result) => Promise<Result>;

/** How an emulator did on new runs, which it had not seen, drawn from its own posterior and that one's tails. */
export interface EmulatorCheck {
  readonly runs: number;
  /**
   * For a deterministic model, the root-mean-square error of the log posterior, which bounds the shift of any mean in
   * standard deviations. For a stochastic one, the standard error of the emulator's mean, over the noise.
   */
  readonly error: number;
  readonly tolerance: number;
  readonly holds: boolean;
}

export interface Refined {
  readonly posterior: EmulatedPosterior;
  /** The last one. Nothing if the budget allowed none. */
  readonly check?: EmulatorCheck;
  readonly mayHaveMorePeaks: boolean;
}

const TOLERANCE = { deterministic: 0.1, stochastic: 0.3 };
const FEWEST_CHECKED = 6;
/** After so many rounds, a peak that one emulator has not mastered gets several. */
const PLAIN_ROUNDS = 2;
const MOST_PIECES = 5;
const LEAST_WEIGHT = 0.5;
/** The share of the posterior that may lie where the emulator is unsure. */
const MOST_UNSURE = 0.002;
/** Each round has this many times the runs of the last. */
const GROWTH = 1.2;
/** The most of a check's runs that may fail where the emulator was sure that they would not, or the reverse. */
const MOST_SURPRISES = 0.1;

/** Half are plain draws from each cloud, and half are those of its points that lie farthest from any run. */
function design(
  prior: Prior,
  { clouds }: Focus,
  runs: readonly WhitenedRun[],
  count: number,
  random: Random,
): Float64Array[] {
  const shares = clouds.map(({ length }) => Math.sqrt(length));
  const ends = shares.map((_, at) => Math.round((count * sumOf(shares.slice(0, at + 1))) / sumOf(shares)));
  return clouds.flatMap((cloud, index) => {
    const own = ends[index] - (ends[index - 1] ?? 0);
    const pool = random
      .permutation(cloud.length)
      .map((at) => cloud[at])
      .filter((point) => prior.logDensity(point) > -Infinity);
    const drawn = pool.splice(0, own >> 1);
    const region = regionOf(prior, cloud);
    const placed = (points: readonly Float64Array[]): Float64Array[] => points.map((point) => inFrame(region, point));
    const taken = placed([...runs.map(({ point }) => point), ...drawn]);
    return [...drawn, ...maximinOrder(placed(pool), taken, own - drawn.length).map((at) => pool[at])];
  });
}

/** The importance weight that takes a draw of the design back to the posterior. It is 1 within the posterior's bulk. */
const weightAt = (depth: number, { dimension }: Prior): number =>
  Math.min(1, Math.exp((1 - DESIGN_POWER) * (dimension / 2 + 1 - depth)));

const emulatedCost = (posterior: EmulatedPosterior, point: Float64Array): number =>
  -logPriorOf(posterior.settings.prior)(point) - posterior.partAt(point).logLikelihood(point);

/** Each error is weighted by the true density or the emulated, whichever is higher. */
function logDensityError(posterior: EmulatedPosterior, runs: readonly GoodRun[], lowestCost: number): number {
  const { prior } = posterior.settings;
  const cost = costOf(prior);
  const found = runs.map((run) => {
    const emulated = emulatedCost(posterior, run.point);
    return { error: emulated - cost(run), weight: weightAt(Math.min(emulated, cost(run)) - lowestCost, prior) };
  });
  const [offset] = quantilesOf(
    found.map(({ error }) => error),
    [0.5],
  );
  const total = sumOf(found.map(({ weight }) => weight));
  // Draws that all lie far beneath a known run have missed the posterior.
  return total < LEAST_WEIGHT
    ? Infinity
    : Math.sqrt(sumOf(found.map(({ error, weight }) => weight * (error - offset) ** 2)) / total);
}

/** Whether the posterior presses on the edge of what the emulator knows, which would cut its tail short. */
function isHemmedIn(posterior: EmulatedPosterior, { clouds }: Focus): boolean {
  const found = posterior
    .share(clouds.flat())
    .flatMap(({ part, points }) =>
      part.isUnsureAt(points).map((isUnsure, at) => ({ isUnsure, cost: emulatedCost(posterior, points[at]) })),
    );
  const [lowest] = rangeOf(found.map(({ cost }) => cost));
  const weightOf = (some: typeof found): number =>
    sumOf(some.map(({ cost }) => weightAt(cost - lowest, posterior.settings.prior)));
  return weightOf(found.filter(({ isUnsure }) => isUnsure)) > MOST_UNSURE * weightOf(found);
}

/** The emulator's own standard error, scaled up if the new runs miss it by more than its earlier errors foretold. */
function meanError(posterior: EmulatedPosterior, runs: readonly GoodRun[]): number {
  const negligible = TOLERANCE.stochastic ** 2;
  const excess = meanOf(
    runs.map(({ point, residual }) => {
      const { emulator, squaredErrors } = posterior.partAt(point);
      const error = addScaled(emulator.residualAt(point), -1, residual);
      return meanOf(
        emulator.model.basis.map((pattern, k) => dot(pattern, error) ** 2 / (squaredErrors[k] + negligible)),
      );
    }),
  );
  const shares = posterior.share(runs.map(({ point }) => point));
  const variance = sumOf(shares.map(({ part, points }) => points.length * part.uncertaintyAt(points))) / runs.length;
  return Math.sqrt(Math.max(variance, (negligible * excess) / 2));
}

/** `retrained` has seen the fresh runs. Those that its training left out as outliers are left out here too. */
function checkAgainst(
  posterior: EmulatedPosterior,
  retrained: EmulatedPosterior,
  fresh: readonly WhitenedRun[],
  all: readonly WhitenedRun[],
): EmulatorCheck {
  const { prior, isDeterministic } = posterior.settings;
  const succeeded = fresh.filter(hasSucceeded);
  const outliers = outlyingRuns(
    succeeded.map(({ residual }) => residual),
    false,
  );
  const untrained = new Set(retrained.parts.flatMap(({ training }) => training.outliers));
  const good = succeeded.filter((run, at) => !outliers.includes(at) && !untrained.has(run));
  const tolerance = TOLERANCE[isDeterministic ? "deterministic" : "stochastic"];
  const error =
    good.length < FEWEST_CHECKED
      ? Infinity
      : isDeterministic
        ? logDensityError(posterior, good, costOf(prior)(bestFirst(prior, all)[0]))
        : meanError(posterior, good);
  return { runs: fresh.length, error, tolerance, holds: error <= tolerance };
}

/** Whether the new failures agree with the classifier, or else have no pattern even when they are added. */
function failuresAreKnown(before: EmulatedPosterior, after: EmulatedPosterior, fresh: readonly WhitenedRun[]): boolean {
  const succeeds = (posterior: EmulatedPosterior, point: Float64Array): boolean =>
    (posterior.partAt(point).logSuccess?.(point) ?? 0) > -Math.LN2;
  return (
    fresh.filter(({ point }) => succeeds(before, point) !== succeeds(after, point)).length <=
    MOST_SURPRISES * fresh.length
  );
}

export async function refine(
  source: RunSource,
  settings: EmulationSettings,
  compute: Compute,
  random: Random,
  onCheck?: (check: EmulatorCheck) => void,
): Promise<Refined> {
  const { prior, isDeterministic } = settings;
  const batch = Math.max(20, 4 * (prior.dimension + 1));
  const { modes, isUnfinished } = isDeterministic
    ? await findModes(prior, source, random)
    : { modes: [], isUnfinished: false };
  const mayHaveMorePeaks = isUnfinished || modes.length > MOST_PEAKS;
  let posterior: EmulatedPosterior;
  if (modes.length > 0) {
    const laplace = focusOnMaps(
      modes
        .slice(0, MOST_PEAKS)
        .map(({ run, hessian }) => TriangularMap.gaussian(run.point, Cholesky.of(hessian).inverse().div(DESIGN_POWER))),
      random,
    );
    await source.run(
      design(prior, laplace, source.runs, Math.min(batch * laplace.clouds.length, source.left >> 1), random),
    );
    posterior = await compute(() => new EmulatedPosterior(laplace, source.runs, settings));
  } else posterior = await compute(() => localise(source.runs, settings, true, random));
  if (isUnfinished && modes.length < MOST_PEAKS) {
    // The stored runs may show peaks that the descents had no budget to reach.
    const surveyed = await compute(() => localise(source.runs, settings, true, random));
    if (surveyed.parts.length > posterior.parts.length) posterior = surveyed;
  }

  let check: EmulatorCheck | undefined;
  for (const round of indices(source.left)) {
    if (source.left < FEWEST_CHECKED || check?.holds) break;
    const tested = posterior;
    const peaks = await compute(() => focusOnParticles(tested.sample(DESIGN_POWER, random)));
    const focus =
      isDeterministic && round >= PLAIN_ROUNDS ? subdivided(peaks, Math.min(MOST_PIECES, round + 1)) : peaks;
    const wanted = Math.round(batch * Math.sqrt(peaks.clouds.length) * GROWTH ** round);
    const count = source.left < wanted + FEWEST_CHECKED ? source.left : wanted;
    const fresh = await source.run(design(prior, focus, source.runs, count, random));
    posterior = await compute(() => new EmulatedPosterior(focus, source.runs, settings));
    const found = checkAgainst(tested, posterior, fresh, source.runs);
    check = {
      ...found,
      holds: found.holds && !isHemmedIn(tested, focus) && failuresAreKnown(tested, posterior, fresh),
    };
    onCheck?.(check);
    // A stochastic model's emulator gains from every run. Any other is delivered as it was checked.
    if (check.holds && isDeterministic) posterior = tested;
  }
  return { posterior, check, mayHaveMorePeaks };
}
