import { readFileSync, writeFileSync } from "node:fs";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { basisFor } from "../../src/calibration/emulators/basis.js";
import { fitEncoders } from "../../src/calibration/emulators/encoders.js";
import { gpModel } from "../../src/calibration/emulators/gaussian-process.js";
import { negativeLogLikelihood } from "../../src/calibration/emulators/gp-likelihood.js";
import { buildMatrix, meanRow } from "../../src/numerics/linear-algebra/matrix.js";
import { columnProducts, covarianceOf } from "../../src/numerics/linear-algebra/products.js";
import { largestGap } from "../support/arrays.js";
import { scratch } from "../support/files.js";
import { FUNCTIONS, heldOut, runsOf } from "../support/test-functions.js";

const { path } = scratch();
const warn = () => {};
const gap = (a, b) => Matrix.sub(a, b).abs().max();
const TOOLS = {
  matern: t.gaussianProcess(),
  "squared exponential": t.gaussianProcess({ kernel: "squared_exponential" }),
  "scalar features": t.scalarRandomFeatures({ features: 250 }),
  "vector features": t.vectorRandomFeatures({ features: 250, seed: 2 }),
  glm: t.glm({ degree: 2 }),
  "glm with a GP": t.glmWithGp({ degree: 2 }),
  "Bayes linear": t.bayesLinear(),
};

describe.each(Object.keys(TOOLS))("%s", (name) => {
  const tool = TOOLS[name];

  test.each(Object.keys(FUNCTIONS))("covers 88 to 99 in 100 new points of %s", (kind) => {
    const { coverage } = heldOut(
      t.Emulator.fit({ ...runsOf(FUNCTIONS[kind], 200, 1), tool, warn }),
      runsOf(FUNCTIONS[kind], 1000, 2),
    );
    expect(coverage).toBeGreaterThanOrEqual(0.88);
    expect(coverage).toBeLessThanOrEqual(0.99);
  });

  test("takes repeated points, constant inputs and outputs, and failed runs; and is the same once saved", () => {
    const some = runsOf(FUNCTIONS.branin, 30, 1).inputs.map(([x, y]) => [x, y, 4]);
    const inputs = [...some, ...some.slice(0, 10)];
    const outputs = inputs
      .map(([x, y]) => [1e-9 * (x * y + x), 7, 0])
      .with(3, undefined)
      .with(4, [Number.NaN, 7, 0]);
    const emulator = t.Emulator.fit({ inputs, outputs, tool, warn });
    const { mean, variance } = emulator.predict([[2, 6, 4]], { addScatter: true });
    expect(largestGap([1e9 * mean.get(0, 0), mean.get(0, 1), mean.get(0, 2)], [14, 7, 0])).toBeLessThan(0.5);
    expect(variance.get(0, 1)).toBeLessThan(1e-10);
    const file = path("emulator.json");
    t.saveEmulator(file, emulator);
    const loaded = t.loadEmulator(file);
    expect(loaded.predict([[2, 6, 4]], { addScatter: true })).toMatchObject({ mean, variance });
    expect(loaded.validation).toEqual(emulator.validation);
  });
});

test.each(["squared_exponential", "matern32", "matern52"])(
  "the gradient with %s equals its finite differences",
  (kernel) => {
    const { inputs, outputs } = runsOf(FUNCTIONS.ishigami, 25, 1);
    const training = { inputs: new Matrix(inputs), outputs: Float64Array.from(outputs.flat()) };
    const likelihood = negativeLogLikelihood(gpModel(training, kernel, basisFor(training.inputs, [[], [0]])));
    const at = (logs) =>
      likelihood({ variance: Math.exp(logs[0]), noise: Math.exp(logs[1]), lengths: logs.slice(2).map(Math.exp) });
    const logs = [2, -1, 0.3, 0, 0.8];
    const differences = logs.map(
      (value, k) => (at(logs.with(k, value + 1e-5)).value - at(logs.with(k, value - 1e-5)).value) / 2e-5,
    );
    expect(largestGap(at(logs).gradient, differences)).toBeLessThan(1e-6);
  },
);

