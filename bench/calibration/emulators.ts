import { execFileSync } from "node:child_process";
import {
  dataPointsOf,
  Emulator,
  gaussianProcess,
  HistoryMatch,
  latinHypercube,
  Prior,
  Random,
  uniformPrior,
} from "../../experiments/calibration/index.js";
import { indices, meanOf } from "../../src/numerics/statistics.js";
import { median, peakMegabytes, timed } from "../support.js";

const friedman = (x: readonly number[]): number =>
  10 * Math.sin(Math.PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4];
const CUBE = indices(5).map(() => ({ lower: 0, upper: 1 }));

const PEER = `
import json, sys, time, warnings, numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, WhiteKernel
warnings.simplefilter("ignore")
x, y, points = json.load(sys.stdin)
start = time.perf_counter()
gp = GaussianProcessRegressor(1.0 * RBF(np.ones(5)) + WhiteKernel(0.1), normalize_y=True).fit(x, y)
print(json.dumps([time.perf_counter() - start, gp.predict(points).tolist()]))`;

/** Friedman's function with noise of sd 1. Our time includes the trial fit for validation. It needs scikit-learn in TERRELLA_PYTHON or /usr/bin/python3. */
function gpFit(): void {
  const rounds = [1, 2, 3].map((seed) => {
    const random = new Random(seed);
    const [inputs, points] = [500, 5000].map((count) =>
      latinHypercube(CUBE, count, { seed: seed + count, maximin: false }).to2DArray(),
    );
    const outputs = inputs.map((x) => friedman(x) + random.normal());
    const errorOf = (means: number[]): number =>
      Math.sqrt(meanOf(points.map((x, row) => (means[row] - friedman(x)) ** 2)));
    const fits: Emulator[] = [];
    const ours = timed(() =>
      fits.push(
        Emulator.fit({
          inputs,
          outputs: outputs.map((y) => [y]),
          tool: gaussianProcess({ kernel: "squared_exponential" }),
        }),
      ),
    );
    const [theirs, means] = JSON.parse(
      execFileSync(process.env.TERRELLA_PYTHON ?? "/usr/bin/python3", ["-c", PEER], {
        input: JSON.stringify([inputs, outputs, points]),
        encoding: "utf8",
      }),
    );
    return [ours, errorOf(fits[0].predict(points).mean.getColumn(0)), theirs, errorOf(means)];
  });
  for (const [at, name] of [
    [0, "Terrella"],
    [2, "scikit-learn"],
  ] as const)
    console.log(
      `  ${name}: ${median(rounds.map((round) => round[at])).toFixed(2)} s, held-out errors ${rounds.map((round) => round[at + 1].toFixed(3)).join(", ")}`,
    );
}

function screening(): void {
  const prior = new Prior(indices(5).map((at) => uniformPrior(`x${at}`, 0, 1)));
  const match = new HistoryMatch({ prior, data: dataPointsOf({ y: [14, 0.2] }), candidates: 1_000_000 });
  const points = match.propose(100);
  const seconds = timed(() =>
    match.addWave(
      points,
      points.to2DArray().map((x) => [friedman(x)]),
    ),
  );
  console.log(`  a million points, through a GP of 100 runs: ${seconds.toFixed(1)} s, ${peakMegabytes()} MB`);
}

export const EMULATOR_CASES = { gp_fit: gpFit, screening };
