import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { convergenceOf } from "../../src/calibration/mcmc/convergence.js";
import { meanRow } from "../../src/numerics/linear-algebra/matrix.js";
import { covarianceOf } from "../../src/numerics/linear-algebra/products.js";
import { readJson, readVariable, scratch, terrella } from "../support/files.js";
import { errorsFrom, linearGaussian } from "../support/linear-gaussian.js";

const { path } = scratch();

describe.each([0.5, 1e-3])("with a noise of %d", (noiseSd) => {
  const problem = linearGaussian({ noiseSd });
  const { prior, observations, forward } = problem;

  test.each(["random_walk", "pcn"])("%s recovers the exact posterior", (sampler) => {
    const logLikelihood = (points) =>
      forward(points)
        .to2DArray()
        .map((outputs) => -observations.misfit(outputs) / 2);
    const { draws, rHat, effectiveSize, acceptance } = t.runChains({ prior, logLikelihood, sampler, draws: 3000 });
    const all = new Matrix(draws.flatMap((chain) => chain.to2DArray()));
    const { mean, covariance } = errorsFrom(problem, meanRow(all), covarianceOf(all));
    expect(mean).toBeLessThan(0.1);
    expect(covariance).toBeLessThan(0.12);
    expect(Math.max(...rHat)).toBeLessThan(1.02);
    expect(Math.min(...effectiveSize)).toBeGreaterThan(1000);
    expect(acceptance).toBeGreaterThan(0.2);
  });

  test("calibrate and then sample does so through the emulator", async () => {
    const out = path();
    const model = ({ u }) => forward(new Matrix([u])).getRow(0);
    await t.calibrate(
      { model, parameters: prior, observations, method: { ensemble_size: 12, iterations: 20 } },
      { out },
    );
    for (const sampler of ["random_walk", "pcn"]) {
      const { parameters, cautions } = await t.samplePosterior(out, { sampler, draws: 1500, runs: 100 });
      for (const [at, variance] of problem.covariance.diag().entries()) {
        expect(Math.abs(parameters.u.mean[at] - problem.mean[at]) / Math.sqrt(variance)).toBeLessThan(0.2);
        expect(Math.abs(parameters.u.sd[at] / Math.sqrt(variance) - 1)).toBeLessThan(0.15);
      }
      expect(cautions).toEqual([]);
    }
  });
});

test.each(["random_walk", "pcn"])("%s samples a prior that is not Gaussian", (sampler) => {
  const prior = new t.Prior([{ name: "x", distribution: t.gamma(2, 3) }]);
  // Gamma(2, 3) times exp(-x / 6) is Gamma(2, 2).
  const all = new Matrix(
    t
      .runChains({ prior, sampler, logLikelihood: (points) => points.getColumn(0).map((x) => -x / 6) })
      .draws.flatMap((chain) => chain.to2DArray()),
  );
  expect(all.mean() / 4).toBeCloseTo(1, 1);
  expect(all.variance() / 8).toBeCloseTo(1, 0);
});

test("the effective size of an autoregression is exact, and R-hat sees chains that differ in place or width", () => {
  const random = new t.Random(1);
  const chain = (shift = 0, width = 1) => {
    let x = random.normal();
    return Float64Array.from({ length: 10000 }, () => {
      x = 0.8 * x + 0.6 * random.normal();
      return shift + width * x;
    });
  };
  const { rHat, effectiveSize } = convergenceOf([chain(), chain(), chain(), chain()]);
  expect(effectiveSize / (40000 / 9)).toBeCloseTo(1, 0.8);
  expect(rHat).toBeLessThan(1.01);
  expect(convergenceOf([chain(), chain(1)]).rHat).toBeGreaterThan(1.1);
  expect(convergenceOf([chain(), chain(0, 4)]).rHat).toBeGreaterThan(1.1);
});

test("the command samples a folder of minibatches, and the same calibration's history file", async () => {
  const [batched, whole] = [path(), path()];
  const data = { 0: [1.1, 0.1], 1: [2.9, 0.1], 2: [5.1, 0.1], 3: [6.9, 0.1] };
  const model = new t.FunctionLink(({ slope, intercept }, ids) => ids.map((x) => slope * x + intercept), {
    parameters: { slope: [0, 5], intercept: [-5, 5, 1] },
    data,
  });
  await t.calibrate(
    { model, observations: { minibatch_size: 2 }, method: { step: 0.3, iterations: 8, ensemble_size: 12 } },
    { out: batched },
  );
  await t.calibrate({ model, method: { ensemble_size: 12 } }, { out: whole });
  for (const [source, out] of [
    [batched, batched],
    [join(whole, "history.nc"), join(whole, "history_posterior")],
  ]) {
    const { status, stdout, stderr } = terrella(["sample", source, "--draws", "1000", "--json"]);
    expect([status, stderr]).toEqual([0, expect.stringContaining("held-out runs")]);
    expect(JSON.parse(stdout)).toEqual(readJson(out, "posterior.json"));
    const { mean, sd } = JSON.parse(stdout).parameters.slope;
    expect(Math.abs(mean - 1.96)).toBeLessThan(0.01);
    expect(Math.abs(sd / 0.0447 - 1)).toBeLessThan(0.15);
    expect((await readVariable(join(out, "posterior.nc"), "phi")).shape).toEqual([8, 1000, 2]);
    expect(readFileSync(join(out, "artifacts", "posterior.html"), "utf8")).toContain("Corner plot");
  }
  expect(terrella(["sample", path()])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is not a calibration's folder"),
  });
});
