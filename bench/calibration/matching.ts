import {
  calibrate,
  dataPointsOf,
  HistoryMatch,
  matchHistory,
  Prior,
  Random,
  samplePosterior,
  uniformPrior,
} from "../../experiments/calibration/index.js";
import { indices } from "../../src/numerics/statistics.js";
import { removeFolder, scratchFolder } from "../support.js";

const NOISE = 0.05;
const model = ([a, b, c]: readonly number[]): number[] => [
  a + Math.sin(2 * b) + c * c,
  Math.exp(b) - 2 * a * c + c,
  2 * c + Math.cos(3 * a),
];

/** Three waves of 15 runs, against noisy data from a random truth. */
export function matchTrial(seed: number): { kept: boolean; left: number } {
  const random = new Random(seed, "truth");
  const truth = indices(3).map(() => random.uniform());
  const data = dataPointsOf(model(truth).map((value, id) => [id, [value + NOISE * random.normal(), NOISE]] as const));
  const match = new HistoryMatch({
    seed,
    data,
    candidates: 2000,
    prior: new Prior(["a", "b", "c"].map((name) => uniformPrior(name, 0, 1))),
  });
  while (match.plausibleFractions.length < 3 && !match.isEmpty) {
    const points = match.propose(15);
    match.addWave(points, points.to2DArray().map(model));
  }
  return { kept: match.isPlausible([truth])[0], left: match.plausibleFractions.at(-1) ?? 1 };
}

function trials(): void {
  const found = indices(100).map(matchTrial);
  console.log(
    `  the truth is kept in ${found.filter(({ kept }) => kept).length} of 100 trials, and at most ${(100 * Math.max(...found.map(({ left }) => left))).toFixed(1)}% of the space is left`,
  );
}

const TRUTH = { ocean_albedo: 0.07, grey_optical_depth_equator: 6, betts_miller_relative_humidity: 0.75 };

async function perfectModel(): Promise<void> {
  const [start, out] = [performance.now(), scratchFolder()];
  const { parameters, misfit, model_runs } = await calibrate("calibrate_slabplanet", { out });
  console.log(
    `  misfit ${misfit[0].toFixed(0)} to ${misfit.at(-1)?.toFixed(1)}, ${model_runs} runs, ${((performance.now() - start) / 1000).toFixed(0)} s`,
  );
  const posterior = (await samplePosterior(out)).parameters;
  const digits = (value: number | number[]): string => Number(value).toPrecision(4);
  for (const [name, truth] of Object.entries(TRUTH))
    console.log(
      `  ${name}, truly ${truth}: ${digits(parameters[name].mean)} with sd ${digits(parameters[name].sd)}; sampled, 95% from ${digits(posterior[name].q025)} to ${digits(posterior[name].q975)}`,
    );
  removeFolder(out);
}

async function perfectMatch(): Promise<void> {
  const { match, waves } = await matchHistory("calibrate_slabplanet");
  console.log(
    `  plausible fractions ${waves.map(({ plausible_fraction }) => plausible_fraction.toPrecision(2)).join(", ")}; the truth is plausible: ${match.isPlausible([Object.values(TRUTH)])[0]}`,
  );
}

export const MATCHING_CASES = { trials, perfect_model: perfectModel, perfect_match: perfectMatch };
