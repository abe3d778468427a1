import { SEASONS, type Season, seasonWeights } from "../../../src/diagnostics/scores/seasons.js";
import { InputError } from "../../../src/errors.js";
import { SECONDS_PER_DAY } from "../../../src/time/calendar.js";
import type { Timeline } from "../../../src/time/timeline.js";

/** The part of the year that a datum is a mean over. */
export interface Period {
  /** A season, or `mean` for all the observed time. */
  readonly name: Season | "mean";
  /** Calendar months in order, each with its weight. */
  readonly months: readonly (readonly [month: number, weight: number])[];
  /** How many times the run passes through it. */
  readonly repeats: number;
}

const SHORTEST_MONTH = 28;
const MEAN_MONTH = 365.25 / 12;

/** The periods that a run observes from time `from` to `to`. */
export function periodsOf(
  seasons: readonly Season[] | undefined,
  timeline: Timeline,
  from: number,
  to: number,
): Period[] {
  const days = new Map<number, number>();
  for (let t = from; t < to; t += SECONDS_PER_DAY)
    days.set(timeline.dateAt(t).month, (days.get(timeline.dateAt(t).month) ?? 0) + 1);
  const repeatsOf = (months: readonly number[]): number =>
    months.reduce((sum, month) => sum + (days.get(month) ?? 0), 0) / (MEAN_MONTH * months.length);
  if (seasons === undefined) return [{ name: "mean", months: [...days], repeats: repeatsOf([...days.keys()]) }];
  return [...new Set(seasons)].map((name) => {
    if (SEASONS[name].some((month) => (days.get(month) ?? 0) < SHORTEST_MONTH))
      throw new InputError(
        `the run is observed from ${timeline.describe(from)} to ${timeline.describe(to)}, which holds no whole ${name}. Lengthen the run, or shorten the spin-up.`,
      );
    return { name, months: seasonWeights(name), repeats: repeatsOf(SEASONS[name]) };
  });
}
