// Posterior predictive runs: the true model, at draws from the posterior.
import { join } from "node:path";
import { InputError } from "../../errors.js";
import { replaceTextFile } from "../../io/atomic-file.js";
import { writeJson } from "../../io/json-file.js";
import { fromRows } from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { normalCdf } from "../../numerics/special-functions.js";
import { indices, meanOf, rangeOf } from "../../numerics/statistics.js";
import { writePage } from "../../report/write-page.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import { type FailedMember, failuresIn } from "../ensemble-runner.js";
import { formatPoints } from "../history-matching/point-tables.js";
import { MOST_MEMBERS } from "../kalman/ensemble-kalman-process.js";
import { type DataId, idKey, simplestId } from "../observations/ids.js";
import { outlyingOutputs } from "../observations/outliers.js";
import { marginalOf } from "../priors/marginals.js";
import { listed, type MemberName, onOutlyingRuns, present } from "../reports/findings.js";
import { type PredictedOutput, predictionReport } from "../reports/prediction-report.js";
import { CALIBRATION_FORMAT_VERSION, PREDICT_FOLDER } from "../storage/calibration-folder.js";
import { readPosterior } from "../storage/earlier-posterior.js";
import { runsInFolder } from "../storage/finished-runs.js";
import { outputsFor } from "./answer.js";
import type { ModelHost } from "./model-plan.js";
import { type NewRunOptions, NewRuns, rebuildModel, requireSameProblem } from "./new-runs.js";
import { inLockedFolder } from "./sample.js";

export interface PredictionSettings extends NewRunOptions {
  /** By default 100, or 20 of a coupled run. */
  readonly runs?: number;
  /** More outputs to ask the model for, which have no data. */
  readonly ids?: readonly DataId[];
  readonly seed?: number;
  /** By default, the calibration's folder. */
  readonly out?: string;
  readonly log?: (line: string) => void;
}

/** The contents of prediction.json. */
export interface PredictionResult {
  readonly format_version: number;
  readonly model: string;
  readonly model_runs: number;
  readonly outputs: readonly PredictedOutput[];
  /** Of the fitted data and those held out: how many there are, and how many lie within their 90% intervals. */
  readonly coverage: Partial<Record<"fitted" | "held_out", { readonly data_count: number; readonly within: number }>>;
  readonly outlying_runs: readonly MemberName[];
  readonly failures: readonly FailedMember[];
  readonly cautions: readonly string[];
}

const MOST_DRAWS = 100_000;
const FALSE_ALARM = 0.002;

/** The predictive distribution is a mixture of one normal about each run. */
function against(values: readonly number[], value: number, sd: number): NonNullable<PredictedOutput["observed"]> {
  const below = (x: number): number => meanOf(values.map((own) => normalCdf((x - own) / sd)));
  const [q05, q95] = [0.05, 0.95].map((share) => {
    let [low, high] = rangeOf(values).map((end, side) => end + (side === 0 ? -2 : 2) * sd);
    for (let turn = 0; turn < 60 && high - low > 1e-3 * sd; turn++)
      if (below((low + high) / 2) < share) low = (low + high) / 2;
      else high = (low + high) / 2;
    return (low + high) / 2;
  });
  return { value, sd, q05, q95, probability_below: below(value) };
}

export const coverageLines = ({ coverage }: Pick<PredictionResult, "coverage">): string[] =>
  Object.entries(coverage).map(
    ([role, { data_count, within }]) =>
      `The 90% predictive intervals hold ${within} of the ${data_count} ${role.replace("_", "-")} data.`,
  );

