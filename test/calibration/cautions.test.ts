import { join } from "node:path";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { line } from "../support/calibrations.js";
import { scratch } from "../support/files.js";

const { path, file } = scratch();
const quiet = { warn: () => {} };
const wide = { prior: "Normal(0, 5)" };

test.each(
  ["gauss_newton", "unscented", "sampler"].flatMap((process) =>
    [
      [0.05, 10],
      [0.2, 10],
      [0.7, 4],
      [undefined, 10],
      [undefined, 60],
    ].map((more) => [process, ...more]),
  ),
)(
  "%s with a step of %s, after %i iterations, has about the right spread or says that it has not",
  async (process, step, iterations) => {
    const method = { process, iterations, ...(process === "sampler" ? { scheduler: "eks_stable", step } : { step }) };
    const size = process === "unscented" ? {} : { ensemble_size: 60 };
    const { parameters, cautions } = await t.calibrate({ ...line, method: { ...method, ...size } }, quiet);
    if (iterations === 60) expect(cautions).toEqual([]);
    if (cautions.length === 0) expect(Math.abs(Math.log(parameters.a.sd / 0.0447))).toBeLessThan(0.3);
    else expect(cautions[0]).toContain("still changing");
  },
);

test.each(["Uniform(0, 1.5)", "Gamma(2, 1)", "LogNormal(0, 1)"])(
  "leaving the support of %s is noted",
  async (prior) => {
    const model = ({ a }, ids) => ids.map((x) => 1 - a * x);
    const { cautions } = await t.calibrate({ ...line, model, parameters: { a: { prior } } }, quiet);
    expect(cautions[0]).toContain("where the prior is zero");
  },
);

test("minibatches are all fitted, or the result says that they were not", async () => {
  const rows = Array.from({ length: 40 }, (_, id) => `${id},${id / 39},3`);
  const observations = {
    file: file("data.csv", ["id,value,sd", ...rows].join("\n")),
    minibatch_size: 4,
    shuffle: false,
  };
  const fit = (iterations) =>
    t.calibrate(
      { model: ({ a }, ids) => ids.map(() => a), parameters: { a: wide }, observations, method: { iterations } },
      quiet,
    );
  expect((await fit(30)).parameters.a.mean).toBeCloseTo(0.5, 1);
  expect((await fit(3)).cautions[0]).toContain("Only 3 of the 10 minibatches");
});

test.each([
  ["a correlated prior", { v: { prior: "MvNormal([0, 0], [1 0.99; 0.99 1])" } }, ({ v }) => v[0], 1.98],
  ["a penalty", { v: { prior: "MvNormal([0, 1], [1 0; 0 1])", L2: 3 } }, ({ v }) => v[0], 0.25],
])(
  "with %s, calibrate, its folder and its history file give one posterior",
  async (_name, parameters, slope, second) => {
    const out = path();
    const config = {
      ...line,
      parameters,
      model: (values, ids) => ids.map((x) => slope(values) * x + 1),
      method: { ensemble_size: 100 },
    };
    const results = [await t.calibrate(config, { out, ...quiet })];
    for (const source of [out, join(out, "history.nc")])
      results.push(await t.samplePosterior(source, { runs: 40, draws: 500, newRuns: 0 }));
    for (const { parameters: found } of results) expect(Math.abs(found.v.mean[1] - second)).toBeLessThan(0.12);
  },
);

test("sample says when no run fits", async () => {
  const out = path();
  await t.calibrate({ ...line, model: ({ a, b }, ids) => ids.map((x) => a * x * x + b) }, { out, ...quiet });
  expect((await t.samplePosterior(out, { runs: 40, draws: 500, newRuns: 0 })).cautions[0]).toContain(
    "The best run's misfit",
  );
});

test.each(["random_walk", "pcn"])("%s finds its shape in a short warm-up, from any seed", (sampler) => {
  const prior = new t.Prior(["a", "b"].map((name) => ({ name, distribution: t.normal(0, 5) })));
  const logLikelihood = (points) =>
    points.to2DArray().map(([a, b]) => -line.observations.misfit(line.model({ a, b }, [0, 1, 2, 3])) / 2);
  const starts = [0, 1, 2, 3].map((chain) => [2 + chain / 50, 1 - chain / 30]);
  for (let seed = 0; seed < 25; seed++)
    expect(Math.max(...t.runChains({ prior, logLikelihood, starts, sampler, seed, draws: 1000 }).rHat)).toBeLessThan(
      1.05,
    );
});

test("a match notes failed runs, and judges its stored runs anew under other settings", async () => {
  const out = path();
  let calls = 0;
  const model = ({ a }, ids) => ids.map((x) => (calls++ >= 0 && a > 4 ? Number.NaN : a * x));
  const config = { ...line, model, parameters: { a: { bounds: [0, 5] } }, method: { waves: 1, candidates: 1000 } };
  const first = await t.matchHistory(config, { out, ...quiet });
  expect(first.cautions).toEqual([
    expect.stringContaining("Nothing is plausible"),
    expect.stringContaining("last wave failed"),
  ]);
  const before = calls;
  const second = await t.matchHistory(config, {
    out,
    ...quiet,
    changes: { model: { discrepancy: 1 }, method: { cuts: [4] } },
  });
  expect([calls, second.match.isPlausible([[2.2]])]).toEqual([before, [true]]);
});

test("a change to priors that are in another file is refused", async () => {
  const config = { ...line, parameters: file("priors.toml", "a.bounds = [0, 5]\nb.bounds = [0, 5]") };
  await expect(t.calibrate(config, { changes: { parameters: { a: wide } } })).rejects.toThrow("Edit that file");
});
