import { existsSync, mkdirSync, statSync } from "node:fs";
import { extname, resolve } from "node:path";
import { InputError } from "../../errors.js";
import { FolderLock } from "../../io/folder-lock.js";
import { Random } from "../../numerics/random.js";
import type { CalibrationConfig, CalibrationFile } from "../config/calibration-file.js";
import type { ToolName } from "../emulators/named-tools.js";
import { TOOL_NAMES } from "../emulators/named-tools.js";
import type { EmulatorTool } from "../emulators/regressor.js";
import { failuresIn } from "../ensemble-runner.js";
import type { ChainSettings } from "../mcmc/chains.js";
import { requireChainSizes } from "../mcmc/chains.js";
import { localise } from "../posterior/emulated-posterior.js";
import { fewestRuns, requireEnoughRuns } from "../posterior/named-emulator.js";
import { type Refined, refine } from "../posterior/refinement.js";
import { bestFirst } from "../posterior/runs.js";
import { rounded } from "../reports/findings.js";
import { SAMPLE_FOLDER } from "../storage/calibration-folder.js";
import { type FinishedRuns, runsInFile, runsInFolder, sampledRunsIn } from "../storage/finished-runs.js";
import { computeWith } from "./compute.js";
import { drawPosterior, type Evidence, POSTERIOR_SAMPLERS } from "./draw-posterior.js";
import { BudgetedRuns, defaultBudget, whitened } from "./gather-runs.js";
import type { ModelHost } from "./model-plan.js";
import { type NewRunOptions, NewRuns, rebuildModel, requireSameProblem } from "./new-runs.js";
import { type PosteriorResult, summarisePosterior, writePosterior } from "./posterior-result.js";

export interface SampleOptions extends Omit<ChainSettings, "sampler">, NewRunOptions {
  /** By default smc: chains that jump between the peaks that sequential Monte Carlo has found. */
  readonly sampler?: (typeof POSTERIOR_SAMPLERS)[number];
  /** By default, a local Gaussian process for each peak. */
  readonly emulator?: ToolName | EmulatorTool;
  /** The most runs that an emulator learns from. By default, 300. */
  readonly runs?: number;
  /** The calibration's settings, file or preset, for a folder that does not say where its model is. */
  readonly config?: CalibrationConfig | string;
  /** The most new runs of the model, or 0 for none. By default, what the calibration left of 1,000. */
  readonly newRuns?: number;
  /** By default the calibration's folder, or one named after its file. */
  readonly out?: string;
  readonly log?: (line: string) => void;
}

const MOST_LEARNED = 2000;

/** Holds a folder that is made if need be, while the work goes on. */
export async function inLockedFolder<Result>(folder: string, work: () => Promise<Result>): Promise<Result> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch {
    throw new InputError(`${folder}: cannot make this folder. Choose another with --out.`);
  }
  const lock = await FolderLock.acquire(resolve(folder));
  const renewal = setInterval(() => lock.renew(), 60_000).unref();
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    lock.release();
  }
}

function requireValid(
  { emulator, sampler, newRuns = 0, chains = 8, draws = 4000 }: SampleOptions,
  { prior }: FinishedRuns,
): void {
  if (typeof emulator === "string" && !TOOL_NAMES.includes(emulator))
    throw new InputError(`There is no emulator "${emulator}". Give one of ${TOOL_NAMES.join(", ")}.`);
  if (sampler !== undefined && !POSTERIOR_SAMPLERS.includes(sampler))
    throw new InputError(`There is no sampler "${sampler}". Give one of ${POSTERIOR_SAMPLERS.join(", ")}.`);
  if (!(Number.isInteger(newRuns) && newRuns >= 0))
    throw new InputError(`${newRuns} new runs are not possible. Give a whole number from 0.`);
  requireChainSizes(chains, draws, 0, prior.dimension);
}

