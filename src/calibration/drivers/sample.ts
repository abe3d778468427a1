import { existsSync, mkdirSync, statSync } from "node:fs";
import { extname, join } from "node:path";
import { InputError } from "../../errors.js";
import { writeJson } from "../../io/json-file.js";
import { addScaled, columnOf, fromRows, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { indices, quantilesOf, sumOf } from "../../numerics/statistics.js";
import { writePage } from "../../report/write-page.js";
import { FEWEST_POINTS } from "../emulators/emulator.js";
import { saveEmulator } from "../emulators/emulator-file.js";
import { NAMED_TOOLS, TOOL_NAMES, type ToolName } from "../emulators/named-tools.js";
import type { EmulatorTool } from "../emulators/regressor.js";
import { type ChainSettings, type Chains, runChains } from "../mcmc/chains.js";
import { emulateData } from "../mcmc/emulated-likelihood.js";
import { isPoorFit } from "../observations/observation.js";
import { marginalsOf, type ParameterSummary, summariseByName } from "../priors/marginals.js";
import { posteriorReport } from "../reports/posterior-report.js";
import { describeValidation, summariseValidation, type ValidationSummary } from "../reports/validation-section.js";
import { CALIBRATION_FORMAT_VERSION } from "../storage/calibration-folder.js";
import { type FinishedRuns, type Run, runsInFile, runsInFolder } from "../storage/finished-runs.js";
import { described, flattened, writeNetcdf } from "../storage/netcdf-output.js";

export interface SampleOptions extends ChainSettings {
  /** By default, a Gaussian process. */
  readonly emulator?: ToolName | EmulatorTool;
  /** The most runs that the emulator learns from. By default, 300. */
  readonly runs?: number;
  /** By default the calibration's folder, or one named after its file. */
  readonly out?: string;
  readonly log?: (line: string) => void;
}

/** The contents of posterior.json. */
export interface PosteriorResult {
  readonly format_version: number;
  readonly model: string;
  /** The runs that the emulator learned from. */
  readonly model_runs: number;
  readonly parameters: Readonly<
    Record<string, ParameterSummary & Record<"q025" | "q975" | "r_hat" | "effective_size", number | number[]>>
  >;
  readonly acceptance: number;
  readonly emulator: ValidationSummary & { readonly kind: string };
  readonly cautions: readonly string[];
  readonly folder: string;
}

const WORST_R_HAT = 1.05;
const FEWEST_EFFECTIVE = 200;

/** The early runs show the way and the late ones the detail, so the choice is even through them all. */
const thinned = (runs: readonly Run[], most: number): Run[] =>
  runs.length <= most ? [...runs] : indices(most).map((at) => runs[Math.floor((at * runs.length) / most)]);

/** Some of the likeliest runs, so that the chains start apart but not lost. */
function startsAmong(points: Matrix, logPosterior: Float64Array, count: number, seed: number): Float64Array[] {
  const best = indices(points.rows)
    .sort((a, b) => logPosterior[b] - logPosterior[a] || 0)
    .slice(0, Math.max(count, points.rows >> 2));
  const order = new Random(seed, "starts").permutation(best.length);
  return indices(count).map((chain) => rowsOf(points)[best[order[chain % best.length]]]);
}

function cautionsOn(
  { prior, groups }: FinishedRuns,
  { rHat, effectiveSize }: Chains,
  draws: Matrix,
  training: Matrix,
): string[] {
  const named = (isBad: (at: number) => boolean): string =>
    prior.labels
      .filter((_, at) => isBad(at))
      .slice(0, 8)
      .join(", ");
  const unmixed = named((at) => !(rHat[at] <= WORST_R_HAT && effectiveSize[at] >= FEWEST_EFFECTIVE));
  const beyond = named((at) => {
    const [[lowest, highest], [median]] = [
      quantilesOf(columnOf(training, at), [0, 1]),
      quantilesOf(columnOf(draws, at), [0.5]),
    ];
    return median < lowest || median > highest;
  });
  const best = sumOf(
    groups.map(({ observation, runs }) =>
      runs.reduce((least, { outputs }) => Math.min(least, observation.misfit(outputs)), Infinity),
    ),
  );
  const count = sumOf(groups.map(({ observation }) => observation.noise.rank));
  return [
    isPoorFit(best, count)
      ? `The best run's misfit is ${best.toPrecision(3)}, for ${count} data. Either the calibration stopped early, or the model cannot fit within the noise and the posterior is too narrow.`
      : "",
    unmixed &&
      `The chains have not mixed in ${unmixed}. Raise --draws; if that does not help, the posterior has several peaks.`,
    beyond &&
      `Most of the posterior of ${beyond} lies beyond the runs, where the emulator guesses. Calibrate for more iterations.`,
  ].filter(Boolean);
}

/** Emulates the runs of a calibration's folder or NetCDF file, and samples the posterior through the emulator. */
export async function samplePosterior(
  source: string,
  { emulator = "gaussian_process", runs: most = 300, out, log, seed = 1, ...settings }: SampleOptions = {},
): Promise<PosteriorResult> {
  if (typeof emulator === "string" && !TOOL_NAMES.includes(emulator))
    throw new InputError(`There is no emulator "${emulator}". Give one of ${TOOL_NAMES.join(", ")}.`);
  const tool = typeof emulator === "string" ? NAMED_TOOLS[emulator]({}) : emulator;
  const isFile = existsSync(source) && statSync(source).isFile();
  const finished = isFile ? await runsInFile(source) : runsInFolder(source);
  const { prior, groups } = finished;
  const parts = groups.map(({ observation, runs }) => {
    const fewest = Math.max(FEWEST_POINTS, 2 * prior.dimension + 2);
    if (Math.min(runs.length, most) < fewest)
      throw new InputError(
        `${source} has ${Math.min(runs.length, most)} runs for "${observation.name}" to learn from, and an emulator needs ${fewest}. Calibrate with more members or iterations.`,
      );
    const chosen = thinned(runs, most);
    const points = fromRows(chosen.map(({ point }) => point));
    return { points, ...emulateData(points, fromRows(chosen.map(({ outputs }) => outputs)), observation, tool, seed) };
  });
  const validations = parts.map((part) => part.emulator.validation);
  const validation = summariseValidation(validations);
  const training = fromRows([
    ...new Map(parts.flatMap(({ points }) => rowsOf(points)).map((row) => [row.join(), row])).values(),
  ]);
  const lead = `From ${training.rows} runs: ${describeValidation(validation)}.`;
  log?.(lead);

  const penalties = prior.weights("L2");
  const logLikelihood = (points: Matrix): Float64Array =>
    parts.reduce(
      (sum: Float64Array, part) => addScaled(sum, 1, part.logLikelihood(points)),
      Float64Array.from(rowsOf(points), (u) => -sumOf(u.map((value, at) => penalties[at] * value * value)) / 2),
    );
  const starts = startsAmong(
    training,
    logLikelihood(training).map((value, row) => value + prior.logDensity(rowsOf(training)[row])),
    settings.chains ?? 8,
    seed,
  );
  const chains = runChains({ ...settings, prior, logLikelihood, starts, seed });
  const draws = fromRows(chains.draws.flatMap(rowsOf));
  const physical = prior.toPhysical(draws);
  const tails = indices(prior.dimension).map((at) => quantilesOf(columnOf(physical, at), [0.025, 0.975]));
  const [q025, q975, rHat, effective] = [
    (at: number) => tails[at][0],
    (at: number) => tails[at][1],
    (at: number) => chains.rHat[at],
    (at: number) => chains.effectiveSize[at],
  ].map((valueAt) => prior.byName(valueAt));
  const distrust = validations.find(({ warning }) => warning)?.warning;
  const folder = out ?? (isFile ? `${source.slice(0, source.length - extname(source).length)}_posterior` : source);
  const result: PosteriorResult = {
    format_version: CALIBRATION_FORMAT_VERSION,
    model: finished.name,
    model_runs: training.rows,
    parameters: Object.fromEntries(
      Object.entries(summariseByName(prior, marginalsOf(physical))).map(([name, summary]) => [
        name,
        { ...summary, q025: q025[name], q975: q975[name], r_hat: rHat[name], effective_size: effective[name] },
      ]),
    ),
    acceptance: chains.acceptance,
    emulator: { kind: tool.kind, ...validation },
    cautions: [
      ...(distrust ? [`The emulator cannot be trusted: ${distrust}. Make more runs, or try another --emulator.`] : []),
      ...cautionsOn(finished, chains, draws, training),
    ],
    folder,
  };

  try {
    mkdirSync(folder, { recursive: true });
  } catch {
    throw new InputError(`${folder}: cannot make this folder. Choose another with --out.`);
  }
  const dimensions = { chain: chains.draws.length, draw: chains.draws[0].rows, param: prior.dimension };
  await writeNetcdf(join(folder, "posterior.nc"), {
    attributes: { title: "Posterior samples", param_names: prior.labels.join(",") },
    dimensions,
    variables: [
      described("u", Object.keys(dimensions), flattened([draws]), "unconstrained parameters"),
      described("phi", Object.keys(dimensions), flattened([physical]), "physical parameters"),
    ],
  });
  if (parts.length === 1 && tool.kind !== "forward_map") saveEmulator(join(folder, "emulator.json"), parts[0].emulator);
  writePage(
    folder,
    posteriorReport(finished, chains, physical, validations, [lead, ...result.cautions]),
    "posterior.html",
  );
  const { folder: _folder, ...stored } = result;
  writeJson(join(folder, "posterior.json"), stored, 2);
  return result;
}
