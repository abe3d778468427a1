import { join } from "node:path";
import { warnOnConsole } from "../../errors.js";
import { replaceTextFile } from "../../io/atomic-file.js";
import { writeJson } from "../../io/json-file.js";
import { fromRows, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { writePage } from "../../report/write-page.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import { FEWEST_POINTS } from "../emulators/emulator.js";
import { NAMED_TOOLS } from "../emulators/named-tools.js";
import { type FailedMember, type FinishedBatch, failuresIn } from "../ensemble-runner.js";
import { Cuts } from "../history-matching/cuts.js";
import {
  describeObstacles,
  listedObstacles,
  type Obstacle,
  obstaclesOf,
  unreachedData,
} from "../history-matching/empty-region.js";
import { HistoryMatch } from "../history-matching/history-match.js";
import {
  inertParameters,
  narrowlyFeaturedData,
  unusedData,
  wronglyRuledOut,
} from "../history-matching/match-cautions.js";
import { formatPoints, readOutsideRuns } from "../history-matching/point-tables.js";
import { fixedValues } from "../model/member-parameters.js";
import type { DataId } from "../observations/ids.js";
import { idKey } from "../observations/ids.js";
import { marginalsOf, type ParameterSummary, summariseByName } from "../priors/marginals.js";
import type { MemberName } from "../reports/findings.js";
import { listed, onNoEffect, onOutlyingRuns, present } from "../reports/findings.js";
import { matchReport } from "../reports/match-report.js";
import { describeValidation, summariseValidation, type ValidationSummary } from "../reports/validation-section.js";
import { CALIBRATION_FORMAT_VERSION, RESULT_FILE } from "../storage/calibration-folder.js";
import { numbered } from "../storage/stored-batch.js";
import { outputsFor } from "./answer.js";
import { type Search, searchBestFits } from "./match-search.js";
import type { ModelHost } from "./model-plan.js";
import { type Problem, type ProblemOptions, solveProblem } from "./problem.js";

/** The contents of result.json. */
export interface MatchResult {
  readonly format_version: number;
  readonly model: string;
  readonly model_runs: number;
  /** Those of them that sought the best fit. */
  readonly search_runs: number;
  readonly failed_runs: number;
  readonly cuts: readonly number[];
  readonly discrepancy: string;
  readonly waves: readonly {
    readonly runs: number;
    readonly plausible_fraction: number;
    readonly emulator: ValidationSummary & { readonly worst_output: DataId };
    /** The data whose emulators failed their validation, and so ruled nothing out. */
    readonly unused_data: readonly DataId[];
  }[];
  /** Of the plausible region. */
  readonly parameters: Readonly<Record<string, ParameterSummary>>;
  /** When nothing is plausible, the data that are the cause. */
  readonly ruled_out_by: readonly Obstacle[];
  /** The data that no run comes near, whether or not anything is plausible. */
  readonly outlying_data: readonly Obstacle[];
  readonly outlying_runs: readonly MemberName[];
  readonly no_effect: readonly string[];
  readonly cautions: readonly string[];
  readonly failures: readonly FailedMember[];
}

/** The search for the best fit may take as many runs as this many waves. */
const SEARCH_WAVES = 7;

async function runWaves(
  file: CalibrationFile,
  match: HistoryMatch,
  problem: Problem,
  log: ProblemOptions["log"],
): Promise<{ batches: FinishedBatch[]; search?: Search }> {
  const { prior, data, runner, folder, compute } = problem;
  const { waves, runs_per_wave = Math.max(30, 10 * prior.dimension), replicates, outside_runs } = file.settings.method;
  const outside =
    outside_runs === undefined
      ? undefined
      : file.about("method.outside_runs", () => readOutsideRuns(file.path(outside_runs), match));
  folder?.hold({ outside_runs: outside?.points.to2DArray() });

  const ids = data.map(({ id }) => id);
  const asked = problem.heldOut ? problem.ids : ids;
  const isStochastic = replicates > 1 || file.settings.model.run !== undefined;
  const { search_runs = isStochastic ? 0 : SEARCH_WAVES * runs_per_wave } = file.settings.method;
  const batches: FinishedBatch[] = [];
  let search: Search | undefined;
  for (let wave = 0; wave < waves && !match.isEmpty; wave++) {
    const given = wave === 0 ? outside : undefined;
    const count = runs_per_wave - (given?.points.rows ?? 0);
    const propose = (): number[][] =>
      count > 0 ? rowsOf(match.proposeUnconstrained(count)).flatMap((point) => Array(replicates).fill([...point])) : [];
    const batch = await runner.run(
      numbered("wave", wave),
      wave,
      () => ({ ids: asked, points: propose() }),
      (point) => prior.valuesAt(point),
      given ? 0 : FEWEST_POINTS,
    );
    const fitted = outputsFor({ ids }, batch);
    const all = {
      ...batch,
      ids,
      points: [...batch.points, ...(given?.points.to2DArray() ?? [])],
      outcomes: [
        ...fitted.map((outputs, at) => (outputs ? { outputs } : batch.outcomes[at])),
        ...(given?.outputs.map((outputs) => ({ outputs })) ?? []),
      ],
    };
    const add = (more: Search["runs"]): Promise<void> => {
      const points = fromRows([...all.points, ...more.map(({ point }) => point)]);
      const outputs = [...all.outcomes, ...more].map((run) => run.outputs);
      return compute(() => file.about("method", () => match.addUnconstrained(points, outputs, all.points.length)));
    };
    await add([]);
    if (wave === 0 && count > 0 && search_runs > 0 && !match.waves[0].verdicts.every(({ isResolved }) => isResolved)) {
      log?.(
        `Up to ${search_runs} runs will seek the best fit, lest the emulators miss it. method.search_runs sets that number.`,
      );
      search = await searchBestFits(problem, all, asked, search_runs, file.settings.seed);

      if (search.runs.length > 0) {
        match.restart(search.hasGoodFit);
        await add(search.runs);
      }
    }
    batches.push(all);
    const unused = unusedData(match, wave).length;
    log?.(
      `${batch.name}: ${(100 * match.plausibleFractions[wave]).toPrecision(3)}% of the space is plausible; ${describeValidation(validationOf(match, wave))}${unused > 0 ? `; ${unused} of the ${match.data.length} emulators failed validation` : ""}`,
    );
  }
  return { batches, search };
}

function validationOf({ emulators, data }: HistoryMatch, wave: number): MatchResult["waves"][number]["emulator"] {
  const validations = emulators[wave].map(({ validation }) => validation);
  const summary = summariseValidation(validations);
  const worst = validations.findIndex(({ relativeError }) => relativeError[0] === summary.relative_error);
  return { ...summary, worst_output: data[Math.max(0, worst)].id };
}

/** A last wave that keeps less than this share of the region has not settled it. */
const STILL_SHRINKING = 0.2;

type Findings = Pick<MatchResult, "ruled_out_by" | "outlying_data" | "outlying_runs" | "no_effect" | "cautions">;

function findingsOf(match: HistoryMatch, batches: readonly FinishedBatch[], search?: Search): Findings {
  const [obstacles, unreached, inert] = [obstaclesOf(match), unreachedData(match), inertParameters(match)];
  const outliers = batches.flatMap(({ name }, wave) =>
    match.outliers[wave].map((row) => ({ batch: name, member: row + 1 })),
  );
  const [lost, contradicting] = [failuresIn(batches.slice(-1)).length, wronglyRuledOut(match)];
  const unused = unusedData(match, batches.length - 1);
  const narrow = narrowlyFeaturedData(match);
  const [before, after] = match.plausibleFractions.slice(-2);
  return {
    ruled_out_by: contradicting > 0 ? [] : obstacles,
    outlying_data: unreached,
    outlying_runs: outliers,
    no_effect: inert,
    cautions: present([
      contradicting > 0
        ? `${match.isEmpty ? "Nothing is plausible, but the emulators are the cause, and not the data. They" : "The emulators"} rule out ${contradicting} of the runs that truly pass the cuts. Choose another emulator, or raise runs_per_wave.`
        : match.isEmpty && describeObstacles(obstacles),
      !match.isEmpty &&
        unreached.length > 0 &&
        `No run comes near ${listedObstacles(unreached)}. Check those data and their errors, or raise waves.`,
      lost > 0 &&
        `${lost} runs of the last wave failed. A failure rules nothing out, so the model may not run everywhere in the plausible region.`,
      !match.isEmpty &&
        unused.length > 0 &&
        `In the last wave, the emulators of ${listed(unused.map((id) => `"${idKey(id)}"`))} failed their validation and ruled nothing out, so the region may be wider than the data allow. Raise waves, or runs_per_wave.`,
      !match.isEmpty &&
        search?.runs.length !== 0 &&
        search?.hasGoodFit === false &&
        "The search found no run that fits within the noise. If there is a better fit that no run has touched, it may have been ruled out. terrella calibrate and then sample search further; narrow the priors about their answer.",
      !match.isEmpty &&
        after < STILL_SHRINKING * before &&
        `The last wave kept only ${((100 * after) / before).toPrecision(2)}% of the region, so it may be wider than the data allow. Raise waves, in the same folder.`,
      !match.isEmpty &&
        narrow.length > 0 &&
        `In the first wave, the emulators of ${listed(narrow.map((id) => `"${idKey(id)}"`))} missed a few runs by far more than the rest. The model may have a feature narrower than the runs' spacing, and plausible points there may have been ruled out. Compare a match with several times the runs_per_wave, in a new folder.`,
      onOutlyingRuns(outliers),
      onNoEffect(inert),
    ]),
  };
}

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
        const { batches, search } = await runWaves(file, match, problem, options.log);
        const searched = search?.batches ?? [];
        const failures = failuresIn([...batches, ...searched]);
        const searchRuns = searched.reduce((sum, { points }) => sum + points.length, 0);
        const plausible = match.isEmpty ? fromRows([]) : prior.toPhysical(match.regions[batches.length - 1].points);
        const waves = batches.map(({ points }, wave) => ({
          runs: points.length,
          plausible_fraction: match.plausibleFractions[wave],
          emulator: validationOf(match, wave),
          unused_data: unusedData(match, wave),
        }));
        const result: MatchResult = {
          format_version: CALIBRATION_FORMAT_VERSION,
          model: link.name,
          model_runs: waves.reduce((sum, { runs }) => sum + runs, searchRuns),
          search_runs: searchRuns,
          failed_runs: failures.length,
          cuts: method.cuts,
          discrepancy: discrepancy.description,
          waves,
          parameters: match.isEmpty ? {} : summariseByName(prior, marginalsOf(plausible)),
          ...(await problem.compute(() => findingsOf(match, batches, search))),
          failures,
        };
        if (folder) {
          const lead = `The cuts are [${method.cuts.join(", ")}] on the largest implausibilities. Model discrepancy: ${discrepancy.description}.`;
          replaceTextFile(join(folder.root, "plausible.csv"), formatPoints(prior.labels, plausible));
          const notes = [lead, ...result.cautions];
          writePage(
            folder.root,
            await problem.compute(() =>
              matchReport(match, batches, problem.observations.all, { ...problem, model: link.name, notes }),
            ),
          );
          writeJson(join(folder.root, RESULT_FILE), result, 2);
        }
        return Object.defineProperty(result, "match", { value: match }) as MatchResult & { match: HistoryMatch };
      },
    },
    options,
  );
}
