// The likelihood through one emulator of a chosen kind for each group of data.
import { InputError } from "../../errors.js";
import { addScaled, fromRows } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import { type Emulator, FEWEST_POINTS } from "../emulators/emulator.js";
import type { EmulatorTool } from "../emulators/regressor.js";
import { emulateResiduals } from "../mcmc/emulated-likelihood.js";
import type { LogDensity } from "../mcmc/mixture-moves.js";
import { outlyingRuns } from "../observations/outliers.js";
import type { Prior } from "../priors/prior.js";
import type { GoodRun } from "./runs.js";

export const fewestRuns = ({ dimension }: Prior): number => Math.max(FEWEST_POINTS, 2 * dimension + 2);

export function requireEnoughRuns(prior: Prior, count: number, source: string, name: string): void {
  if (count < fewestRuns(prior))
    throw new InputError(
      `${source} has ${count} runs for "${name}" to learn from, and an emulator needs ${fewestRuns(prior)}. Calibrate with more members or iterations.`,
    );
}

/** The early runs show the way and the late ones the detail, so the choice is even through them all. */
export function thinnedRuns(all: readonly GoodRun[], most: number): GoodRun[] {
  const outliers = new Set(
    outlyingRuns(
      all.map(({ residual }) => residual),
      false,
    ),
  );
  const runs = all.filter((_, at) => !outliers.has(at));
  return runs.length <= most ? runs : indices(most).map((at) => runs[Math.floor((at * runs.length) / most)]);
}

export function emulateGroups(
  groups: readonly { runs: readonly GoodRun[]; addsScatter: boolean }[],
  tool: EmulatorTool,
  seed: number,
): { emulators: Emulator[]; logLikelihood: LogDensity } {
  const parts = groups.map(({ runs, addsScatter }) =>
    emulateResiduals(
      fromRows(runs.map(({ point }) => point)),
      fromRows(runs.map(({ residual }) => residual)),
      tool,
      seed,
      addsScatter,
    ),
  );
  return {
    emulators: parts.map(({ emulator }) => emulator),
    logLikelihood: (points) =>
      parts.reduce(
        (sum: Float64Array, part) => addScaled(sum, 1, part.logLikelihood(fromRows(points))),
        new Float64Array(points.length),
      ),
  };
}
