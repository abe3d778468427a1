import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { line, TWO_PEAKS } from "../support/calibrations.js";
import { readJson, scratch } from "../support/files.js";

const { path } = scratch();
const quiet = { warn: () => {} };
const short = { draws: 500 };

test("calibrate reports the misfit of the point that it delivers, and sample weighs the peaks that it fell between", async () => {
  const out = path();
  const result = await t.calibrate({ ...TWO_PEAKS, method: { max_runs: 82 } }, { out });
  expect(result.calibrated_misfit).toBeCloseTo(
    TWO_PEAKS.observations.misfit(TWO_PEAKS.model(result.calibrated, [1, 2])),
    6,
  );
  expect([result.prior_misfit, result.model_runs]).toEqual([expect.closeTo(2000, 6), 82]);
  for (const words of ["was forced", "fit poorly", "far better", "b has no effect"])
    expect(result.cautions.join()).toContain(words);

  const { peaks, check, identifiability } = await t.samplePosterior(out, short);
  expect(peaks.map(({ parameters }) => parameters.a.mean).sort()).toEqual([
    expect.closeTo(-2, 1),
    expect.closeTo(2, 1),
  ]);
  expect(peaks[0].weight).toBeLessThan(0.55);
  expect(peaks[0].parameters.a.sd / 0.02236).toBeCloseTo(1, 0);
  expect([check.holds, identifiability.no_effect]).toEqual([true, ["b"]]);
  const { mean } = t.loadEmulator(join(out, "emulator.json")).predict([
    [0.53, 0],
    [-0.53, 0],
  ]);
  // The 70.19% point of the range is 2.0194.
  expect(mean.getColumn(0)).toEqual(Array(2).fill(expect.closeTo((2.0194 ** 2 - 4) / 0.2, 1)));
});

test("a stochastic model's scatter counts once, whether or not the errors hold it", async () => {
  const model = ({ a }, _ids, { seed }) => [a + new t.Random(seed).normal()];
  for (const [includes_variability, sd] of [
    [true, 1],
    [false, Math.SQRT2],
  ]) {
    const [file, out] = [path(`${sd}.csv`), path()];
    writeFileSync(file, "id,value,sd\ny,3,1");
    await t.calibrate(
      { model, parameters: { a: { prior: "Normal(0, 30)" } }, observations: { file, includes_variability } },
      { out },
    );
    expect(Math.abs((await t.samplePosterior(out, short)).parameters.a.sd / sd - 1)).toBeLessThan(0.15);
  }
});

test("a calibration starts from an earlier posterior, with its correlations", async () => {
  const [first, second] = [path(), path()];
  const at = (x, y) => new t.Observation({ ids: [x], values: [y], noise: 0.01 });
  await t.calibrate({ ...line, observations: at(1, 3) }, { out: first });
  await t.samplePosterior(first, short);
  const model = ({ a, b, c }, ids) => ids.map((x) => a * x + b + 0 * c);
  await t.calibrate(
    { model, prior_from: first, parameters: { c: { bounds: [0, 1] } }, observations: at(3, 7) },
    { out: second, ...quiet },
  );
  const { a, b, c } = (await t.samplePosterior(second, { ...short, newRuns: 0 })).parameters;
  expect([a.mean, a.sd, b.mean, c.sd]).toEqual([
    expect.closeTo(2, 1),
    expect.closeTo(0.0707, 2),
    expect.closeTo(1, 1),
    expect.closeTo(0.289, 1),
  ]);
  await expect(t.calibrate({ ...line, prior_from: path() })).rejects.toThrow("prior_from");
  expect([readJson(second, "posterior.json").new_runs, existsSync(join(second, "sample_runs"))]).toEqual([0, false]);
});
