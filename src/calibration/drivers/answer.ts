// Runs the parameters that a calibration delivers, and judges them.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { dot } from "../../numerics/linear-algebra/matrix.js";
import type { FinishedBatch } from "../ensemble-runner.js";
import type { EnsembleKalmanProcess } from "../kalman/ensemble-kalman-process.js";
import { marginalsAt } from "../kalman/marginals.js";
import { checkSpread, MOST_CHECKED, type SpreadCheck } from "../kalman/spread-check.js";
import { type HeldOutScore, scoreHeldOut } from "../observations/held-out.js";
import { placesAmong } from "../observations/ids.js";
import { isPoorFit, type Observation } from "../observations/observation.js";
import {
  type OutlyingDatum,
  outlyingData,
  standardisedResiduals,
  whitenedResiduals,
} from "../observations/outliers.js";
import type { Identifiability } from "../posterior/identifiability.js";
import { costOf, type WhitenedRun } from "../posterior/runs.js";
import type { ParameterValues } from "../priors/prior.js";
import {
  listed,
  listedData,
  type MemberName,
  onFailingRegion,
  onNoEffect,
  onOutlyingData,
  present,
  rounded,
} from "../reports/findings.js";
import { ANSWER_BATCH, agrees } from "../storage/calibration-folder.js";
import { StoredBatch } from "../storage/stored-batch.js";
import type { Problem } from "./problem.js";

/** A misfit is (g - y)' Gamma^-1 (g - y), for one run's outputs g. It is null if that run failed. */
export interface Verdict {
  /** Of a run with the `calibrated` values, and of one at the prior's mean. */
  readonly calibrated_misfit: number | null;
  readonly prior_misfit: number | null;
  /** How many data those cover. */
  readonly fitted_data_count: number;
  /** Of the members that were run with all the data. */
  readonly best_member?: MemberName & { readonly misfit: number; readonly parameters: ParameterValues };
  /** For the run with the `calibrated` values. */
  readonly held_out?: HeldOutScore;
  readonly outlying_data: readonly OutlyingDatum[];
  readonly identifiability?: Identifiability;
}

/** Member 1 has the calibrated values, and member 2 the prior's mean. */
export function runAnswer(ekp: EnsembleKalmanProcess, { runner, folder, ids, prior }: Problem): Promise<FinishedBatch> {
  const ensemble = { ids, points: [[...ekp.getUMean()], [...prior.mean]] };
  const path = folder && join(folder.root, ANSWER_BATCH);
  const stored = path && new StoredBatch(path).readEnsemble();
  if (path && stored && !agrees([stored.ids, stored.points], [ids, ensemble.points])) rmSync(path, { recursive: true });
  return runner.run(
    ANSWER_BATCH,
    ekp.errors.length,
    () => ensemble,
    (point) => prior.valuesAt(point),
    0,
  );
}

export function outputsFor({ ids }: Pick<Observation, "ids">, batch: FinishedBatch): (number[] | undefined)[] {
  const order = placesAmong(batch.ids, ids);
  return batch.outcomes.map(({ outputs }) => outputs && order.map((at) => outputs[at]));
}

const SAMPLE = "Run terrella sample on this folder, which searches on from these runs and checks its result.";

function onSpread({ doubtful }: SpreadCheck): string | false {
  const described = doubtful.map(
    ({ label, shift, ratio }) =>
      `${label} (off by ${rounded(Math.abs(shift))} sd, and ${rounded(ratio)} times as wide)`,
  );
  return (
    doubtful.length > 0 &&
    `An emulator of the runs does not confirm the ensemble's mean and spread of ${listed(described)}. ${SAMPLE}`
  );
}