/** Samples the posterior of a calibration's folder or NetCDF file, through an emulator that new runs check and refine. */
export async function runSampling(
  source: string,
  config: CalibrationFile | undefined,
  host: ModelHost,
  options: SampleOptions,
): Promise<PosteriorResult> {
  const { out, log, seed = 1, runs: most = 300, newRuns: asked } = options;
  const isFile = existsSync(source) && statSync(source).isFile();
  const finished = isFile ? await runsInFile(source) : runsInFolder(source);
  const { prior, observation, record, includesVariability } = finished;
  requireValid(options, finished);
  requireSameProblem(source, record, options.changes);
  requireEnoughRuns(prior, most, source, observation.name);
  if (isFile && config)
    throw new InputError(
      `${source} is a file, whose model cannot be run. Give the calibration's folder, or no config.`,
    );
  const model =
    record === undefined
      ? "a file holds no model"
      : asked === 0
        ? undefined
        : await rebuildModel(source, record, config, host, options.changes);
  if (typeof model === "string" && asked) throw new InputError(`${source}: no new runs can be made, since ${model}.`);
  const rebuilt = typeof model === "object" ? model : undefined;
  const isCoupled = rebuilt?.file.settings.model.run !== undefined;
  const budget = rebuilt ? (asked ?? defaultBudget(finished.points.length, isCoupled)) : 0;
  log?.(
    rebuilt
      ? `Up to ${budget} new runs of ${finished.name} will check and refine the emulator. --new-runs sets that number, and 0 makes none.`
      : `No new runs will be made${model ? `, since ${model}` : ""}.`,
  );
  const remedy = rebuilt
    ? `Give the same command with --new-runs ${Math.max(3 * budget, 100)}.`
    : record === undefined
      ? "Add runs at draws from posterior.nc to the file, and sample again."
      : `Let sample make new runs${model ? `; now it cannot, since ${model}` : ""}.`;

  const folder = out ?? (isFile ? `${source.slice(0, source.length - extname(source).length)}_posterior` : source);
  const compute = computeWith(options);
  const random = new Random(seed, "refinement");
  const earlier = record && !rebuilt ? sampledRunsIn(source, observation) : [];
  const runs = [...finished.runs, ...earlier].map((run) => whitened(observation, run));
  const hasEnough = (): boolean => bestFirst(prior, runs).length >= fewestRuns(prior);
  if (!rebuilt && !hasEnough())
    for (const group of finished.groups) requireEnoughRuns(prior, group.runs.length, source, group.observation.name);
  const settings = { prior, includesVariability, mostRuns: Math.min(most, MOST_LEARNED), isDeterministic: false };

  return inLockedFolder(folder, async () => {
    const newRuns = rebuilt && new NewRuns(rebuilt, host, folder, SAMPLE_FOLDER, options);
    let refined: Refined | undefined;
    try {
      const budgeted = newRuns && new BudgetedRuns(runs, budget, finished, newRuns);
      await budgeted?.complete();
      if (budgeted && hasEnough()) {
        const isDeterministic = !isCoupled && (await budgeted.isDeterministic());
        refined = await refine(
          budgeted,
          { ...settings, isDeterministic },
          compute,
          random,
          ({ runs: count, error, holds }) =>
            log?.(
              `Check on ${count} new runs: the emulator's error is ${rounded(error)}, and it ${holds ? "holds" : "does not hold"}.`,
            ),
        );
      } else if (hasEnough())
        refined = { posterior: await compute(() => localise(runs, settings, false, random)), mayHaveMorePeaks: false };
    } finally {
      newRuns?.close();
    }
    const batches = newRuns?.batches ?? [];
    const evidence: Evidence = {
      source,
      finished,
      runs,
      refined,
      budget,
      remedy,
      newRuns: batches.reduce((sum, { points }) => sum + points.length, 0),
      failures: failuresIn(batches),
    };
    const drawn = await compute(() => drawPosterior(evidence, options));
    const result = await compute(() => summarisePosterior(evidence, drawn, folder, seed));
    await writePosterior(evidence, drawn, result, log);
    return result;
  });
}
