// A result is right, or says that it may not be.
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { scratch } from "../support/files.js";

const { path } = scratch();
const QUICK = { draws: 800, chains: 4 };

async function calibrated(formula, bounds, value, sd) {
  const out = path();
  const observations = new t.Observation({ values: [value], noise: sd * sd });
  const model = (values) => [formula(values.a)];
  await t.calibrate({ model, parameters: { a: { bounds } }, observations, method: { iterations: 3 } }, { out });
  return out;
}
const unequalPeaks = () => calibrated((a) => (a < 0 ? -3 * a : 0.6 * a), [-6, 6], 3, 0.1);

test("a search for peaks that is cut short says so, and keeps those of the stored runs", async () => {
  const { cautions, parameters } = await t.samplePosterior(await unequalPeaks(), { ...QUICK, newRuns: 20 });
  expect(cautions.join()).toContain("cut short");
  expect(Math.abs(parameters.a.mean - 4)).toBeLessThan(0.5);
});

test("a named emulator does not borrow the local one's check", async () => {
  const { cautions, check } = await t.samplePosterior(await unequalPeaks(), { ...QUICK, emulator: "glm" });
  expect(check).toBeUndefined();
  expect(cautions.join()).toContain("glm gives another posterior of a");
});

test("changes to a finished calibration's problem are refused", async () => {
  const out = await unequalPeaks();
  for (const changes of [{ model: { discrepancy: 2 } }, { parameters: { a: { bounds: [0, 6] } } }])
    for (const command of [t.samplePosterior, t.predictPosterior])
      await expect(command(out, { changes })).rejects.toThrow("Give it to terrella calibrate");
});

test("held-out data gain the discrepancy", async () => {
  const [out, observations] = [path(), new t.Observation({ ids: ["x", "y"], values: [1, 3], noise: 0.01 })];
  const config = { model: ({ a }) => [a, 1], parameters: { a: { bounds: [0, 2] } }, observations };
  const changes = { model: { discrepancy: 2 }, observations: { hold_out: ["y"] } };
  expect((await t.calibrate(config, { out, changes })).held_out.misfit).toBeCloseTo(4 / 4.01);
  expect((await t.predictPosterior(out, { runs: 4 })).outputs[1].observed.sd).toBeCloseTo(Math.sqrt(4.01));
});

test("scattered fill values do not fail the check", async () => {
  const out = await calibrated((a) => (Math.abs(1e9 * a) % 1 < 0.12 ? -9999 : a), [0, 4], 2, 0.1);
  const { check, parameters } = await t.samplePosterior(out, QUICK);
  expect(check.holds).toBe(true);
  expect(parameters.a.sd).toBeCloseTo(0.1, 1);
});

test("each of seven peaks is reported", async () => {
  const { peaks } = await t.samplePosterior(await calibrated(Math.sin, [0, 20], 0.5, 0.05), { ...QUICK, newRuns: 600 });
  expect(peaks).toHaveLength(7);
});

const matched = (model, values, method = {}, seed = 1) =>
  t.matchHistory({
    seed,
    model,
    parameters: { a: { bounds: [0, 10] }, b: { bounds: [0, 10] } },
    observations: new t.Observation({ values, noise: 0.01 }),
    method: { candidates: 3000, ...method },
  });

test.each([1, 2, 6])("a match keeps the region in a narrow bump, or says that it may not, seed %i", async (seed) => {
  const model = ({ a, b }) => [a + 2 * Math.exp(-((a - 6) ** 2 + (b - 5) ** 2) / 0.5), b + 0.2 * a];
  const { match, cautions } = await matched(model, [7.8, 6.2], {}, seed);
  expect(match.isPlausible([[6, 5]])[0] || cautions.join().includes("narrower than the runs")).toBe(true);
});

test("a match of a smooth model has no cautions", async () => {
  const model = ({ a, b }) => [10 * Math.sin(a / 9) + (a * b) / 30, b + 0.2 * a];
  expect((await matched(model, [7.8, 6.2])).cautions).toEqual([]);
});

test("a match whose search finds no good fit says so", async () => {
  const model = ({ a, b }) => [Math.sin(3 * a) * Math.cos(3 * b), a];
  const { cautions } = await matched(model, [1.27, 5], { waves: 1 });
  expect(cautions.join()).toContain("The search found no run that fits");
});

test("a match that is still shrinking fast advises more waves", async () => {
  const { cautions } = await t.matchHistory({
    model: ({ a, b }) => [1, 2, 4].map((time) => a * Math.exp(-b * time)),
    parameters: { a: { bounds: [0, 1000] }, b: { bounds: [0, 20] } },
    observations: new t.Observation({ values: [6.1, 3.6, 1.4], noise: 0.04 }),
  });
  expect(cautions.join()).toContain("The last wave kept only");
});
