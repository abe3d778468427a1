// Multistart search for the peaks of a deterministic model's posterior, with true runs.
import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addScaled, dot, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import type { Random } from "../../numerics/random.js";
import { squaredDistance } from "../emulators/kernels.js";
import { isPoorFit } from "../observations/observation.js";
import { outlyingRuns } from "../observations/outliers.js";
import type { Prior } from "../priors/prior.js";
import { type Abandon, descend, type Mode, quadraticForm } from "./levenberg-marquardt.js";
import { bestFirst, type GoodRun, priorScales, type WhitenedRun } from "./runs.js";

/** The runs so far, and the way to make more. */
export interface RunSource {
  readonly runs: readonly WhitenedRun[];
  /** How many more the budget allows. */
  readonly left: number;
  /** The new runs also join `runs`. */
  run(points: readonly Float64Array[]): Promise<WhitenedRun[]>;
}

export interface Modes {
  /** Those with a share of the posterior, the largest first. */
  readonly modes: readonly Mode[];
  /** The budget ended before a search for other peaks began, or while it was still finding more. */
  readonly isUnfinished: boolean;
}

/** A peak whose evidence is this much lower, in its logarithm, has no weight. */
const NEGLIGIBLE = 10;
/** The shares of the budget that may go to the first descent or to finding any good fit, and to looking for other peaks. */
export const SEARCHED_SHARE = 0.6;
const SHARES = { first: SEARCHED_SHARE, others: 0.45 };
const STARTS_TOGETHER = 6;

/** Laplace's approximation, less a constant. */
const logEvidence = ({ cost, hessian }: Mode): number => -cost - Cholesky.of(hessian).logDeterminant / 2;

const isWithin = ({ run, hessian }: Mode, point: Float64Array, squaredSds: number): boolean =>
  quadraticForm(hessian, addScaled(point.slice(), -1, run.point)) < squaredSds;

function weighty(modes: readonly Mode[]): Mode[] {
  const sorted = modes.map((mode) => ({ mode, evidence: logEvidence(mode) })).sort((a, b) => b.evidence - a.evidence);
  const lowest = Math.min(...modes.map(({ cost }) => cost));
  return sorted
    .filter(({ mode, evidence }) => evidence > sorted[0].evidence - NEGLIGIBLE || mode.cost === lowest)
    .map(({ mode }) => mode);
}

/** Runs the descents in step, so that their runs share batches. Each mode that is new joins `modes`. */
export async function descendAll(
  prior: Prior,
  starts: readonly GoodRun[],
  modes: Mode[],
  source: RunSource,
  reserve: number,
): Promise<void> {
  const abandon: Abandon = ({ run, cost }, target, gain) => {
    const excess = cost - Math.min(...modes.map((mode) => mode.cost));
    return (
      (excess > 3 * NEGLIGIBLE && gain < 0.02 * excess) ||
      modes.some(
        (mode) => cost >= mode.cost && [run.point, target].some((point) => isWithin(mode, point, prior.dimension + 4)),
      )
    );
  };
  let open = starts
    .map((start) => descend(prior, start, abandon))
    .map((descent) => ({ descent, state: descent.next([]) }));
  while (open.length > 0) {
    let room = source.left - reserve;
    const wanted = open.map(({ state }) => {
      if (state.done || state.value.length > room) return [];
      room -= state.value.length;
      return state.value;
    });
    const runs = await source.run(wanted.flat());
    open = open
      .map(({ descent }, at) => ({ descent, state: descent.next(runs.splice(0, wanted[at].length)) }))
      .filter(({ state }) => {
        const found = state.done ? state.value : undefined;
        if (found === undefined) return !state.done;
        const twin = modes.findIndex(
          (mode) => isWithin(mode, found.run.point, 4) && isWithin(found, mode.run.point, 4),
        );
        if (twin < 0) modes.push(found);
        else if (found.cost < modes[twin].cost) modes[twin] = found;
        return false;
      });
  }
}

/** The best of the runs that lie apart from each other, and from the points that were `tried`. */
function startsAmong(
  prior: Prior,
  runs: readonly WhitenedRun[],
  tried: readonly Float64Array[],
  count: number,
): GoodRun[] {
  const scales = priorScales(prior);
  const scaled = (point: Float64Array): Float64Array => point.map((value, at) => value / scales[at]);
  const ranked = bestFirst(prior, runs);
  const outliers = new Set(
    outlyingRuns(
      ranked.map(({ residual }) => residual),
      false,
    ),
  );
  const taken = tried.map(scaled);
  const starts: GoodRun[] = [];
  for (let gap = prior.dimension / 2; gap > 1e-3 && starts.length < count; gap /= 4) {
    for (const [at, run] of ranked.entries()) {
      const point = scaled(run.point);
      if (starts.length === count || outliers.has(at) || taken.some((other) => squaredDistance(point, other) < gap))
        continue;
      starts.push(run);
      taken.push(point);
    }
  }
  return starts;
}

/** Descends from the best run, and then from others, for as long as that finds new peaks or no peak fits the data. */
export async function findModes(prior: Prior, source: RunSource, random: Random): Promise<Modes> {
  const budget = source.left;
  const modes: Mode[] = [];
  const candidates = [...source.runs];
  const [best] = bestFirst(prior, candidates);
  const tried = [best.point];
  await descendAll(prior, [best], modes, source, (1 - SHARES.first) * budget);
  const typicalCost = 6 * (prior.dimension + 2);
  for (let round = 0; modes.length > 0; round++) {
    const before = weighty(modes);
    const isPoor = before.every(({ run: { residual } }) => isPoorFit(dot(residual, residual), residual.length));
    const reserve = (1 - (isPoor ? SHARES.first : SHARES.others)) * budget;
    const count = Math.min(STARTS_TOGETHER, Math.floor((source.left - reserve) / typicalCost));
    if (count < 1) return { modes: before, isUnfinished: round === 0 || !isPoor };
    if (round > 0) candidates.push(...(await source.run(rowsOf(prior.sample(typicalCost, random)))));
    const starts = startsAmong(prior, candidates, [...tried, ...modes.map(({ run }) => run.point)], count);
    tried.push(...starts.map(({ point }) => point));
    await descendAll(prior, starts, modes, source, reserve);
    const after = weighty(modes);
    const isNew = (mode: Mode): boolean => !before.some((other) => isWithin(other, mode.run.point, 4));
    // A poor fit that every start comes back to is the model's best.
    if (!after.some(isNew) && !(isPoor && (round === 0 || round < 4 * Number(modes.length > 1))))
      return { modes: after, isUnfinished: false };
  }
  return { modes, isUnfinished: false };
}
