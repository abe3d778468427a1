// calibrate, sample and match with their default settings, on NIST's problems. TERRELLA_NIST_ONLY lists some by name.
import {
  type CalibrationConfig,
  calibrate,
  matchHistory,
  Observation,
  samplePosterior,
} from "../../experiments/calibration/index.js";
import type { ParameterSummary } from "../../src/calibration/priors/marginals.js";
import { indices } from "../../src/numerics/statistics.js";
import { removeFolder, scratchFolder } from "../support.js";
import { NIST_NAMES, type NistProblem, nistProblem } from "./nist-problems.js";
import { type Moments, referenceMoments } from "./reference-mcmc.js";

const SEEDS = [1, 2, 3, 4, 5];
const QUIET = { warn: () => {} };

function problems(): [string, NistProblem][] {
  const { TERRELLA_NIST_DATA: folder, TERRELLA_NIST_ONLY: only } = process.env;
  if (folder === undefined) console.log("  left out: set TERRELLA_NIST_DATA to a folder with Misra1a.dat and the rest");
  return folder === undefined ? [] : (only?.split(",") ?? NIST_NAMES).map((name) => [name, nistProblem(folder, name)]);
}

export function configOf({ formula, x, y, noise, bounds }: NistProblem, seed: number): CalibrationConfig {
  return {
    seed,
    model: (values: Record<string, number>) => {
      const b = Object.values(values);
      return x.map((own) => formula(b, own));
    },
    parameters: Object.fromEntries(bounds.map((range, at) => [`b${at + 1}`, { bounds: range }])),
    observations: new Observation({ values: y, noise: noise ** 2 }),
  };
}

/** A run whose halves differ is made ten times as long. */
export function referenceOf({
  formula,
  x,
  y,
  noise,
  bounds,
  certified,
  certifiedSds,
  amplitudeAt,
}: NistProblem): Moments {
  // With `amplitudeAt`, the walkers hold the model's value there in place of b1.
  const shape = (point: Float64Array): number =>
    amplitudeAt === undefined ? 1 : formula(point.with(0, 1), amplitudeAt);
  const parametersAt = (point: Float64Array): Float64Array =>
    amplitudeAt === undefined ? point : point.with(0, point[0] / shape(point));
  const start = certified.with(0, certified[0] * shape(Float64Array.from(certified)));
  const logDensity = (point: Float64Array): number => {
    const b = parametersAt(point);
    if (bounds.some(([lower, upper], at) => !(b[at] > lower && b[at] < upper))) return -Infinity;
    let sum = 0;
    for (let at = 0; at < x.length; at++) sum += (formula(b, x[at]) - y[at]) ** 2;
    return -sum / (2 * noise ** 2) - Math.log(shape(point));
  };
  const run = (sweeps: number): Moments =>
    referenceMoments(
      logDensity,
      start,
      certifiedSds.map((sd) => 1e-6 * sd),
      sweeps,
      parametersAt,
    );
  const first = run(10_000);
  return first.drift < 0.08 ? first : run(100_000);
}

/** The largest error of a mean, in the reference's standard deviations, and the largest share by which an sd is off. */
export function errorsOf(
  parameters: Readonly<Record<string, ParameterSummary>>,
  { means, sds }: Moments,
): { mean: number; sd: number } {
  const found = Object.values(parameters);
  return {
    mean: Math.max(...found.map(({ mean }, at) => Math.abs(Number(mean) - means[at]) / sds[at])),
    sd: Math.max(...found.map(({ sd }, at) => Math.abs(Number(sd) / sds[at] - 1))),
  };
}

interface Trial {
  readonly runs: number;
  readonly errors: { mean: number; sd: number };
  readonly isRight: boolean;
  readonly isCautioned: boolean;
  /** Of a trial that was wrong: whether it is right with the budget that its caution names. */
  readonly isMended: boolean;
  readonly calibrateIsOff: boolean;
  readonly calibrateIsCautioned: boolean;
}

