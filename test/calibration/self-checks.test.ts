// Each method on models that mislead it: it must be right, or say that it is not.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { isPoorFit } from "../../src/calibration/observations/observation.js";
import { outlyingRuns } from "../../src/calibration/observations/outliers.js";
import { HUGE_RUNS, line } from "../support/calibrations.js";
import { scratch } from "../support/files.js";

const { path } = scratch();
const short = { draws: 500 };

test("without iterations, calibrate goes on past ten rather than force a step", async () => {
  const { steps, cautions } = await t.calibrate({
    ...line,
    observations: new t.Observation({ ids: [0, 1], values: [1, 3], noise: 1e-6 }),
  });
  expect([steps.length > 10, cautions]).toEqual([true, []]);
});

test("a poor fit is one that noise would not explain", () => {
  expect([isPoorFit(91, 31), isPoorFit(55, 31), isPoorFit(9, 1), isPoorFit(1200, 1000)]).toEqual([
    true,
    false,
    false,
    true,
  ]);
});

test.each([
  [[1, 2, 3, 5, 8, 13, 21, 34], []],
  [[1, 2, 3, 5, 8, 13, 1e4, 34], [6]],
  [
    [1e30, 2, 1e300, 5, 1e30, 1e30, 1e30, 34],
    [0, 2, 4, 5, 6],
  ],
  [[1e-9, 1e-9, 1e-9, 1e-9, 1e-9, 1e-9, 1, 2], []],
])("among runs at %j the outliers are %j", (distances, expected) => {
  expect(outlyingRuns(distances.map((distance) => [distance, -distance]))).toEqual(expected);
});

test("every method names runs that are huge but finite, and is not misled by them", async () => {
  const out = path();
  const results = [await t.calibrate(HUGE_RUNS, { out }), await t.samplePosterior(out, { ...short, newRuns: 0 })];
  for (const { parameters } of results)
    expect([parameters.a.mean, parameters.a.sd]).toEqual([expect.closeTo(2, 1), expect.closeTo(0.0707, 2)]);
  const matched = await t.matchHistory({ ...HUGE_RUNS, method: { waves: 1, candidates: 1000 } });
  expect(
    matched.match.isPlausible([
      [2, 1],
      [3, 1],
    ]),
  ).toEqual([true, false]);
  for (const { outlying_runs, cautions } of [...results, matched])
    expect(cautions.join()).toContain(`member ${outlying_runs[0].member} of ${outlying_runs[0].batch}`);
});

test("sample keeps out of a region where the model fails, and repeats no run when it is asked again", async () => {
  const out = path();
  let calls = 0;
  const model = ({ a }) => [calls++ >= 0 && a > 1 ? Number.NaN : a];
  await t.calibrate(
    {
      model,
      parameters: { a: { prior: "Normal(0, 1)" } },
      observations: new t.Observation({ values: [1], noise: 0.25 }),
    },
    { out },
  );
  const before = calls;
  const first = await t.samplePosterior(out, short);
  // Normal(0.8, 0.447), cut off at 1.
  expect([first.parameters.a.mean, first.parameters.a.sd]).toEqual([expect.closeTo(0.56, 1), expect.closeTo(0.31, 1)]);
  expect(first.cautions).toEqual([expect.stringContaining("fails in a region")]);
  expect(await t.samplePosterior(out, short)).toEqual(first);
  expect(calls - before).toBe(first.new_runs);
});

test("an outlying datum is named, and can be held out and predicted", async () => {
  const ids = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
  const rows = ids.map((x) => `${x},${2 * x + 1 + Number(x === 5)},0.1`);
  const [file, out] = [path("data.csv"), path()];
  writeFileSync(file, ["id,value,sd", ...rows].join("\n"));
  // This model heeds no ids but those beyond the data.
  const config = {
    ...line,
    model: (values, asked) => line.model(values, [...ids, ...asked.slice(12)]),
    observations: { file },
  };
  expect((await t.calibrate(config)).outlying_data).toEqual([{ id: 5, residual: expect.closeTo(-9.2, 0) }]);

  const result = await t.calibrate({ ...config, observations: { file, hold_out: [5, 11] } }, { out });
  expect(result).toMatchObject({
    fitted_data_count: 10,
    outlying_data: [],
    held_out: { data_count: 2, misfit: expect.closeTo(100, 0) },
  });
  const { outputs, coverage, cautions } = await t.predictPosterior(out, { ids: [100] });
  expect(coverage).toEqual({ fitted: { data_count: 10, within: 10 }, held_out: { data_count: 2, within: 1 } });
  expect(cautions.at(-1)).toContain('"5"');
  // Least squares: the fitted x have a mean of 5, and squares about it of 110.
  expect(outputs.at(-1)).toMatchObject({
    id: 100,
    role: "unobserved",
    mean: expect.closeTo(201, 1),
    sd: expect.closeTo(0.906, 1),
  });
  expect(readFileSync(join(out, "prediction.csv"), "utf8")).toMatch(/^a,b,0,1,.*,100\n/);
  await expect(t.calibrate({ ...config, observations: { file, hold_out: [55] } })).rejects.toThrow(
    'no datum has the id or group "55"',
  );
});