test("a GP learns the noise, and heeds each point's own", () => {
  const runs = runsOf(FUNCTIONS.branin, 150, 3);
  const learned = t.Emulator.fit(runs);
  const scatter = learned.predict([[0, 5]], { addScatter: true }).variance.sub(learned.predict([[0, 5]]).variance);
  expect(Math.sqrt(scatter.get(0, 0))).toBeCloseTo(2, 0);
  const outputs = runs.outputs.map(([value], row) => [value + (row % 5 === 0 ? 100 : 0)]);
  const errorWith = (variances) =>
    heldOut(t.Emulator.fit({ ...runs, outputs, variances, warn }), runsOf(FUNCTIONS.branin, 200, 4, 0)).error;
  expect(errorWith(outputs.map((_, row) => [row % 5 === 0 ? 1e4 : 4]))).toBeLessThan(errorWith(undefined) / 5);
});

test("the Bayes linear emulator finds the active inputs", () => {
  const { inputs } = runsOf(FUNCTIONS.friedman, 60, 1);
  const emulator = t.Emulator.fit({
    inputs,
    outputs: inputs.map((x) => [x[0] * x[3] + Math.sin(3 * x[3])]),
    tool: t.bayesLinear(),
  });
  expect(emulator.parts.regressor.parts[0].hyperparameters.lengths.map((length) => length > 0)).toEqual([
    true,
    false,
    false,
    true,
    false,
  ]);
});

test("vector features learn the correlation of their outputs' noise", () => {
  const random = new t.Random(1);
  const { inputs } = runsOf(FUNCTIONS.branin, 3000, 1);
  const outputs = inputs.map(([x, y]) =>
    [random.normal(), random.normal()].map((_, at, [a, b]) =>
      at === 0 ? 10 * Math.sin(x / 2) + a : x * y - 1.6 * a + 1.2 * b,
    ),
  );
  const covariance = t.Emulator.fit({ inputs, outputs, tool: t.vectorRandomFeatures({ features: 100 }) })
    .predict([[1, 5]], { addScatter: true })
    .covariance(0);
  expect(
    gap(covariance, [
      [1, -1.6],
      [-1.6, 4],
    ]),
  ).toBeLessThan(0.25);
  expect(() => t.Emulator.fit({ inputs, outputs })).toThrow(
    "limited to 2000 runs, and there are 3000. Use random features",
  );
});

test("an emulator of noise says that it cannot be trusted", () => {
  const warnings = [];
  const { validation } = t.Emulator.fit({
    ...runsOf({ ...FUNCTIONS.friedman, at: () => 0 }, 100, 1),
    warn: (message) => warnings.push(message),
  });
  expect(validation).toMatchObject({ heldOut: 20, relativeError: [expect.closeTo(1, 0)] });
  expect(warnings).toEqual([expect.stringContaining("cannot be trusted: its held-out error")]);
  const overconfident = t.gaussianProcess({ hyperparameters: { variance: 1e-4, lengths: [1, 1], noise: 1e-6 } });
  expect(
    t.Emulator.fit({ ...runsOf(FUNCTIONS.branin, 50, 1), tool: overconfident, warn }).validation.warning,
  ).toContain("intervals hold only");
});