export async function runPrediction(
  source: string,
  config: CalibrationFile | undefined,
  host: ModelHost,
  options: PredictionSettings,
): Promise<PredictionResult> {
  const { out = source, seed = 1, log } = options;
  const { prior, draws, isSampled, cautions } = await readPosterior(source, MOST_DRAWS);
  const { name, record = {}, observation, heldOut, ids: dataIds } = runsInFolder(source);
  requireSameProblem(source, record, options.changes);
  const model = await rebuildModel(source, record, config, host, options.changes);
  if (typeof model === "string") throw new InputError(`${source}: the model cannot be run, since ${model}.`);
  const { runs = model.file.settings.model.run === undefined ? 100 : 20 } = options;
  if (!(Number.isInteger(runs) && runs >= 2 && runs <= MOST_MEMBERS))
    throw new InputError(`${runs} runs are not possible. Give 2 to ${MOST_MEMBERS}.`);
  const ids = [...new Map([...dataIds, ...(options.ids ?? []).map(simplestId)].map((id) => [idKey(id), id])).values()];
  const points = new Random(seed, "predict")
    .permutation(draws.length)
    .slice(0, runs)
    .map((at) => draws[at]);
  log?.(
    `${points.length} runs of ${name}, at ${isSampled ? "draws from the posterior" : "the members of the last ensemble"}.`,
  );

  return inLockedFolder(out, async () => {
    const newRuns = new NewRuns(model, host, out, PREDICT_FOLDER, options);
    const batch = await newRuns.run(ids, points, prior, 2).finally(() => newRuns.close());
    const outliers = outlyingOutputs(observation, outputsFor(observation, batch));
    const kept = indices(points.length).filter((at) => batch.outcomes[at].outputs && !outliers.includes(at));
    const rows = kept.map((at) => batch.outcomes[at].outputs as number[]);
    const data = new Map(
      (
        [
          ["fitted", observation],
          ["held_out", heldOut],
        ] as const
      ).flatMap(([role, own]) =>
        (own?.ids ?? []).map(
          (id, at) =>
            [idKey(id), { role, value: own?.values[at] ?? 0, sd: Math.sqrt(own?.noise.variances[at] ?? 0) }] as const,
        ),
      ),
    );
    const outputs = ids.map((id, at): PredictedOutput => {
      const [values, datum] = [rows.map((row) => row[at]), data.get(idKey(id))];
      return {
        id,
        role: datum?.role ?? "unobserved",
        ...marginalOf(values),
        ...(datum && { observed: against(values, datum.value, datum.sd) }),
      };
    });
    const tailOf = ({ observed }: PredictedOutput): number =>
      0.5 - Math.abs((observed?.probability_below ?? 0.5) - 0.5);
    const coverage = (["fitted", "held_out"] as const)
      .map((role) => ({ role, own: outputs.filter((output) => output.role === role) }))
      .filter(({ own }) => own.length > 0)
      .map(
        ({ role, own }) =>
          [role, { data_count: own.length, within: own.filter((output) => tailOf(output) >= 0.05).length }] as const,
      );
    const surprising = outputs
      .filter((output) => tailOf(output) < FALSE_ALARM / (2 * data.size))
      .sort((a, b) => tailOf(a) - tailOf(b));
    const [failures, named] = [failuresIn([batch]), outliers.map((at) => ({ batch: batch.name, member: at + 1 }))];
    const result: PredictionResult = {
      format_version: CALIBRATION_FORMAT_VERSION,
      model: name,
      model_runs: points.length,
      outputs,
      coverage: Object.fromEntries(coverage),
      outlying_runs: named,
      failures,
      cautions: present([
        !isSampled &&
          "The folder has not been sampled, so its last ensemble stands for the posterior. Run terrella sample first.",
        cautions.length > 0 &&
          `The ${isSampled ? "posterior" : "calibration"} has cautions, which hold here too. The first: ${cautions[0]}`,
        ...coverage.map(
          ([role, { data_count: count, within }]) =>
            within < 0.9 * count - 3 * Math.sqrt(0.09 * count) &&
            `Too few of the ${role.replace("_", "-")} data lie within their intervals. The errors are too small, or the model has an error of its own: see model.discrepancy.`,
        ),
        surprising.length > 0 &&
          `These data lie far outside their predictions: ${listed(surprising.map(({ id }) => `"${idKey(id)}"`))}.`,
        failures.length > 0 && `${failures.length} of the ${points.length} runs failed, and the bands leave them out.`,
        onOutlyingRuns(named),
      ]),
    };
    const table = kept.map((at, row) => [...prior.toPhysical([points[at]]).getRow(0), ...rows[row]]);
    replaceTextFile(join(out, "prediction.csv"), formatPoints([...prior.labels, ...ids.map(idKey)], fromRows(table)));
    writePage(
      out,
      predictionReport(name, outputs, [...coverageLines(result), ...result.cautions], failures, model.plan.unitsOf),
      "prediction.html",
    );
    writeJson(join(out, "prediction.json"), result, 2);
    return result;
  });
}
