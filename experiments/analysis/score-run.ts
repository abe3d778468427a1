import type { ObservationHints } from "../../src/diagnostics/scores/observations.js";
import { compareWithObservations, type Score } from "../../src/diagnostics/scores/score.js";
import { InputError, type Warn, warnOnConsole } from "../../src/errors.js";
import { expandPattern } from "../../src/io/file-patterns.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import type { DurationInput } from "../../src/time/duration.js";
import { FinishedRun } from "./finished-run.js";

export interface ScoreOptions extends ObservationHints {
  /** NetCDF files of observations; by default, the bundled ones. */
  readonly observations?: readonly string[];
  /** How much of the start to leave out, as `"1years"`. */
  readonly spinup?: DurationInput;
  readonly warn?: Warn;
}

/** A run's errors against observations, by variable and season. */
export async function scoreRun(
  folder: string,
  { observations, spinup, warn = warnOnConsole, ...hints }: ScoreOptions = {},
): Promise<Score[]> {
  const run = new FinishedRun(folder, await loadHdf5());
  if (run.settings.domain_type === "column")
    throw new InputError(
      `${folder} is a column, which has no maps to score. terrella calibrate compares one with reference models.`,
    );
  const from = run.spinup(spinup);
  const comparisons = compareWithObservations(run.output, run.hdf5, {
    ...hints,
    files: observations?.flatMap(expandPattern),
    spinup: from,
    warn,
  });
  if (comparisons.length > 0) return comparisons.map(({ score }) => score);
  throw new InputError(
    `${folder} has nothing to score from ${run.timeline.describe(from)} to ${run.summary.end_date}. It needs means of an observed variable over all three months of a season: lengthen the run, or shorten --spinup.`,
  );
}
