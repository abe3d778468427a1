import { existsSync } from "node:fs";
import { join } from "node:path";
import { warnOnConsole } from "../../errors.js";
import { replaceTextFile } from "../../io/atomic-file.js";
import { writeJson } from "../../io/json-file.js";
import { sumOf } from "../../numerics/statistics.js";
import { writePage } from "../../report/write-page.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import { kalmanOptions } from "../config/kalman-options.js";
import { settingsOf } from "../config/schema.js";
import { type FailedMember, failuresIn } from "../ensemble-runner.js";
import { kalmanCautions, lastDataCount, whyNotPosterior } from "../kalman/cautions.js";
import { EnsembleKalmanProcess } from "../kalman/ensemble-kalman-process.js";
import { marginalsAt } from "../kalman/marginals.js";
import type { Process } from "../kalman/process.js";
import type { Scheduler } from "../kalman/schedulers.js";
import { formatValues } from "../model/member-parameters.js";
import { Observation } from "../observations/observation.js";
import type { ObservationSeries } from "../observations/observation-series.js";
import { type ParameterSummary, summariseByName } from "../priors/marginals.js";
import type { ParameterValues } from "../priors/prior.js";
import type { CaseError } from "../reports/case-review.js";
import type { MemberName } from "../reports/findings.js";
import { identifiabilityLines, onOutlyingRuns, present, rounded } from "../reports/findings.js";
import { kalmanReport } from "../reports/kalman-report.js";
import { CALIBRATION_FORMAT_VERSION, type CalibrationFolder, RESULT_FILE } from "../storage/calibration-folder.js";
import { storedGroup } from "../storage/finished-runs.js";
import { writeHistory } from "../storage/history-file.js";
import { numbered } from "../storage/stored-batch.js";
import type { Verdict } from "./answer.js";
import { judgeAnswer, runAnswer } from "./answer.js";
import { iterate } from "./iterate.js";
import type { ModelHost } from "./model-plan.js";
import { storeConfig } from "./new-runs.js";
import { discrepancyWidening, type Problem, type ProblemOptions, solveProblem } from "./problem.js";

/** The contents of result.json. */
export interface CalibrationResult extends Verdict {
  readonly format_version: number;
  readonly model: string;
  readonly process: string;
  /** The members, and the two runs that check the answer. */
  readonly model_runs: number;
  readonly failed_runs: number;
  /** For each ensemble that was run, (mean g - y)' Gamma^-1 (mean g - y). */
  readonly misfit: readonly number[];
  /** How many data the last misfit covers. */
  readonly data_count: number;
  readonly steps: readonly number[];
  readonly parameters: Readonly<Record<string, ParameterSummary>>;
  /** The physical values at the unconstrained mean, as in calibrated.toml. */
  readonly calibrated: ParameterValues;
  /** With reference models, the error of each profile. */
  readonly cases?: readonly CaseError[];
  /** The members that were counted as failed, for outputs far beyond the others'. */
  readonly outlying_runs: readonly MemberName[];
  /** What a reader of the numbers must know. */
  readonly cautions: readonly string[];
  readonly failures: readonly FailedMember[];
}

/** The noise gains the discrepancy at the prior's mean. Of two unequal sides, it takes the upper. */
function withDiscrepancy(problem: Problem): ObservationSeries {
  const widen = discrepancyWidening(problem.discrepancy, problem.data, problem);
  return widen ? problem.observations.map(widen) : problem.observations;
}

/** The misfits of the runs that check the answer, and what the data cannot fix. */
export function answerLines({
  calibrated_misfit,
  prior_misfit,
  fitted_data_count,
  held_out,
  identifiability,
}: Verdict): string[] {
  const [after, before] = [calibrated_misfit, prior_misfit].map((misfit) =>
    misfit === null ? "unknown (the run failed)" : rounded(misfit),
  );
  return present([
    `A run with the calibrated values has a misfit of ${after}, for ${fitted_data_count} data. At the prior's mean it is ${before}.`,
    held_out && `On the ${held_out.data_count} held-out data, its misfit is ${rounded(held_out.misfit)}.`,
    ...identifiabilityLines(identifiability),
  ]);
}

const USUAL_ITERATIONS = 10;
const USUAL_MEMBER_RUNS = 600;
const ANSWER_RUNS = 2;
/** A last step of more than this multiple of the scheduler's own choice was forced. */
const FORCED = 1.5;

/** A scheduler that ends by itself goes on until it does, within the budget of runs. */
function mostIterations(file: CalibrationFile, members: number, { posterior }: Process): number {
  const { iterations, max_runs, scheduler, step, terminate_at, on_terminate = "stop" } = file.settings.method;
  if (max_runs !== undefined && max_runs < members + ANSWER_RUNS)
    file.refuse(
      "method.max_runs",
      `one iteration and the check of its answer take ${members + ANSWER_RUNS} runs. Raise it.`,
    );
  const isAdaptive = scheduler
    ? scheduler === "data_misfit"
    : !step && (terminate_at !== undefined || posterior !== "at rest");
  const usual =
    isAdaptive && on_terminate === "stop"
      ? Math.max(USUAL_ITERATIONS, Math.floor(USUAL_MEMBER_RUNS / members))
      : USUAL_ITERATIONS;
  return max_runs === undefined
    ? (iterations ?? usual)
    : Math.min(iterations ?? 999, Math.floor((max_runs - ANSWER_RUNS) / members));
}

