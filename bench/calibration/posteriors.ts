// calibrate and then sample, with their default settings, on problems whose posteriors are known.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type CalibrationConfig,
  calibrate,
  Observation,
  type PosteriorResult,
  Random,
  samplePosterior,
  sobolIndices,
} from "../../experiments/calibration/index.js";
import { indices, sumOf } from "../../src/numerics/statistics.js";
import { inScratchFolder, median, removeFolder, scratchFolder, terrella, timed } from "../support.js";

const SEEDS = [1, 2, 3, 4, 5];
type Values = Record<string, number>;

async function posteriorOf(config: CalibrationConfig): Promise<PosteriorResult & { runs: number }> {
  const out = scratchFolder();
  const { model_runs } = await calibrate(config, { out });
  const result = await samplePosterior(out, { seed: Number(config.seed), draws: 2000 });
  removeFolder(out);
  return { ...result, runs: model_runs + result.new_runs };
}

interface Plane {
  readonly model: (a: number, b: number) => number[];
  readonly values: number[];
  readonly sds: number[];
  readonly bounds: readonly [number[], number[]];
}

/** By the midpoint rule: each parameter's values and their probabilities. */
function exactMarginals({ model, values, sds, bounds }: Plane, cells = 3000): { grid: number[]; masses: number[] }[] {
  const [across, up] = bounds.map(([lower, upper]) =>
    indices(cells).map((at) => lower + ((at + 0.5) * (upper - lower)) / cells),
  );
  const sums = [across, up].map(() => new Float64Array(cells));
  for (let i = 0; i < cells; i++) {
    for (let j = 0; j < cells; j++) {
      const density = Math.exp(
        model(across[i], up[j]).reduce((sum, output, at) => sum - ((output - values[at]) / sds[at]) ** 2 / 2, 0),
      );
      sums[0][i] += density;
      sums[1][j] += density;
    }
  }
  return [across, up].map((grid, at) => ({ grid, masses: [...sums[at]].map((sum) => sum / sumOf(sums[at])) }));
}

const configOf = ({ model, values, sds, bounds }: Plane, seed: number): CalibrationConfig => ({
  seed,
  model: ({ a, b }: Values) => model(a, b),
  parameters: { a: { bounds: bounds[0] }, b: { bounds: bounds[1] } },
  observations: new Observation({ values, noise: sds.map((sd) => sd * sd) }),
});

/** Each has its peaks on either side of a = 0. */
const PEAKED: Record<string, Plane> = {
  equal: {
    model: (a, b) => [a * a, b],
    values: [4, 0.5],
    sds: [0.1, 0.1],
    bounds: [
      [-5, 5],
      [0, 1],
    ],
  },
  "unequal in width": {
    model: (a, b) => [(a - 1) * (a + 2) * Math.exp(a / 3), a * a + b],
    values: [0, 3],
    sds: [0.1, 1],
    bounds: [
      [-4, 4],
      [-5, 5],
    ],
  },
  "unequal in height": {
    model: (a, b) => [a * a, a, a + b],
    values: [4, 2, 0],
    sds: [0.05, 2.2, 0.1],
    bounds: [
      [-6, 6],
      [-6, 6],
    ],
  },
};

async function peaks(): Promise<void> {
  for (const [name, plane] of Object.entries(PEAKED)) {
    const [{ grid, masses }] = exactMarginals(plane);
    const exact = sumOf(masses.filter((_, at) => grid[at] < 0));
    const found: string[] = [];
    for (const seed of SEEDS) {
      const below = (await posteriorOf(configOf(plane, seed))).peaks.filter(
        ({ parameters }) => Number(parameters.a.mean) < 0,
      );
      found.push(sumOf(below.map(({ weight }) => weight)).toFixed(3));
    }
    console.log(`  ${name}: the lower peak's weight is ${exact.toFixed(3)}; sampled, ${found.join(", ")}`);
  }
}

