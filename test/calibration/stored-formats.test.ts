import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { calibrate, loadEmulator, matchHistory, samplePosterior } from "../../experiments/calibration/index.js";
import { packageFile } from "../../src/io/package-files.js";
import { readJson, scratch } from "../support/files.js";

const { path } = scratch();

/** A line through (0, 1), (1, 3) and (2, 5), whose model notes each call. */
function stored() {
  const folder = path();
  cpSync(packageFile("test/fixtures/format-1-calibration"), folder, { recursive: true });
  return {
    folder,
    config: join(folder, "line.toml"),
    calls: () => readFileSync(join(folder, "calls.log"), "utf8").split("\n").length - 1,
  };
}

test("a calibration of format 1 is carried on without repeating a member, and sampled", async () => {
  const { folder, config, calls } = stored();
  const out = join(folder, "calibrated");
  const before = readJson(out, "result.json");
  const { misfit } = await calibrate(config, { out, changes: { method: { iterations: 3 } }, warn: () => {} });
  expect(misfit.slice(0, 2)).toEqual(before.misfit.map((value) => expect.closeTo(value, 6)));
  // One more iteration, and the two runs that check the answer.
  expect(calls()).toBe(6 + 2);
  expect((await samplePosterior(out, { draws: 500, newRuns: 0 })).parameters.slope.mean).toBeCloseTo(2, 1);
});

test("a history match of format 1 goes on to another wave", async () => {
  const { folder, config, calls } = stored();
  const { match } = await matchHistory(config, {
    out: join(folder, "matched"),
    changes: { method: { waves: 2 } },
    warn: () => {},
  });
  expect(calls()).toBe(8);
  expect(
    match.isPlausible([
      [2, 1],
      [3, 1],
    ]),
  ).toEqual([true, false]);
});

test("emulators of format 1 predict what they did", () => {
  const folder = packageFile("test/fixtures/format-1-calibration");
  const expected = readJson(folder, "predictions.json");
  expect(readdirSync(join(folder, "emulators"))).toHaveLength(7);
  for (const [name, values] of Object.entries(expected)) {
    const { mean, variance } = loadEmulator(join(folder, "emulators", `${name}.json`)).predict([[0.3, 0.6]]);
    expect([...mean.getRow(0), ...variance.getRow(0)]).toEqual(values.map((value) => expect.closeTo(value, 9)));
  }
});