/** A folder from before outliers were screened made its later ensembles with them, and must replay as it was made. */
function firstScreened(folder: CalibrationFolder | undefined): number {
  let first = 0;
  while (folder && existsSync(join(folder.root, numbered("iteration", first + 1)))) first++;
  return (folder?.recorded("outliers_screened_from") as number | undefined) ?? first;
}

/** Calibrates with an ensemble Kalman method. */
export async function runCalibration(
  file: CalibrationFile,
  host: ModelHost,
  options: ProblemOptions,
): Promise<CalibrationResult> {
  const { log, warn = warnOnConsole } = options;
  const kalman = kalmanOptions(file);
  const {
    iterations: _iterations,
    max_runs: _maxRuns,
    ...fixedSettings
  } = settingsOf(file.settings.method, "calibrate");
  return solveProblem(
    file,
    host,
    {
      command: "calibrate",
      fixedSettings,
      check({ prior }) {
        const trial = file.about(
          "method",
          () =>
            new EnsembleKalmanProcess({ ...kalman, prior, observations: new Observation({ values: [0], noise: 1 }) }),
        );
        mostIterations(file, trial.getU().rows, trial.process);
        if (trial.process.name === "sampler" && trial.getU().rows < prior.dimension + 2)
          file.refuse("method.ensemble_size", `the sampler needs at least ${prior.dimension + 2} members here.`);
        if (trial.process.name !== "sparse_inversion" && prior.weights("L1").some(Boolean))
          warn(`${file.origin}: L1 has an effect only on sparse_inversion.`);
      },
      async solve(problem) {
        const { prior, link, folder, runner, heldOut, ids, compute } = problem;
        const observations = withDiscrepancy(problem);
        const screenedFrom = firstScreened(folder);
        folder?.note({
          groups: (observations.batchesPerEpoch > 1 ? observations.observations : [observations.all]).map(storedGroup),
          held_out: heldOut && storedGroup(heldOut),
          all_ids: heldOut && ids,
          includes_variability: problem.includesVariability,
          outliers_screened_from: screenedFrom,
          config: storeConfig(file, problem, folder.root),
        });
        const process = kalman.process as Process;
        const { scheduler = process.scheduler } = kalman;
        let forcing = 1;
        const watched: Scheduler = (progress) => {
          const step = scheduler(progress);
          if (step && progress.isLast) forcing = step / (scheduler({ ...progress, isLast: false }) ?? step);
          return step;
        };
        const ekp = new EnsembleKalmanProcess({ ...kalman, scheduler: watched, prior, observations });
        const members = ekp.getU().rows;
        const iterations = mostIterations(file, members, process);
        const budget = iterations * members + ANSWER_RUNS;
        log?.(
          `Up to ${budget} runs: ${iterations} iterations of ${members} members, and ${ANSWER_RUNS} to check the answer.`,
        );
        const { batches, outliers } = await iterate(ekp, runner, {
          iterations,
          ids,
          screenedFrom,
          compute,
          onUpdate(batch) {
            const failed = failuresIn([batch]).length;
            log?.(
              `${batch.name}: misfit ${ekp.errors.at(-1)?.toPrecision(4)}${failed > 0 ? `, ${failed} of ${batch.points.length} members failed` : ""}`,
            );
          },
        });
        const answer = await runAnswer(ekp, problem);
        const judged = await compute(() => judgeAnswer(ekp, batches, answer, problem, file.settings.seed));
        const failures = failuresIn([...batches, answer]);
        const review = await problem.review?.(runner, prior.valuesAt(prior.mean), ekp.getPhiMean());
        const share = Math.round((100 * (ekp.steps.at(-1) ?? 0)) / sumOf(ekp.steps));
        const cautions = present([
          ...kalmanCautions(ekp),
          forcing > FORCED &&
            `The last step was forced: the iterations ran out, so it took ${share}% of the whole way, ${rounded(forcing)} times what the scheduler chose. ${
              file.settings.method.iterations === undefined
                ? `Run terrella sample on this folder, or raise method.max_runs above ${budget}.`
                : "Raise iterations or leave it out, or run terrella sample on this folder."
            }`,
          ...judged.cautions,
          !whyNotPosterior(ekp) && judged.onSpread,
          onOutlyingRuns(outliers),
        ]);
        const result: CalibrationResult = {
          format_version: CALIBRATION_FORMAT_VERSION,
          model: link.name,
          process: ekp.process.name,
          model_runs: batches.reduce((sum, { points }) => sum + points.length, ANSWER_RUNS),
          failed_runs: failures.length,
          misfit: ekp.errors,
          data_count: lastDataCount(ekp),
          steps: ekp.steps,
          parameters: summariseByName(prior, marginalsAt(ekp)),
          calibrated: ekp.getPhiMean(),
          ...(review && { cases: review.errors }),
          ...judged.verdict,
          outlying_runs: outliers,
          cautions,
          failures,
        };
        if (folder === undefined) return result;
        const lead = `${result.process}: ${result.model_runs} runs in ${batches.length} iterations, of which ${failures.length} failed. Model discrepancy: ${problem.discrepancy.description}.`;
        await writeHistory(join(folder.root, "history.nc"), ekp);
        replaceTextFile(join(folder.root, "calibrated.toml"), formatValues(result.calibrated, problem.fixed));
        writePage(
          folder.root,
          kalmanReport(ekp, {
            ...problem,
            model: link.name,
            notes: [lead, ...answerLines(result), ...result.cautions],
            answer,
            failures,
            fit: review?.sections,
          }),
        );
        writeJson(join(folder.root, RESULT_FILE), result, 2);
        return result;
      },
    },
    options,
  );
}