test("the combination that the data cannot fix is named", async () => {
  const { identifiability } = await t.calibrate({
    ...line,
    model: ({ a, b }, ids) => ids.map((x) => (a + 2 * b) * x + 1),
  });
  expect(identifiability).toMatchObject({
    no_effect: [],
    unconstrained: [{ direction: { a: expect.closeTo(0.894, 1), b: expect.closeTo(-0.447, 1) } }],
  });
});

test.each([
  ["bare", "1,0.9\n0.9,4"],
  ["under ids in another order", "y,x\n4,0.9\n0.9,1"],
  ["as pandas writes it", ",x,y\nx,1,0.9\ny,0.9,4"],
  ["from a spreadsheet", "\ufeffErrors\r\nid;y;x\r\nx;0,9;1\r\ny;4;0,9\r\n;;\r\n"],
  ["as NumPy writes it", "# errors\n1.0e+00 9.0e-01\n9.0e-01 4.0e+00"],
])("a noise covariance %s gives generalised least squares", async (name, text) => {
  const [file, noise_covariance] = [path(`${name}.csv`), path(`${name}.txt`)];
  writeFileSync(file, "id,value\nx,0\ny,3.2");
  writeFileSync(noise_covariance, text);
  const { parameters } = await t.calibrate({
    model: ({ a }) => [a, a],
    parameters: { a: { prior: "Normal(0, 1000)" } },
    observations: { file, noise_covariance },
    method: { iterations: 1, ensemble_size: 4 },
  });
  expect([parameters.a.mean, parameters.a.sd]).toEqual([
    expect.closeTo(0.1, 2),
    expect.closeTo(Math.sqrt(3.19 / 3.2), 2),
  ]);
});

test.each([
  ["1,0.9\n0.1,4", "not symmetric"],
  ["1,3\n3,4", "not positive definite"],
  ["1,0,0,0\n0,1,0,0", "not a square table"],
  ["x,z\n1,0\n0,1", '"z"'],
  [",x,y\nx,1,0\nx,0,1", "line 3"],
])("the covariance %j is refused", async (text, message) => {
  const [file, noise_covariance] = [path("pair.csv"), path("pair.txt")];
  writeFileSync(file, "id,value,sd\nx,0,1\ny,3.2,2");
  writeFileSync(noise_covariance, text);
  await expect(t.calibrate({ ...line, observations: { file, noise_covariance } })).rejects.toThrow(message);
});

test("a match rules nothing out by an emulator that fails, and names a datum that is out of reach", async () => {
  const method = { waves: 1, candidates: 1000, search_runs: 0 };
  const parameters = { x: [0, 1], y: [0, 1], z: [0, 1] };
  const spike = new t.FunctionLink(({ x, y }) => [Math.exp(-2000 * ((x - 0.5) ** 2 + (y - 0.5) ** 2))], {
    parameters,
    data: { top: [1, 0.01] },
  });
  const unsure = await t.matchHistory({ model: spike, method });
  expect(unsure.waves[0]).toMatchObject({
    plausible_fraction: 1,
    unused_data: ["top"],
    emulator: { worst_output: "top" },
  });

  const data = { near: [0.3, 0.01], far: [1.2, 0.02] };
  const bounded = new t.FunctionLink(({ x, y }) => [x, Math.sin(3 * x * y)], { parameters, data });
  const { outlying_data, cautions, no_effect } = await t.matchHistory({
    model: bounded,
    method: { ...method, waves: 2 },
  });
  expect([outlying_data.map(({ id }) => id), no_effect]).toEqual([["far"], ["z"]]);
  expect(cautions.join()).not.toContain("can match each");
});
