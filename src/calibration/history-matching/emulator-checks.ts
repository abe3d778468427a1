// Whether a wave's emulator may rule anything out, and how far to trust it, by its errors on runs that it has not seen
// (Bastos and O'Hagan 2009): those that were held out, and for a Gaussian process each run left out in turn.
import { meanOf, rangeOf, varianceOf } from "../../numerics/statistics.js";
import type { Emulator } from "../emulators/emulator.js";
import { leastCoverage } from "../emulators/validation.js";

export interface EmulatorVerdict {
  /** An emulator that does not pass rules nothing out. */
  readonly passes: boolean;
  /** Its variance is multiplied by this: the mean of its squared standardised errors, or 1 if that is more. */
  readonly inflation: number;
  /** For features that the runs do not resolve: where they include a good fit, and where a peak may lie untouched. */
  readonly addedVariance: { readonly withGoodFit: number; readonly without: number };
  /** Whether the runs resolve the model. */
  readonly isResolved: boolean;
}

/** The largest errors, over the runs' spread. Beyond all the runs, an unseen peak may hide behind a modest error. */
const WORST_ERROR = { among: 0.7, beyond: 0.25 };
/** With this relative error, the model has features that the runs do not resolve, and the worst error may recur anywhere. */
const UNRESOLVED = 0.5;
/** With no more than this relative error, the runs leave no room for an unseen peak. */
const RESOLVED = 0.05;

/** `outputs` are the runs', `reach` is the range that would match the datum, and `negligible` an error that changes nothing. */
export function judgeEmulator(
  emulator: Emulator,
  outputs: readonly number[],
  reach: readonly [number, number],
  negligible: number,
): EmulatorVerdict {
  const { points, warning, error: heldOutError } = emulator.validation;
  const leftOut = emulator.leaveOneOut();
  const spread = Math.sqrt(varianceOf(outputs));
  const scores = [
    ...points.map(({ observed, predicted, sd }) => Math.abs(observed - predicted) / sd),
    ...leftOut.map(({ error, variance }) => Math.abs(error) / Math.sqrt(variance + negligible ** 2)),
  ];
  // The runs' scatter is no fault of the emulator, and is in its variance already.
  const errors = leftOut.map(
    ({ error, variance, scatter }) => Math.abs(error) * Math.sqrt(Math.max(0, 1 - scatter / variance)),
  );
  const typical = leftOut.length > 0 ? Math.sqrt(meanOf(leftOut.map(({ error }) => error * error))) : heldOutError[0];
  const relative = points.length > 0 ? typical / spread : 0;

  const [lowest, highest] = rangeOf(outputs);
  const isAccurate =
    lowest > reach[1] || highest < reach[0]
      ? relative <= WORST_ERROR.beyond
      : relative <= WORST_ERROR.among || typical < negligible;
  const covered = meanOf(scores.map((score) => Number(score <= 1.96)));
  return {
    passes: warning === undefined && isAccurate && !(covered < leastCoverage(scores.length)),
    inflation: Math.max(1, meanOf(scores.map((score) => score * score)) || 1),
    addedVariance: {
      withGoodFit: (meanOf(errors.map((error) => error * error)) || 0) / 4,
      without: (Math.min(1, relative / UNRESOLVED) * Math.max(0, ...errors)) ** 2,
    },
    isResolved: relative <= RESOLVED,
  };
}
