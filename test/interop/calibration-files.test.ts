import { join } from "node:path";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { openNetcdf } from "../../experiments/index.js";
import { largestGap } from "../support/arrays.js";
import { scratch } from "../support/files.js";
import { referenceData } from "./tools.js";

const { path } = scratch();

test.each(["ent-det", "ent-det-tked-tkee-stab"])(
  "inversion repeats every update of the %s calibration",
  async (name) => {
    const file = await openNetcdf(referenceData("edmf", `${name}-calibration.nc`));
    const [iterations, members, size] = file.variable("u").shape;
    const slice = (variable, iteration, columns) =>
      t.Matrix.from1DArray(members, columns, [
        ...file.variable(variable).read([iteration, 0, 0], [1, members, columns]),
      ]);
    const ekp = new t.EnsembleKalmanProcess({
      prior: new t.Prior([t.constrainedGaussian("u", 0, 1, -Infinity, Infinity, { repeats: size })]),
      observations: new t.Observation({
        values: file.variable("y").read(),
        noise: t.Matrix.from1DArray(42, 42, [...file.variable("Gamma_scaled").read()]),
      }),
      initialEnsemble: slice("u", 0, size),
      process: t.inversion({ perturbData: false }),
      scheduler: t.constantScheduler(),
    });
    for (let iteration = 1; iteration < iterations; iteration++) {
      ekp.update(slice("g", iteration - 1, 42));
      expect(largestGap(ekp.getU().to1DArray(), slice("u", iteration, size).to1DArray())).toBeLessThan(1e-10);
    }
    expect(ekp.iteration).toBe(10);
    file.close();
  },
);

test("EnsembleKalmanProcesses' file of priors is read, and members are written from it", () => {
  const { prior, fixed } = t.readPriorFile(referenceData("formats", "uq_test_parameters.toml"));
  expect([...prior.slices.values()].map((slice) => slice.length)).toEqual([1, 1, 4, 2, 4, 3, 3, 3, 1, 3, 3]);
  expect(prior.parameters.slice(0, 3).map(({ L1, L2 }) => [L1, L2])).toEqual([
    [1.5, undefined],
    [undefined, undefined],
    [undefined, 1.1],
  ]);
  expect(prior.mean[prior.slices.get("uq_param_9")[0]]).toBeCloseTo(4, 3);
  expect(Object.keys(fixed)).toHaveLength(6);
  const root = path();
  const paths = t.saveParameterEnsemble(
    root,
    1,
    prior
      .sample(2)
      .to2DArray()
      .map((point) => prior.valuesAt(point)),
    fixed,
  );
  expect(paths[1]).toBe(join(root, "iteration_001", "member_002", "parameters.toml"));
  expect(() => t.readPriorFile(paths[1])).toThrow("There are 0 numbers to calibrate");
});

test("PRISM's files are read", () => {
  expect(t.readRangeFile(referenceData("formats", "parameters_gaussian.txt"))[2]).toEqual({
    name: "C1",
    lower: 0,
    upper: 5,
    estimate: 2,
  });
  expect(t.readDataFile(referenceData("formats", "data_gaussian.txt")).map(({ id, value }) => [id, value])).toEqual([
    [3, 3],
    [5, 5],
    [7, 3],
  ]);
});