const CURVED: Record<string, Plane> = {
  banana: {
    model: (a, b) => [a, b - a * a],
    values: [1, 0],
    sds: [1, 0.1],
    bounds: [
      [-10, 10],
      [-10, 40],
    ],
  },
  sum: {
    model: (a, b) => [a + b, 2 * (a + b)],
    values: [1, 2],
    sds: [0.05, 0.05],
    bounds: [
      [-5, 5],
      [-3, 8],
    ],
  },
  product: {
    model: (a, b) => [a * b, 2 * a * b],
    values: [2, 4],
    sds: [0.05, 0.05],
    bounds: [
      [0.1, 10],
      [0.1, 10],
    ],
  },
};

async function shapes(): Promise<void> {
  for (const [name, plane] of Object.entries(CURVED)) {
    const exact = exactMarginals(plane);
    const worst = { mean: 0, sd: 0, quantile: 0, runs: 0, doubted: 0, named: 0 };
    for (const seed of SEEDS) {
      const { parameters, runs, check, identifiability } = await posteriorOf(configOf(plane, seed));
      for (const [at, found] of Object.values(parameters).entries()) {
        const { grid, masses } = exact[at];
        const mean = sumOf(grid.map((value, cell) => value * masses[cell]));
        const sd = Math.sqrt(sumOf(grid.map((value, cell) => (value - mean) ** 2 * masses[cell])));
        const gaps = (
          [
            ["q05", 0.05],
            ["q50", 0.5],
            ["q95", 0.95],
          ] as const
        ).map(([key, share]) => Math.abs(sumOf(masses.filter((_, cell) => grid[cell] < Number(found[key]))) - share));
        worst.mean = Math.max(worst.mean, Math.abs(Number(found.mean) - mean) / sd);
        worst.sd = Math.max(worst.sd, Math.abs(Number(found.sd) / sd - 1));
        worst.quantile = Math.max(worst.quantile, ...gaps);
      }
      worst.runs = Math.max(worst.runs, runs);
      worst.doubted += Number(!check?.holds);
      worst.named += Number(Boolean(identifiability?.unconstrained.length));
    }
    console.log(
      `  ${name}: worst mean ${worst.mean.toFixed(2)} sd, sd ${(100 * worst.sd).toFixed(0)}%, quantile ${worst.quantile.toFixed(3)}; at most ${worst.runs} runs; ${worst.doubted} checks failed; a free combination named in ${worst.named}`,
    );
  }
}

const TIMES = [0.5, 1, 2, 3, 5, 8];
const [SCATTER, ERROR] = [0.15, 0.1];
const RANGES = { size: [2, 10], rate: [0.2, 2] };

/** A saturating curve, each of whose runs has its own noise. The data are one such run, with errors of measurement. */
async function coverage(): Promise<void> {
  const model = ({ size, rate }: Values, _ids: unknown, { seed }: { seed: number }): number[] => {
    const random = new Random(seed, "scatter");
    return TIMES.map((time) => size * (1 - Math.exp(-rate * time)) + SCATTER * random.normal());
  };
  const held: Values = { size: 0, rate: 0 };
  const heldExactly = [0, 0];
  const runs: number[] = [];
  let doubted = 0;
  for (const seed of indices(100)) {
    const random = new Random(seed, "truth");
    const truth = Object.fromEntries(
      Object.entries(RANGES).map(([name, [lower, upper]]) => [name, lower + (upper - lower) * random.uniform()]),
    );
    const values = model(truth, [], { seed: random.integer(2 ** 31) }).map((value) => value + ERROR * random.normal());
    const parameters = { size: { bounds: RANGES.size }, rate: { bounds: RANGES.rate } };
    const result = await posteriorOf({
      seed,
      model,
      parameters,
      observations: new Observation({ values, noise: ERROR ** 2 }),
    });
    for (const [name, { q05, q95 }] of Object.entries(result.parameters))
      held[name] += Number(Number(q05) < truth[name] && truth[name] < Number(q95));
    const plane: Plane = {
      model: (size, rate) => TIMES.map((time) => size * (1 - Math.exp(-rate * time))),
      values,
      sds: values.map(() => Math.hypot(SCATTER, ERROR)),
      bounds: [RANGES.size, RANGES.rate],
    };
    for (const [at, { grid, masses }] of exactMarginals(plane, 500).entries()) {
      const share = (value: number): number =>
        Math.max(0, Math.min(1, 0.5 + (Object.values(truth)[at] - value) / (grid[1] - grid[0])));
      heldExactly[at] += Number(Math.abs(sumOf(grid.map((value, cell) => masses[cell] * share(value))) - 0.5) < 0.45);
    }
    runs.push(result.runs);
    doubted += Number(!result.check?.holds);
  }
  console.log(
    `  the 90% intervals hold the true size ${held.size} times in 100, and the rate ${held.rate}; those of the exact posterior, ${heldExactly.join(" and ")}; median ${median(runs)} runs, most ${Math.max(...runs)}; ${doubted} checks failed`,
  );
}

