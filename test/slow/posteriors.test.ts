// Nonlinear problems from NIST's published formulas and certified values, and the commands about a calibration.
import { cpSync, existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { packageFile } from "../../src/io/package-files.js";
import { lineProject } from "../support/calibrations.js";
import { readJson, scratch, startTerrella, terrella } from "../support/files.js";
import { pause, waitFor } from "../support/runs.js";

const { path } = scratch();
const steps = (count, first, step) => Array.from({ length: count }, (_, at) => first + at * step);

const PROBLEMS = {
  Misra1a: {
    formula: ({ b1, b2 }, x) => b1 * (1 - Math.exp(-b2 * x)),
    certified: { b1: 238.94, b2: 5.5016e-4 },
    bounds: { b1: [100, 1000], b2: [0, 0.002] },
    ids: steps(14, 78, 52),
    sd: 0.1019,
  },
  Eckerle4: {
    formula: ({ b1, b2, b3 }, x) => (b1 / b2) * Math.exp(-0.5 * ((x - b3) / b2) ** 2),
    certified: { b1: 1.5544, b2: 4.0888, b3: 451.54 },
    bounds: { b1: [0.1, 10], b2: [1, 20], b3: [400, 500] },
    ids: steps(12, 435, 3),
    sd: 0.00676,
  },
};

const configOf = ({ formula, certified, bounds, ids, sd }, seed) => ({
  seed,
  model: (values) => ids.map((x) => formula(values, x)),
  parameters: Object.fromEntries(Object.entries(bounds).map(([name, range]) => [name, { bounds: range }])),
  observations: new t.Observation({ ids, values: ids.map((x) => formula(certified, x)), noise: sd * sd }),
});

/** Of linearised least squares, which these well-measured problems follow closely. */
function exactSds({ formula, certified, ids, sd }) {
  const jacobian = Object.entries(certified).map(([name, value]) =>
    ids.map((x) => (formula({ ...certified, [name]: value * (1 + 1e-7) }, x) - formula(certified, x)) / (1e-7 * sd)),
  );
  const rows = new t.Matrix(jacobian).mmul(new t.Matrix(jacobian).transpose()).to2DArray();
  const inverse = t.Matrix.eye(rows.length).to2DArray();
  for (const [pivot, row] of rows.entries()) {
    for (const [at, other] of rows.entries()) {
      const factor = at === pivot ? 0 : other[pivot] / row[pivot];
      for (let column = 0; column < rows.length; column++) {
        other[column] -= factor * row[column];
        inverse[at][column] -= factor * inverse[pivot][column];
      }
    }
  }
  return Object.values(certified).map((value, at) => value * Math.sqrt(inverse[at][at] / rows[at][at]));
}

test.each(Object.keys(PROBLEMS).flatMap((name) => [1, 5].map((seed) => [name, seed])))(
  "%s, seed %i: sample is right, and calibrate is near or says that it is not",
  async (name, seed) => {
    const [problem, out] = [PROBLEMS[name], path()];
    const [truths, sds] = [Object.values(problem.certified), exactSds(problem)];
    const shifts = ({ parameters }) =>
      Object.values(parameters).map(({ mean }, at) => Math.abs(mean - truths[at]) / sds[at]);
    const calibrated = await t.calibrate(configOf(problem, seed), { out });
    expect(calibrated.cautions.length > 0 || Math.max(...shifts(calibrated)) < 1).toBe(true);
    const sampled = await t.samplePosterior(out, { draws: 1000 });
    expect(Math.max(...shifts(sampled))).toBeLessThan(0.15);
    for (const [at, { sd }] of Object.values(sampled.parameters).entries()) expect(sd / sds[at]).toBeCloseTo(1, 1);
    expect([sampled.cautions, calibrated.model_runs + sampled.new_runs <= 1000]).toEqual([[], true]);
  },
);

test.each([1, 2])("a match with seed %i keeps the top of a narrow peak", async (seed) => {
  const { match } = await t.matchHistory({ ...configOf(PROBLEMS.Eckerle4, seed), method: { candidates: 1000 } });
  expect(match.isPlausible([PROBLEMS.Eckerle4.certified, { b1: 9, b2: 15, b3: 450 }])).toEqual([true, false]);
});

test("a banana has its exact marginals", async () => {
  const out = path();
  const parameters = { a: { bounds: [-10, 10] }, b: { bounds: [-10, 40] } };
  await t.calibrate(
    {
      model: ({ a, b }) => [a, b - a * a],
      parameters,
      observations: new t.Observation({ values: [1, 0], noise: [1, 0.01] }),
    },
    { out },
  );
  const { a, b } = (await t.samplePosterior(out)).parameters;
  // a is Normal(1, 1), and b its square.
  expect([a.mean, a.sd, b.mean / 2, b.sd / Math.sqrt(6.01)]).toEqual(Array(4).fill(expect.closeTo(1, 1)));
});

test("sample and predict find the model from the folder, also after a move, and will not run one that was edited", () => {
  const project = lineProject(path());
  expect(terrella(["calibrate", project.config, "--out", project.out]).status).toBe(0);
  const moved = path();
  renameSync(project.folder, moved);
  const out = join(moved, "out");
  const sampled = terrella(["sample", out, "--draws", "500", "--new-runs", "120"]);
  expect(sampled.stderr).toContain("Up to 120 new runs");
  expect(readJson(out, "posterior.json")).toMatchObject({
    check: { holds: true },
    parameters: { slope: { mean: expect.closeTo(1.96, 1) } },
  });
  expect(terrella(["predict", out, "--runs", "20", "--id", "10"]).stdout).toMatch(
    /10 +unobserved +20\.\d.*hold 4 of the 4/s,
  );
  for (const [command, ...flags] of [["screen"], ["sensitivity", "--runs", "20"]])
    expect(terrella([command, join(moved, "calibration.toml"), "--out", path(), ...flags]).stdout).toMatch(
      /intercept.*\nslope/,
    );

  cpSync(packageFile("test/fixtures/format-1-calibration/line.mjs"), join(moved, "line.mjs"));
  expect(terrella(["sample", out, "--new-runs", "9"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("has been edited"),
  });
  expect(terrella(["sample", out, "--draws", "500"]).stderr).toContain("No new runs will be made");
});

test("a folder of the released format gets new runs once it is told of its model", async () => {
  const folder = path();
  cpSync(packageFile("test/fixtures/format-1-calibration"), folder, { recursive: true });
  const { check, parameters } = await t.samplePosterior(join(folder, "calibrated"), {
    config: join(folder, "line.toml"),
    draws: 500,
  });
  expect([check.holds, parameters.slope.mean]).toEqual([true, expect.closeTo(2, 1)]);
});

test("Ctrl-C breaks into a computation that would take hours", async () => {
  const project = lineProject(path(), { method: "runs_per_wave = 10\ncandidates = 100000000" });
  const { child, ended } = startTerrella(["match", project.config, "--out", project.out]);
  await waitFor(() => existsSync(join(project.out, "wave_000", "member_010", "result.json")));
  await pause(1000);
  child.kill("SIGINT");
  expect((await ended).status).toBe(130);
  expect(readFileSync(join(project.out, "calibration.json"), "utf8")).toContain('"match"');
});