export function judgeAnswer(
  ekp: EnsembleKalmanProcess,
  batches: readonly FinishedBatch[],
  answer: FinishedBatch,
  { prior, heldOut, includesVariability }: Problem,
  seed: number,
): { verdict: Verdict; cautions: string[]; onSpread: string | false } {
  const observation = ekp.observations.all;
  const count = observation.noise.rank;
  const cost = costOf(prior);
  const isChecked = count <= MOST_CHECKED.data;
  const runs = [...(ekp.observations.batchesPerEpoch > 1 ? [] : batches), answer].flatMap((batch, iteration) =>
    outputsFor(observation, batch).map((outputs, at) => {
      const hasFailed = outputs === undefined || (batch !== answer && ekp.failures[iteration].includes(at));
      const run: WhitenedRun = {
        point: Float64Array.from(batch.points[at]),
        residual: hasFailed ? undefined : whitenedResiduals(observation, [outputs])[0],
      };
      const misfit = run.residual ? dot(run.residual, run.residual) : Infinity;
      return {
        batch: batch.name,
        member: at + 1,

        misfit,
        cost: cost(run),
        point: run.point,
        residual: isChecked ? run.residual : undefined,
      };
    }),
  );
  const [delivered, first] = runs.slice(-2);
  const [best] = runs
    .slice(0, -2)
    .filter((run) => run.cost < Infinity)
    .sort((a, b) => a.cost - b.cost);
  const isBestFarBetter =
    best !== undefined && 2 * (delivered.cost - best.cost) > Math.max(10, 4 * Math.sqrt(2 * count));
  const [deliveredOutputs] = outputsFor(observation, answer);
  const check = isChecked ? checkSpread(prior, runs, marginalsAt(ekp), includesVariability, seed) : undefined;
  const [unfitted] = heldOut ? outputsFor(heldOut, answer) : [];
  const finite = ({ misfit }: { misfit: number }): number | null => (misfit < Infinity ? misfit : null);
  const verdict: Verdict = {
    calibrated_misfit: finite(delivered),
    prior_misfit: finite(first),
    fitted_data_count: count,
    ...(best && {
      best_member: {
        batch: best.batch,
        member: best.member,
        misfit: best.misfit,
        parameters: prior.valuesAt(best.point),
      },
    }),
    ...(heldOut && unfitted && { held_out: scoreHeldOut(heldOut, unfitted) }),
    outlying_data: deliveredOutputs && !isBestFarBetter ? outlyingData(observation, deliveredOutputs) : [],
    ...(check && { identifiability: check.identifiability }),
  };
  const held = verdict.held_out;
  const cautions = present([
    deliveredOutputs === undefined
      ? `The model fails with the calibrated values: ${answer.outcomes[0].failure?.split("\n")[0]} ${SAMPLE}`
      : isPoorFit(delivered.misfit, count) &&
        `The calibrated values fit poorly: their misfit is ${rounded(delivered.misfit)}, for ${count} data, and they miss ${listedData(standardisedResiduals(observation, deliveredOutputs).slice(0, 3))}. Either the ensemble has not found the best fit, or the model cannot fit within the noise, and the spread understates the uncertainty. ${SAMPLE} If that fits no better, raise the errors or model.discrepancy.`,
    isBestFarBetter &&
      deliveredOutputs &&
      `Member ${best.member} of ${best.batch} fits far better than the calibrated values, with a misfit of ${rounded(best.misfit)} against ${rounded(delivered.misfit)}. The posterior may be curved, or have several peaks. ${SAMPLE}`,
    onFailingRegion(check?.borderingFailures ?? 0, `An ensemble cannot follow such an edge. ${SAMPLE}`),
    onOutlyingData(verdict.outlying_data),
    held &&
      isPoorFit(held.misfit, held.data_count) &&
      `The calibrated values miss the held-out data: their misfit is ${rounded(held.misfit)}, for ${held.data_count} data. terrella predict shows whether the parameters' uncertainty explains that.`,
    onNoEffect(check?.identifiability.no_effect ?? []),
  ]);
  return { verdict, cautions, onSpread: check !== undefined && onSpread(check) };
}