/** Ishigami and Homma (1990), with a = 7 and b = 0.1. */
async function ishigami(): Promise<void> {
  const { PI, sin } = Math;
  const [first, second, joint] = [(1 + (0.1 * PI ** 4) / 5) ** 2 / 2, 49 / 8, 0.01 * PI ** 8 * (1 / 18 - 1 / 50)];
  const exact = [
    [first, first + joint],
    [second, second],
    [0, joint],
  ].map((pair) => pair.map((part) => part / (first + second + joint)));
  const errors: string[] = [];
  for (const seed of SEEDS) {
    const { parameters } = await sobolIndices({
      seed,
      model: ({ x, y, z }: Values) => [sin(x) * (1 + 0.1 * z ** 4) + 7 * sin(y) ** 2],
      parameters: Object.fromEntries(["x", "y", "z"].map((name) => [name, { bounds: [-PI, PI] }])),
      observations: new Observation({ values: [0], noise: 1 }),
    });
    const gaps = Object.values(parameters).flatMap(({ first_order, total }, at) => [
      first_order - exact[at][0],
      total - exact[at][1],
    ]);
    errors.push(Math.max(...gaps.map(Math.abs)).toFixed(4));
  }
  console.log(`  from 300 runs, the largest error of a first-order or total index is ${errors.join(", ")}`);
}

/** Whole commands, on Misra1a's formula with its certified values. */
function sampleTime(): void {
  const ratios = indices(3).map(() =>
    inScratchFolder((folder) => {
      const rows = indices(14)
        .map((at) => 78 + 52 * at)
        .map((x) => `${x},${238.94 * (1 - Math.exp(-5.5016e-4 * x))},0.1019`);
      writeFileSync(join(folder, "data.csv"), ["id,value,sd", ...rows].join("\n"));
      writeFileSync(
        join(folder, "model.mjs"),
        "export default ({ b1, b2 }, xs) => xs.map((x) => b1 * (1 - Math.exp(-b2 * x)));",
      );
      writeFileSync(
        join(folder, "fit.toml"),
        'model.module = "./model.mjs"\nobservations.file = "data.csv"\nbackend.workers = 1\nparameters = { b1.bounds = [100, 1000], b2.bounds = [0, 0.002] }',
      );
      const out = join(folder, "out");
      terrella("calibrate", join(folder, "fit.toml"), "--out", out);
      const plain = timed(() =>
        terrella("sample", out, "--new-runs", "0", "--emulator", "gp", "--sampler", "random_walk"),
      );
      return timed(() => terrella("sample", out)) / plain;
    }),
  );
  console.log(
    `  the default takes ${median(ratios).toFixed(2)} times as long as one Gaussian process and a random walk, with no new runs`,
  );
}

export const POSTERIOR_CASES = { peaks, shapes, coverage, ishigami, sample_time: sampleTime };
