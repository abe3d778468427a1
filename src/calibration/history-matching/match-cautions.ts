// What a reader of a history match must know.
import { rowsOf, selectRows } from "../../numerics/linear-algebra/matrix.js";
import { indices, quantilesOf } from "../../numerics/statistics.js";
import type { DataId } from "../observations/ids.js";
import type { HistoryMatch } from "./history-match.js";

/** The data whose emulators failed their validation in a wave, and so ruled nothing out. */
export const unusedData = ({ data, waves }: HistoryMatch, wave: number): DataId[] =>
  data.filter((_, at) => !waves[wave].verdicts[at].passes).map(({ id }) => id);

/** A leave-one-out error of so many times the median stands alone. */
const ISOLATED = 10;

/** The data whose first emulator ruled points out, yet missed a run by more than the datum's error and far more than the rest. */
export const narrowlyFeaturedData = ({ data, waves, emulators }: HistoryMatch): DataId[] =>
  data
    .filter(({ upperError, lowerError }, at) => {
      const errors = waves[0].verdicts[at].passes ? emulators[0][at].leaveOneOut() : [];
      if (errors.length === 0) return false;
      const [median, largest] = quantilesOf(
        errors.map(({ error }) => Math.abs(error)),
        [0.5, 1],
      );
      return largest > Math.max(upperError, lowerError, ISOLATED * median);
    })
    .map(({ id }) => id);

/** How many true runs pass the cuts by their own outputs, and yet were ruled out by the emulators. */
export function wronglyRuledOut(match: HistoryMatch): number {
  const { cuts } = match;
  const passing = rowsOf(match.residualsOfRuns()).flatMap((residuals, run) => {
    const largest = new Float64Array(cuts.limits.length);
    for (const residual of residuals) cuts.include(largest, 0, Math.abs(residual));
    return cuts.score(largest, 0) <= 1 ? run : [];
  });
  // A run at the very edge may fall either way.
  return match.assess(selectRows(match.runPoints(), passing), EDGE).filter(({ score }) => score > EDGE).length;
}

const EDGE = 1.1;
const PROBES = 50;
/** A root-mean-square change, in a datum's errors, that is none. */
const NO_CHANGE = 0.1;

/** The parameters that move none of the last wave's emulators, when drawn anew from the prior. */
export function inertParameters(match: HistoryMatch): string[] {
  const { prior, data, regions, waves } = match;
  const last = waves.length - 1;
  if (!waves[last].verdicts.some(({ passes }) => passes)) return [];
  const others = prior.sample(PROBES, 2);
  const { points } = regions[last];
  const probes = selectRows(
    points,
    indices(PROBES).map((at) => at % points.rows),
  );
  const before = data.map((_, datum) => match.expectedResiduals(probes, datum, last));
  return prior.labels.filter((_, at) => {
    const moved = probes.clone().setColumn(at, others.getColumn(at));
    return data.every((_datum, datum) => {
      const after = match.expectedResiduals(moved, datum, last);
      return Math.hypot(...after.map((value, row) => value - before[datum][row])) < NO_CHANGE * Math.sqrt(PROBES);
    });
  });
}
