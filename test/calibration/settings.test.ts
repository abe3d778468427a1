import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { methodSchema } from "../../src/calibration/config/schema.js";
import { scratch } from "../support/files.js";

const { path } = scratch();
const quiet = { warn: () => {} };
const problem = {
  model: ({ a, b }, ids, { seed }) => ids.map((x) => a * Math.exp(b * x) + 0.5 * new t.Random(seed).uniform()),
  parameters: { a: { bounds: [0.5, 3] }, b: { bounds: [0, 1] } },
  observations: new t.Observation({ ids: [0, 1, 2], values: [2, 3.3, 5.4], noise: 0.1 }),
};
const inverting = { process: "inversion" };
const sparse = { process: "sparse_inversion", sparsity_limit: 5 };

/** For each key: a value, and any settings and model that it needs around it. */
const CHANGES = {
  process: ["gauss_newton"],
  ensemble_size: [9],
  iterations: [2],
  max_runs: [45],
  scheduler: ["eks_stable"],
  step: [0.3],
  terminate_at: [0.2],
  on_terminate: ["continue", { terminate_at: 0.01 }],
  accelerator: ["nesterov"],
  localiser: ["sec_nice", inverting],
  localiser_strength: [2, { ...inverting, localiser: "sec" }],
  multiplicative_inflation: [0.5],
  additive_inflation: [0.5],
  perturb_data: [false, inverting],
  variant: ["eks", { process: "sampler" }],
  impose_prior: [false, { process: "unscented" }],
  sparsity_limit: [0.1, sparse],
  sparsity_threshold: [0.2, sparse],
  waves: [2],
  runs_per_wave: [20],
  replicates: [2],
  search_runs: [0, {}, { model: ({ a, b }, ids) => ids.map((x) => a * Math.exp(3 * b * b * x)) }],
  emulator: ["bayes_linear"],
  family: ["gamma", { emulator: "glm" }],
  degree: [1, { emulator: "glm" }],
  cuts: [[0, 3]],
  candidates: [1500],
};
/** These need failures or a file, and have tests of their own. */
const ELSEWHERE = ["failure_handler", "outside_runs"];

test.each(Object.keys(methodSchema.shape).filter((key) => !ELSEWHERE.includes(key)))(
  "method.%s changes the result",
  async (key) => {
    const [value, around, other] = CHANGES[key];
    const solve = methodSchema.shape[key].meta().command === "match" ? t.matchHistory : t.calibrate;
    const base = { iterations: 4, waves: 1, runs_per_wave: 15, candidates: 1000, ...around };
    const found = async (method) => (await solve({ ...problem, ...other, method }, quiet)).parameters;
    expect(await found({ ...base, [key]: value })).not.toEqual(await found(base));
  },
);

test("a discrepancy that grows with a parameter keeps more of its large values, and the report has its plots", async () => {
  class Doubtful extends t.ModelLink {
    callModel({ a, b }) {
      return [a + 0 * b];
    }
    discrepancyVariance({ b }) {
      return [b * b];
    }
  }
  const out = path();
  const link = new Doubtful({ parameters: { a: [-5, 5], b: [0, 1] }, data: { y: [0, 1e-3] } });
  const { match, waves } = await t.matchHistory(
    { model: link, method: { waves: 1, candidates: 4000 } },
    { out, ...quiet },
  );
  expect(
    match.isPlausible([
      [2, 0.7],
      [2, 0.6],
    ]),
  ).toEqual([true, false]);
  // The triangle |a| < 3 b.
  expect(waves[0].plausible_fraction).toBeCloseTo(0.3, 1);
  const page = readFileSync(join(out, "artifacts", "report.html"), "utf8");
  for (const words of [/implausibility/i, /residual/i, /quantile/i]) expect(page).toMatch(words);
});

test("whatever takes a Matrix takes lists of rows too", () => {
  const rows = [0, 1, 2, 3, 4, 5, 6].map((x) => [x / 2]);
  const prior = new t.Prior([t.uniformPrior("a", -1, 4)]);
  const model = t.Glm.fit(
    rows,
    rows.map(([x]) => 3 * x),
    { intercept: false, scale: false },
  );
  const { inputs } = t.Emulator.fit({
    inputs: rows,
    outputs: rows,
    tool: t.glm(),
    encoders: [[t.decorrelateGiven(), "in"]],
    inputCovariance: [[4]],
  }).encodings;
  expect(model.coefficients).toEqual([expect.closeTo(3, 9)]);
  expect(inputs.encodeCovariance([[4]]).get(0, 0)).toBeCloseTo(1, 9);
  for (const [owner, method] of [
    [prior, "toPhysical"],
    [prior, "toUnconstrained"],
    [model, "predict"],
    [inputs, "encode"],
    [inputs, "decode"],
  ])
    expect(owner[method](rows)).toEqual(owner[method](new t.Matrix(rows)));
});
