// One batch of runs across the prior, for the sensitivity analyses.
import { type FailedMember, failuresIn } from "../ensemble-runner.js";
import { outlyingOutputs } from "../observations/outliers.js";
import { isCorrelated } from "../priors/prior-design.js";
import { type MemberName, onOutlyingRuns, present } from "../reports/findings.js";
import { CALIBRATION_FORMAT_VERSION } from "../storage/calibration-folder.js";
import { outputsFor } from "./answer.js";
import type { Problem } from "./problem.js";

export interface DesignSummary {
  readonly format_version: number;
  readonly model: string;
  readonly model_runs: number;
  readonly failed_runs: number;
  readonly failures: readonly FailedMember[];
  readonly outlying_runs: readonly MemberName[];
  readonly cautions: readonly string[];
}

/** A run that failed or is an outlier has no outputs. */
export async function runDesign(
  { runner, prior, ids, observations, link }: Problem,
  propose: () => number[][],
  leastSurvivors: number,
  areDrawn: boolean,
): Promise<{ points: readonly number[][]; outputs: (number[] | undefined)[]; summary: DesignSummary }> {
  const batch = await runner.run(
    "design",
    0,
    () => ({ ids, points: propose() }),
    (point) => prior.valuesAt(point),
    leastSurvivors,
  );
  const outputs = outputsFor(observations.all, batch);
  const outliers = outlyingOutputs(observations.all, outputs, areDrawn);
  for (const at of outliers) outputs[at] = undefined;
  const [failures, named] = [failuresIn([batch]), outliers.map((at) => ({ batch: batch.name, member: at + 1 }))];
  const summary = {
    format_version: CALIBRATION_FORMAT_VERSION,
    model: link.name,
    model_runs: outputs.length,
    failed_runs: failures.length,
    failures,
    outlying_runs: named,
    cautions: present([
      isCorrelated(prior) &&
        "The prior ties some parameters together. This analysis varies each by itself, within its own marginal.",
      failures.length > 0 &&
        `${failures.length} of the ${outputs.length} runs failed, so the result says nothing of where they lie. Narrow the priors to where the model runs.`,
      onOutlyingRuns(named),
    ]),
  };
  return { points: batch.points, outputs, summary };
}
