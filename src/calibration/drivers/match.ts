import { join } from "node:path";
import { warnOnConsole } from "../../errors.js";
import { replaceTextFile } from "../../io/atomic-file.js";
import { writeJson } from "../../io/json-file.js";
import { fromRows, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { writePage } from "../../report/write-page.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import { FEWEST_POINTS } from "../emulators/emulator.js";
import { NAMED_TOOLS } from "../emulators/named-tools.js";
import { leastCoverage } from "../emulators/validation.js";
import { type FailedMember, type FinishedBatch, failuresIn } from "../ensemble-runner.js";
import { Cuts } from "../history-matching/cuts.js";
import { describeObstacles, type Obstacle, obstaclesOf } from "../history-matching/empty-region.js";
import { HistoryMatch } from "../history-matching/history-match.js";
import { formatPoints, readOutsideRuns } from "../history-matching/point-tables.js";
import { fixedValues } from "../model/member-parameters.js";
import { marginalsOf, type ParameterSummary, summariseByName } from "../priors/marginals.js";
import { matchReport } from "../reports/match-report.js";
import { describeValidation, summariseValidation, type ValidationSummary } from "../reports/validation-section.js";
import { CALIBRATION_FORMAT_VERSION, RESULT_FILE } from "../storage/calibration-folder.js";
import { numbered } from "../storage/stored-batch.js";
import type { ModelHost } from "./model-plan.js";
import { type Problem, type ProblemOptions, solveProblem } from "./problem.js";

/** The contents of result.json. */
export interface MatchResult {
  readonly format_version: number;
  readonly model: string;
  readonly model_runs: number;
  readonly failed_runs: number;
  readonly cuts: readonly number[];
  readonly discrepancy: string;
  readonly waves: readonly {
    readonly runs: number;
    readonly plausible_fraction: number;
    readonly emulator: ValidationSummary;
  }[];
  /** Of the plausible region. */
  readonly parameters: Readonly<Record<string, ParameterSummary>>;
  /** When nothing is plausible, the data that are the cause. */
  readonly ruled_out_by: readonly Obstacle[];
  readonly cautions: readonly string[];
  readonly failures: readonly FailedMember[];
}

async function runWaves(
  file: CalibrationFile,
  match: HistoryMatch,
  { prior, data, runner, folder }: Problem,
  log: ProblemOptions["log"],
): Promise<FinishedBatch[]> {
  const { waves, runs_per_wave = Math.max(30, 10 * prior.dimension), replicates, outside_runs } = file.settings.method;
  const outside =
    outside_runs === undefined
      ? undefined
      : file.about("method.outside_runs", () => readOutsideRuns(file.path(outside_runs), match));
  folder?.hold({ outside_runs: outside?.points.to2DArray() });
  const ids = data.map(({ id }) => id);
  const batches: FinishedBatch[] = [];
  for (let wave = 0; wave < waves && !match.isEmpty; wave++) {
    const given = wave === 0 ? outside : undefined;
    const count = runs_per_wave - (given?.points.rows ?? 0);
    const propose = (): number[][] =>
      count > 0 ? rowsOf(match.proposeUnconstrained(count)).flatMap((point) => Array(replicates).fill([...point])) : [];
    const batch = await runner.run(
      numbered("wave", wave),
      wave,
      () => ({ ids, points: propose() }),
      (point) => prior.valuesAt(point),
      given ? 0 : FEWEST_POINTS,
    );
    const all = {
      ...batch,
      points: [...batch.points, ...(given?.points.to2DArray() ?? [])],
      outcomes: [...batch.outcomes, ...(given?.outputs.map((outputs) => ({ outputs })) ?? [])],
    };
    file.about("method", () =>
      match.addUnconstrained(
        fromRows(all.points),
        all.outcomes.map(({ outputs }) => outputs),
      ),
    );
    batches.push(all);
    log?.(
      `${batch.name}: ${(100 * match.plausibleFractions[wave]).toPrecision(3)}% of the space is plausible; ${describeValidation(validationOf(match, wave))}`,
    );
  }
  return batches;
}

const validationOf = (match: HistoryMatch, wave: number): ValidationSummary =>
  summariseValidation(match.emulators[wave].map(({ validation }) => validation));

/** Rules out the parameters that cannot match the data. It also gives the match itself, to ask about other points. */
export async function runHistoryMatch(
  file: CalibrationFile,
  host: ModelHost,
  options: ProblemOptions,
): Promise<MatchResult & { readonly match: HistoryMatch }> {
  const { seed, method } = file.settings;
  const { warn = warnOnConsole } = options;
  // The stored runs are as good under other cuts, emulators and discrepancies.
  const fixedSettings = { runs_per_wave: method.runs_per_wave, replicates: method.replicates };
  const tool = NAMED_TOOLS[method.emulator]({ degree: method.degree, family: method.family });
  return solveProblem(
    file,
    host,
    {
      command: "match",
      fixedSettings,
      check({ prior }) {
        if (prior.parameters.some(({ L1, L2 }) => L1 || L2))
          warn(`${file.origin}: L1 and L2 have no effect on a match.`);
        file.about("method.cuts", () => new Cuts(method.cuts, Infinity));
        file.refuseAny(
          "method",
          method.emulator.startsWith("glm")
            ? []
            : method.emulator === "bayes_linear"
              ? ["family"]
              : ["family", "degree"],
          `on ${method.emulator}`,
        );
      },
      async solve(problem) {
        const { prior, data, link, folder, fixed } = problem;
        const discrepancy = {
          ...problem.discrepancy,
          at: (values: Parameters<typeof problem.discrepancy.at>[0], wave: number) =>
            problem.discrepancy.at({ ...values, ...fixedValues(fixed) }, wave),
        };
        const match = file.about(
          "method",
          () =>
            new HistoryMatch({
              prior,
              data,
              discrepancy,
              tool,
              seed,
              cuts: method.cuts,
              candidates: method.candidates,
            }),
        );
        const batches = await runWaves(file, match, problem, options.log);
        const [failures, obstacles] = [failuresIn(batches), obstaclesOf(match)];
        const plausible = match.isEmpty ? fromRows([]) : prior.toPhysical(match.regions[batches.length - 1].points);
        const waves = batches.map(({ points }, wave) => ({
          runs: points.length,
          plausible_fraction: match.plausibleFractions[wave],
          emulator: validationOf(match, wave),
        }));
        const doubtful = batches
          .filter((_, wave) => waves[wave].emulator.coverage < leastCoverage(waves[wave].emulator.held_out))
          .map(({ name }) => name);
        const lost = failuresIn(batches.slice(-1)).length;
        const result: MatchResult = {
          format_version: CALIBRATION_FORMAT_VERSION,
          model: link.name,
          model_runs: waves.reduce((sum, { runs }) => sum + runs, 0),
          failed_runs: failures.length,
          cuts: method.cuts,
          discrepancy: discrepancy.description,
          waves,
          parameters: match.isEmpty ? {} : summariseByName(prior, marginalsOf(plausible)),
          ruled_out_by: obstacles,
          cautions: [
            ...(match.isEmpty ? [describeObstacles(obstacles)] : []),
            ...(lost > 0
              ? [
                  `${lost} runs of the last wave failed. A failure rules nothing out, so the model may not run everywhere in the plausible region.`,
                ]
              : []),
            ...(doubtful.length > 0
              ? [
                  `The emulators of ${doubtful.join(", ")} are too sure of themselves, and may have ruled out too much. Raise runs_per_wave.`,
                ]
              : []),
          ],
          failures,
        };
        if (folder) {
          const lead = `The cuts are [${method.cuts.join(", ")}] on the largest implausibilities. Model discrepancy: ${discrepancy.description}.`;
          replaceTextFile(join(folder.root, "plausible.csv"), formatPoints(prior.labels, plausible));
          writePage(
            folder.root,
            matchReport(match, batches, problem.observations.all, {
              ...problem,
              model: link.name,
              notes: [lead, ...result.cautions],
            }),
          );
          writeJson(join(folder.root, RESULT_FILE), result, 2);
        }
        return Object.defineProperty(result, "match", { value: match }) as MatchResult & { match: HistoryMatch };
      },
    },
    options,
  );
}
