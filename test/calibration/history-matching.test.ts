import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { matchTrial } from "../../bench/calibration/matching.js";
import * as t from "../../experiments/calibration/index.js";
import { Cuts } from "../../src/calibration/history-matching/cuts.js";
import { sampleRegion } from "../../src/calibration/history-matching/region.js";
import { lineProject } from "../support/calibrations.js";
import { readJson, scratch, terrella } from "../support/files.js";

const { path, file } = scratch();
const square = (size, lower = 0, upper = 1) =>
  new t.Prior(Array.from({ length: size }, (_, at) => t.uniformPrior(`x${at}`, lower, upper)));
const dataOf = (values, sd) => t.dataPointsOf(values.map((value, at) => [at, [value, sd]]));

function matched(model, options, waves = 3, runs = 20) {
  const match = new t.HistoryMatch({ candidates: 3000, ...options });
  for (let wave = 0; wave < waves && !match.isEmpty; wave++) {
    const points = match.propose(runs);
    match.addWave(points, points.to2DArray().map(model));
  }
  return match;
}

test("three waves keep the truth, and rule out over 95%", () => {
  for (let seed = 0; seed < 5; seed++) expect(matchTrial(seed)).toEqual({ kept: true, left: expect.closeTo(0, 1) });
});

test("both of two regions are kept, in their true volume", () => {
  const match = matched(([x, y]) => [x * x, y], { prior: square(2, -1, 1), data: dataOf([0.36, 0.2], 0.01) });
  const exact = (2 * (Math.sqrt(0.39) - Math.sqrt(0.33)) * 0.06) / 4;
  expect(match.plausibleFractions[2] / exact).toBeCloseTo(1, 0.3);
  expect(
    match
      .sample(400)
      .getColumn(0)
      .filter((x) => x > 0).length / 400,
  ).toBeCloseTo(0.5, 0.5);
  expect(
    match.isPlausible([
      [-0.6, 0.2],
      [0.6, 0.2],
      [0, 0.2],
      [2, 0.2],
    ]),
  ).toEqual([true, true, false, false]);
});

test("a region of a billionth is found, measured and sampled evenly", () => {
  const prior = square(3);
  const score = (points) =>
    Float64Array.from(
      prior.toPhysical(points).to2DArray(),
      (x) => Math.max(...x.map((value) => Math.abs(value - 0.3))) / 5e-4,
    );
  const { fraction, points } = sampleRegion(prior, score, 2000, 5000, new t.Random(1));
  expect(Math.abs(Math.log(fraction / 1e-9))).toBeLessThan(0.8);
  expect(Math.max(...score(points))).toBeLessThanOrEqual(1);
  expect(prior.toPhysical(points).standardDeviation() / (1e-3 / Math.sqrt(12))).toBeCloseTo(1, 1);
});

test.each([
  [[3], [3.1, 0], false],
  [[0, 3], [9, 2.9], true],
  [[0, 4, 3.8, 3.5], [9, 3.9, 3.7, 3.6], false],
  [[0, 4, 3.8, 3.5], [3.5, 3.7, 9, 3.9, 1], true],
])("the cuts %j on %j pass: %s", (limits, values, passes) => {
  const [cuts, largest] = [new Cuts(limits, values.length), new Float64Array(limits.length)];
  for (const value of values) cuts.include(largest, 0, value);
  expect(cuts.score(largest, 0) <= 1).toBe(passes);
});

test.each([
  [[0, 4], "only 1"],
  [[3, 4], "do not rise"],
  [[0], "not valid"],
  [[3, 0], "not valid"],
])("the cuts %j are refused for one datum", (limits, message) => {
  expect(() => new Cuts(limits, 1)).toThrow(message);
});

describe("with an exact emulator", () => {
  const match = matched(
    ([x, y]) => [x, y],
    {
      prior: square(2, 0, 10),
      data: t.dataPointsOf({ a: [5, 0.3, 0.6], b: [5, 1] }),
      discrepancy: [0.16, 0],
      tool: t.glm(),
    },
    1,
  );

  test("implausibility takes the error on the model's side", () => {
    expect(
      match
        .implausibility([
          [6, 5],
          [4, 7],
        ])
        .to2DArray(),
    ).toEqual(
      [
        [2, 0],
        [1 / Math.sqrt(0.52), 2],
      ].map((row) => row.map((value) => expect.closeTo(value, 6))),
    );
  });

  test("a hybrid posterior skips the model where it is implausible", () => {
    const calls = [];
    const posterior = (point, offset) => calls.push(point) * 0 + offset;
    expect(t.hybridLogPosterior(match, posterior)([7, 5], -1)).toBe(-Infinity);
    expect(calls).toEqual([]);
    expect(t.hybridLogPosterior(match, posterior, { unitSpace: true })([0.6, 0.5], -1)).toBeCloseTo(
      Math.log(1 / 3) - 1,
      6,
    );
    expect(t.hybridLogPosterior(match, posterior, { implausibilityPrior: false })([6, 5], -1)).toBe(-1);
    expect(calls).toEqual([
      [0.6, 0.5],
      [6, 5],
    ]);
  });

  test("points may be given by name", () => {
    const [first, second] = match.prior.labels;
    expect(
      match.isPlausible([
        { [second]: 7, [first]: 5 },
        { [second]: 5, [first]: 7 },
      ]),
    ).toEqual([true, false]);
    expect(t.hybridLogPosterior(match, (point) => point[first])({ [first]: 5, [second]: 5 })).toBeCloseTo(5, 6);
    expect(() => match.isPlausible([{ [first]: 5 }])).toThrow(`no ${second}`);
  });

  test("walkers are plausible, and as many as are needed", () => {
    expect(
      t
        .plausibleWalkers(match, {
          proposed: [
            [0.5, 0.5],
            [0.9, 0.5],
          ],
          unitSpace: true,
        })
        .to2DArray(),
    ).toEqual([[0.5, 0.5]]);
    const walkers = t.plausibleWalkers(match, { proposed: 20, count: 30 });
    expect(match.isPlausible(walkers)).toEqual(Array(30).fill(true));
  });
});