/** The others say nothing of the result's accuracy. */
const DOUBT = /cannot be trusted|not mixed|beyond the runs|misfit is|more peaks|terrella sample/;

async function trial(problem: NistProblem, reference: Moments, seed: number): Promise<Trial> {
  const out = scratchFolder();
  const calibrated = await calibrate(configOf(problem, seed), { out, ...QUIET });
  const sampled = await samplePosterior(out, { seed });
  const passes = ({ mean, sd }: Trial["errors"]): boolean => mean <= 0.3 && sd <= 0.25;
  const errors = errorsOf(sampled.parameters, reference);
  const advice = sampled.cautions.join();
  const newRuns = Number(/--new-runs (\d+)/.exec(advice)?.[1]) || undefined;
  const draws = advice.includes("Raise --draws") ? 40_000 : undefined;
  const again =
    !passes(errors) && (newRuns || draws) ? await samplePosterior(out, { seed, newRuns, draws }) : undefined;
  removeFolder(out);
  return {
    errors,
    runs: calibrated.model_runs + sampled.new_runs,
    isRight: passes(errors),
    isCautioned: DOUBT.test(advice),
    isMended: again !== undefined && passes(errorsOf(again.parameters, reference)),
    calibrateIsOff: errorsOf(calibrated.parameters, reference).mean > 1,
    calibrateIsCautioned: DOUBT.test(calibrated.cautions.join()),
  };
}

function describe(trials: readonly Trial[]): string {
  const count = (test: (one: Trial) => boolean): number => trials.filter(test).length;
  const worst = (value: (one: Trial) => number): number => Math.max(...trials.map(value));
  return [
    `sample right ${count((one) => one.isRight)} of ${trials.length}`,
    `worst mean ${worst((one) => one.errors.mean).toFixed(2)} sd and sd ${(100 * worst((one) => one.errors.sd)).toFixed(0)}%`,
    `most runs ${worst((one) => one.runs)}`,
    `wrong and cautioned ${count((one) => !one.isRight && one.isCautioned)}, of which the advice mends ${count((one) => one.isMended)}`,
    `right but cautioned ${count((one) => one.isRight && one.isCautioned)}`,
    `calibrate off by 1 sd ${count((one) => one.calibrateIsOff)}, of which cautioned ${count((one) => one.calibrateIsOff && one.calibrateIsCautioned)}`,
    `calibrate with no caution ${count((one) => !one.calibrateIsCautioned)}`,
  ].join("; ");
}

async function nist(): Promise<void> {
  const all: Trial[] = [];
  for (const [name, problem] of problems()) {
    const reference = referenceOf(problem);
    for (const seed of SEEDS) all.push(await trial(problem, reference, seed));
    console.log(
      `  ${name} (${problem.grade}, reference drift ${reference.drift.toFixed(2)}): ${describe(all.slice(-SEEDS.length))}`,
    );
  }
  if (all.length > 0) console.log(`  all: ${describe(all)}`);
}

/** Only where the certified answer passes the default cut of 3 in the true model. Few candidates measure the region, for speed. */
async function nistMatch(): Promise<void> {
  for (const [name, problem] of problems()) {
    const { formula, x, y, noise, certified } = problem;
    if (indices(x.length).some((at) => Math.abs(formula(certified, x[at]) - y[at]) > 3 * noise)) {
      console.log(`  ${name}: the certified answer fails the cut`);
      continue;
    }
    const found: { isKept: boolean; left: number }[] = [];
    for (const seed of SEEDS) {
      const { match } = await matchHistory({ ...configOf(problem, seed), method: { candidates: 2000 } }, QUIET);
      found.push({ isKept: match.isPlausible([certified])[0], left: match.plausibleFractions.at(-1) ?? 1 });
    }
    console.log(
      `  ${name}: kept ${found.filter(({ isKept }) => isKept).length} of ${SEEDS.length}; left ${found.map(({ left }) => left.toPrecision(2)).join(", ")}`,
    );
  }
}

export const NIST_CASES = { nist, nist_match: nistMatch };
