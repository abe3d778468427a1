import { join } from "node:path";
import { warnOnConsole } from "../../errors.js";
import { replaceTextFile } from "../../io/atomic-file.js";
import { writeJson } from "../../io/json-file.js";
import { writePage } from "../../report/write-page.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import { kalmanOptions } from "../config/kalman-options.js";
import { settingsOf } from "../config/schema.js";
import { type FailedMember, failuresIn } from "../ensemble-runner.js";
import { kalmanCautions, lastDataCount } from "../kalman/cautions.js";
import { EnsembleKalmanProcess } from "../kalman/ensemble-kalman-process.js";
import { marginalsAt } from "../kalman/marginals.js";
import { fixedValues, formatValues } from "../model/member-parameters.js";
import { idKey } from "../observations/ids.js";
import { Observation } from "../observations/observation.js";
import type { ObservationSeries } from "../observations/observation-series.js";
import { type ParameterSummary, summariseByName } from "../priors/marginals.js";
import type { ParameterValues } from "../priors/prior.js";
import type { CaseError } from "../reports/case-review.js";
import { kalmanReport } from "../reports/kalman-report.js";
import { CALIBRATION_FORMAT_VERSION, RESULT_FILE } from "../storage/calibration-folder.js";
import { storedGroup } from "../storage/finished-runs.js";
import { writeHistory } from "../storage/history-file.js";
import { iterate } from "./iterate.js";
import type { ModelHost } from "./model-plan.js";
import { type Problem, type ProblemOptions, solveProblem } from "./problem.js";

/** The contents of result.json. */
export interface CalibrationResult {
  readonly format_version: number;
  readonly model: string;
  readonly process: string;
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
  /** What a reader of the numbers must know. */
  readonly cautions: readonly string[];
  readonly failures: readonly FailedMember[];
}

/** The noise gains the discrepancy at the prior's mean. Of two unequal sides, it takes the upper. */
function withDiscrepancy({ observations, discrepancy, data, prior, fixed }: Problem): ObservationSeries {
  const { upper } = discrepancy.at({ ...prior.valuesAt(prior.mean), ...fixedValues(fixed) }, 0);
  if (upper.every((variance) => variance === 0)) return observations;
  const added = new Map(data.map(({ id }, at) => [idKey(id), upper[at]]));
  return observations.map(
    (group) =>
      new Observation({ ...group, noise: group.noise.widened(group.ids.map((id) => added.get(idKey(id)) ?? 0)) }),
  );
}

/** Calibrates with an ensemble Kalman method. */
export async function runCalibration(
  file: CalibrationFile,
  host: ModelHost,
  options: ProblemOptions,
): Promise<CalibrationResult> {
  const { log, warn = warnOnConsole } = options;
  const kalman = kalmanOptions(file);
  const { iterations: _iterations, ...fixedSettings } = settingsOf(file.settings.method, "calibrate");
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
        if (trial.process.name === "sampler" && trial.getU().rows < prior.dimension + 2)
          file.refuse("method.ensemble_size", `the sampler needs at least ${prior.dimension + 2} members here.`);
        if (trial.process.name !== "sparse_inversion" && prior.weights("L1").some(Boolean))
          warn(`${file.origin}: L1 has an effect only on sparse_inversion.`);
      },
      async solve(problem) {
        const { prior, link, folder, runner } = problem;
        const observations = withDiscrepancy(problem);
        folder?.note({
          groups: (observations.batchesPerEpoch > 1 ? observations.observations : [observations.all]).map(storedGroup),
        });
        const ekp = new EnsembleKalmanProcess({ ...kalman, prior, observations });
        const batches = await iterate(ekp, runner, file.settings.method.iterations, (batch) => {
          const failed = failuresIn([batch]).length;
          log?.(
            `${batch.name}: misfit ${ekp.errors.at(-1)?.toPrecision(4)}${failed > 0 ? `, ${failed} of ${batch.points.length} members failed` : ""}`,
          );
        });
        const failures = failuresIn(batches);
        const review = await problem.review?.(runner, prior.valuesAt(prior.mean), ekp.getPhiMean());
        const result: CalibrationResult = {
          format_version: CALIBRATION_FORMAT_VERSION,
          model: link.name,
          process: ekp.process.name,
          model_runs: batches.reduce((sum, { points }) => sum + points.length, 0),
          failed_runs: failures.length,
          misfit: ekp.errors,
          data_count: lastDataCount(ekp),
          steps: ekp.steps,
          parameters: summariseByName(prior, marginalsAt(ekp)),
          calibrated: ekp.getPhiMean(),
          ...(review && { cases: review.errors }),
          cautions: kalmanCautions(ekp),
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
            notes: [lead, ...result.cautions],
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
