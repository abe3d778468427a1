// The runs from which `sample` learns: the calibration's, and the new ones that it makes within a budget.
import { addScaled, dot } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import type { Observation } from "../observations/observation.js";
import { whitenedResiduals } from "../observations/outliers.js";
import type { RunSource } from "../posterior/mode-search.js";
import { fewestRuns } from "../posterior/named-emulator.js";
import { bestFirst, type WhitenedRun } from "../posterior/runs.js";
import type { FinishedRuns, LabelledRun } from "../storage/finished-runs.js";
import { outputsFor } from "./answer.js";
import type { NewRuns } from "./new-runs.js";

export type SampledRun = LabelledRun & WhitenedRun;

export function whitened(observation: Observation, run: LabelledRun): SampledRun {
  const residual = run.outputs && whitenedResiduals(observation, [run.outputs])[0];
  return { ...run, residual: residual && dot(residual, residual) < Infinity ? residual : undefined };
}

/** A calibration and its sampling together aim to stay within this. */
const RUNS_IN_ALL = 1000;
/** A short calibration is a sign of a costly model. These are multiples of its runs. */
const MULTIPLES = { least: 0.1, most: 5, coupled: 1 };

export const defaultBudget = (made: number, isCoupled: boolean): number =>
  Math.floor(
    Math.min(
      Math.max(RUNS_IN_ALL - made, MULTIPLES.least * made),
      made * (isCoupled ? MULTIPLES.coupled : MULTIPLES.most),
    ),
  );

/** Two runs that differ by less than this, in units of the noise, are the same. */
export const SAME_OUTPUTS = 0.003;
const REPLICATES = 2;

export class BudgetedRuns implements RunSource {
  constructor(
    readonly runs: SampledRun[],
    public left: number,
    private readonly finished: FinishedRuns,
    private readonly newRuns: NewRuns,
  ) {}

  async run(points: readonly Float64Array[]): Promise<SampledRun[]> {
    if (points.length === 0) return [];
    const { ids, observation, prior } = this.finished;
    const batch = await this.newRuns.run(ids, points, prior);
    const made = outputsFor(observation, batch).map((outputs, at) =>
      whitened(observation, { batch: batch.name, member: at + 1, point: points[at], outputs }),
    );
    this.left -= made.length;
    this.runs.push(...made);
    return made;
  }

  /** Minibatches leave few runs that have all the outputs, so the latest points are run again for all. */
  async complete(): Promise<void> {
    const { prior, points } = this.finished;
    if (bestFirst(prior, this.runs).length < fewestRuns(prior))
      await this.run(points.slice(-Math.min(this.left, 10 * (prior.dimension + 1))));
  }

  /** Repeats the best runs with other seeds. */
  async isDeterministic(): Promise<boolean> {
    const best = bestFirst(this.finished.prior, this.runs).slice(0, Math.min(REPLICATES, this.left));
    const again = await this.run(best.map(({ point }) => point));
    const compared = indices(best.length).filter((at) => again[at].residual);
    return (
      compared.length > 0 &&
      compared.every((at) => {
        const change = addScaled(best[at].residual.slice(), -1, again[at].residual as Float64Array);
        return dot(change, change) < SAME_OUTPUTS ** 2;
      })
    );
  }
}