describe("encoders", () => {
  const random = new t.Random(2);
  const x = buildMatrix(200, 3, () => random.normal())
    .mmul(
      new Matrix([
        [1, 0.5, 0],
        [0, 2, 0],
        [0, 1, 0.01],
      ]),
    )
    .add(3);
  const y = x
    .mmul(
      new Matrix([
        [1, 2, 0, 1],
        [0, 0, 0, 0],
        [0, 0, 0, 0],
      ]),
    )
    .add(buildMatrix(200, 4, () => 0.1 * random.normal()));
  const given = new Matrix([
    [2, 1, 0],
    [1, 2, 0],
    [0, 0, 1e-12],
  ]);
  const encoding = (...encoders) =>
    fitEncoders(
      encoders.map((encoder) => [encoder, "in"]),
      { in: x, out: y },
      { in: () => given },
    ).in;

  test.each([
    [t.minMax()],
    [t.quartiles()],
    [t.zScore()],
    [t.decorrelateSample()],
    [t.decorrelateGiven()],
    [t.canonicalCorrelation()],
    [t.quartiles(), t.decorrelateGiven(), t.minMax()],
  ])("schedule %# decodes what it encodes, and treats covariances as it does data", (...encoders) => {
    const own = encoding(...encoders);
    const encoded = own.encode(x);
    expect(gap(own.decode(encoded), x)).toBeLessThan(1e-7);
    expect(
      gap(own.encodeCovariance(covarianceOf(x)), covarianceOf(encoded)) / covarianceOf(encoded).max(),
    ).toBeLessThan(1e-9);
    expect(gap(own.decodeCovariance(covarianceOf(encoded)), covarianceOf(x))).toBeLessThan(1e-7);
  });

  test("each gives what its name says", () => {
    const sorted = (encoder) =>
      encoding(encoder)
        .encode(x)
        .getColumn(1)
        .sort((a, b) => a - b);
    expect([sorted(t.minMax())[0], sorted(t.minMax())[199]]).toEqual([0, expect.closeTo(1, 14)]);
    expect(sorted(t.quartiles())[149] - sorted(t.quartiles())[50]).toBeCloseTo(1, 1);
    expect(largestGap(meanRow(encoding(t.zScore()).encode(x)), 0)).toBeLessThan(1e-12);
    expect(gap(covarianceOf(encoding(t.decorrelateSample()).encode(x)), Matrix.eye(3))).toBeLessThan(1e-9);
    expect(gap(encoding(t.zScore(), t.decorrelateGiven()).encodeCovariance(given), Matrix.eye(3))).toBeLessThan(1e-9);
    expect(encoding(t.decorrelateSample({ retain: 0.99 })).encode(x).columns).toBe(2);
    const leading = encoding(t.canonicalCorrelation({ retain: 0.9 })).encode(x);
    expect(leading.columns).toBe(1);
    expect(Math.abs(columnProducts(leading, encoding(t.zScore()).encode(x)).get(0, 0) / 199)).toBeCloseTo(1, 3);
  });

  test("predictions agree in plain and encoded space, with and without the observations' noise", () => {
    const observationNoise = Matrix.eye(4).add(0.5);
    const emulator = t.Emulator.fit({ inputs: x, outputs: y, observationNoise, tool: t.glm() });
    const { inputs, outputs } = emulator.encodings;
    const point = new Matrix([[3, 4, 3]]);
    const [plain, noisy] = [false, true].map((addObservationNoise) => emulator.predict(point, { addObservationNoise }));
    const encoded = emulator.predict(inputs.encode(point), { encoded: "in_and_out", addObservationNoise: true });
    expect(gap(plain.mean, [[3, 6, 0, 3]])).toBeLessThan(0.5);
    expect(gap(outputs.decode(encoded.mean), plain.mean)).toBeLessThan(1e-12);
    expect(gap(noisy.covariance(0).sub(plain.covariance(0)), observationNoise)).toBeLessThan(1e-12);
    expect(gap(outputs.decodeCovariance(encoded.covariance(0)), noisy.covariance(0))).toBeLessThan(1e-12);
    expect(largestGap(noisy.variance.getRow(0), noisy.covariance(0).diag())).toBeLessThan(1e-12);
  });

  test("what truncation drops stays in the variance, and a forward map has none", () => {
    const truncated = t.Emulator.fit({
      inputs: x,
      outputs: y,
      tool: t.glm(),
      encoders: [[t.decorrelateSample({ most: 1 }), "out"]],
    });
    expect(truncated.predict([[3, 3, 3]]).variance.get(0, 2)).toBeCloseTo(0.01, 2);
    const exact = t.Emulator.fit({
      inputs: x,
      outputs: y,
      warn,
      tool: t.forwardMap(([a]) => [a, 2 * a, 0, a]),
      encoders: [[t.decorrelateSample(), "in_and_out"]],
    });
    expect(gap(exact.predict([[5, 0, 0]]).mean, [[5, 10, 0, 5]])).toBeLessThan(1e-9);
    expect(exact.predict([[5, 0, 0]]).variance.max()).toBe(0);
    expect(() => t.saveEmulator(path(), exact)).toThrow("cannot be saved");
  });
});

test("a file from a later version, or one that is not an emulator, is refused", () => {
  const file = path("emulator.json");
  t.saveEmulator(file, t.Emulator.fit({ ...runsOf(FUNCTIONS.branin, 20, 1), tool: t.glm(), warn }));
  writeFileSync(file, readFileSync(file, "utf8").replace('"format_version":1', '"format_version":2'));
  expect(() => t.loadEmulator(file)).toThrow("Upgrade Terrella");
  writeFileSync(file, "{}");
  expect(() => t.loadEmulator(file)).toThrow("is not an emulator");
});