test("a Latin hypercube fills every slice, and maximin spreads it", () => {
  const bounds = [
    { lower: 0, upper: 30 },
    { lower: -30, upper: 0 },
  ];
  const closest = (points) =>
    Math.min(
      ...points.to2DArray().flatMap((a, i, all) => all.slice(0, i).map((b) => Math.hypot(a[0] - b[0], a[1] - b[1]))),
    );
  const [spread, plain] = [true, false].map((maximin) => t.latinHypercube(bounds, 30, { maximin }));
  expect(new Set(spread.getColumn(1).map(Math.floor)).size).toBe(30);
  expect(closest(spread)).toBeGreaterThan(2 * closest(plain));
  const corners = [
    [1, 2],
    [3, 7],
    [1, 2],
  ];
  expect(t.boxVolume(t.latinHypercubeWithin(corners, 100))).toBeCloseTo(9.8, 0);
  expect(
    t.mergeSamples(
      corners,
      new Matrix([
        [3, 7],
        [0, 0],
      ]),
    ).rows,
  ).toBe(3);
  expect(() => t.boxVolume([])).toThrow("no samples");
});

test.each([
  [{ a: [0.5, 0.01], b: [5, 0.01] }, [["b", true]], 'cannot reach "b"'],
  [
    { a: [0.2, 0.01], b: [0.8, 0.01], c: [0.5, 1] },
    [
      ["a", false],
      ["b", false],
    ],
    "not these together",
  ],
])("an empty region names its cause", async (data, expected, message) => {
  const out = path();
  const model = new t.FunctionLink(({ x }, ids) => ids.map(() => x), { parameters: { x: [0, 1], y: [0, 1] }, data });
  const { ruled_out_by, cautions, waves } = await t.matchHistory({ model }, { out });
  expect(waves.map(({ plausible_fraction }) => plausible_fraction)).toEqual([0]);
  expect(ruled_out_by.map(({ id, alone }) => [id, alone]).sort()).toEqual(expected);
  expect(cautions[0]).toContain(message);
  expect(readFileSync(join(out, "plausible.csv"), "utf8")).toBe("x,y\n");
});

test("the command carries on in its folder, past failed members, to the same result", () => {
  const options = {
    method: "runs_per_wave = 14\ncandidates = 3000",
    body: "if (member === 2) throw new Error('lost');",
  };
  const [project, straight] = [lineProject(path(), options), lineProject(path(), options)];
  const run = ({ config, out }, waves) => terrella(["match", config, "--out", out, "--set", `method.waves=${waves}`]);
  expect([run(project, 1), run(project, 2), run(straight, 2)].map(({ status }) => status)).toEqual([0, 0, 0]);
  expect(project.calls()).toHaveLength(28);
  const result = readJson(project.out, "result.json");
  expect(result).toMatchObject({ model_runs: 28, failed_runs: 2, waves: readJson(straight.out, "result.json").waves });
  expect(Math.abs(result.parameters.slope.mean - 1.96)).toBeLessThan(0.1);
  expect(readFileSync(join(project.out, "plausible.csv"), "utf8")).toMatch(/^slope,intercept\n[\d.]+,[\d.]+\n/);
  expect(terrella(["calibrate", project.config, "--out", project.out])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('the command "match"'),
  });
});

test("runs from outside take the place of the first wave's", async () => {
  const rows = t
    .latinHypercube([{ lower: 0, upper: 1 }], 12)
    .to2DArray()
    .map(([x]) => `${x},${2 * x},spare`);
  const table = file("runs.csv", ['x,"y,1",notes', ...rows, "0.5,,"].join("\n"));
  const model = new t.FunctionLink(() => [Number.NaN], { parameters: { x: [0, 1] }, data: { "y,1": [1, 0.02] } });
  const { match, failed_runs } = await t.matchHistory(
    { model, method: { waves: 1, runs_per_wave: 10, outside_runs: table } },
    { out: join(dirname(table), "out") },
  );
  expect(failed_runs).toBe(0);
  expect(match.plausibleFractions[0]).toBeCloseTo(0.06, 2);
});

test.each([
  ["gaussian", [5, 5, 2], 0.05],
  ["sir", [0.4, 0.1], 0.2],
])("the %s example keeps its truth", async (name, truth, most) => {
  const { match } = await t.matchHistory(join("examples", name, "calibration.toml"), {
    changes: { method: { candidates: 2000, waves: 2 } },
  });
  expect(match.isPlausible([truth])).toEqual([true]);
  expect(match.plausibleFractions.at(-1)).toBeLessThan(most);
});
