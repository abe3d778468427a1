import { Matrix, SVD } from "ml-matrix";
import { describe, expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { buildMatrix, meanRow } from "../../src/numerics/linear-algebra/matrix.js";
import { covarianceOf } from "../../src/numerics/linear-algebra/products.js";
import { largestGap, sum } from "../support/arrays.js";
import { errorsFrom, linearGaussian } from "../support/linear-gaussian.js";

function run(problem, options, iterations, spoil = (rows) => rows) {
  const ekp = new t.EnsembleKalmanProcess({ prior: problem.prior, observations: problem.observations, ...options });
  for (
    let i = 0;
    i < iterations && ekp.update(spoil(problem.forward(ekp.getU()).to2DArray(), i), { isLast: i === iterations - 1 });
    i++
  );
  return ekp;
}

const N = 2000;
/** Four standard errors of a variance from N members. */
const SAMPLING = 4 * Math.sqrt(2 / N);
const METHODS = {
  inversion: [{ process: t.inversion(), ensembleSize: N }, 30, SAMPLING],
  transform: [{ process: t.transformInversion(), ensembleSize: N }, 30, SAMPLING],
  "transform in even steps": [{ scheduler: t.constantScheduler(0.25), ensembleSize: N }, 4, SAMPLING],
  unscented: [{ process: t.unscented() }, 45, 1e-8],
  simplex: [{ process: t.unscented({ sigmaPoints: "simplex" }), scheduler: t.constantScheduler(3) }, 25, 1e-8],
  aldi: [{ process: t.sampler(), ensembleSize: N }, 60, SAMPLING],
  eks: [{ process: t.sampler({ variant: "eks" }), ensembleSize: N }, 60, SAMPLING],
  gaussNewton: [{ process: t.gaussNewton(), ensembleSize: N }, 12, SAMPLING],
  "sparse, with room to spare": [{ process: t.sparseInversion({ limit: 100 }), ensembleSize: N }, 30, SAMPLING],
  secFisher: [{ process: t.inversion(), localiser: t.secFisher(), ensembleSize: N }, 30, SAMPLING],
  secNice: [{ process: t.inversion(), localiser: t.secNice(), ensembleSize: N }, 30, 2 * SAMPLING],
};

describe.each(Object.keys(METHODS))("%s", (name) => {
  const [options, iterations, tolerance] = METHODS[name];
  const small = options.ensembleSize ? { ...options, ensembleSize: 12 } : options;

  test("reaches the exact mean and covariance", () => {
    const problem = linearGaussian();
    const ekp = run(problem, options, iterations);
    const { mean, covariance } = errorsFrom(problem, ekp.getUMean(), ekp.getUCov());
    expect(mean).toBeLessThan(tolerance);
    expect(covariance).toBeLessThan(tolerance);
  });

  test("does not depend on the data's units", () => {
    const [plain, scaled] = [1, 1e-7].map((scale) => run(linearGaussian({ scale }), small, 6));
    expect(largestGap(scaled.getU().to1DArray(), plain.getU().to1DArray())).toBeLessThan(1e-7);
    expect(largestGap(scaled.errors, plain.errors)).toBeLessThan(1e-6);
  });

  test.each(["resample", "ignore"])("survives failed members by %s", (failureHandler) => {
    const problem = linearGaussian();
    const bad = [undefined, [0, 0, Number.NaN, 0, 0], [Number.POSITIVE_INFINITY, 0, 0, 0, 0]];
    const ekp = run(problem, { ...small, failureHandler }, 15, (rows, i) => rows.with(i % rows.length, bad[i % 3]));
    expect(ekp.failures.slice(0, 3)).toEqual([[0], [1], [2]]);
    expect(ekp.getG(1).getRow(1).every(Number.isNaN)).toBe(true);
    expect(errorsFrom(problem, ekp.getUMean(), ekp.getUCov()).mean).toBeLessThan(options.ensembleSize ? 2.5 : 0.01);
  });
});

test("transform inversion is exact for its own first ensemble, with more data than members too", () => {
  for (const members of [4, 30]) {
    const problem = linearGaussian({ noiseSd: 1e-3 });
    const start = problem.prior.sample(members);
    const own = new t.Prior([{ name: "u", distribution: t.mvNormal(meanRow(start), covarianceOf(start)) }]);
    const exact = run({ ...problem, prior: own }, { process: t.unscented() }, 70);
    const ekp = run(problem, { initialEnsemble: start }, 60);
    expect(ekp.isFinished).toBe(true);
    expect(sum(ekp.steps)).toBeCloseTo(1, 12);
    const errors = errorsFrom({ mean: exact.getUMean(), covariance: exact.getUCov() }, ekp.getUMean(), ekp.getUCov());
    expect(Math.max(errors.mean, errors.covariance)).toBeLessThan(1e-5);
  }
});

test("ALDI is right with few members, where EKS is too narrow", () => {
  const problem = linearGaussian();
  const [aldi, eks] = ["aldi", "eks"].map((variant) => {
    const ekp = run(
      problem,
      { process: t.sampler({ variant }), ensembleSize: 10, scheduler: t.constantScheduler(0.05) },
      3000,
    );
    const visited = new Matrix(Array.from({ length: 2800 }, (_, i) => ekp.getU(200 + i).to2DArray()).flat());
    return covarianceOf(visited).trace() / problem.covariance.trace();
  });
  expect(Math.abs(aldi - 1)).toBeLessThan(0.12);
  expect(eks).toBeLessThan(0.8);
});

describe("schedulers", () => {
  const residuals = new Matrix([
    [1, 2],
    [3, -1],
    [0, 4],
  ]);
  const progress = { residuals, steps: [], isLast: false };

  test("the misfit controller follows its formula, and ends as asked", () => {
    // F = 2.5, 5, 8, whose variance is 91 / 12.
    const adaptive = Math.sqrt(12 / 91);
    expect(t.dataMisfitScheduler()(progress)).toBeCloseTo(adaptive, 14);
    expect(t.dataMisfitScheduler()({ ...progress, steps: [0.9] })).toBeCloseTo(0.1, 14);
    expect(t.dataMisfitScheduler({ terminateAt: 2 })({ ...progress, steps: [0.1], isLast: true })).toBe(1.9);
    const after = (onTerminate) => t.dataMisfitScheduler({ onTerminate })({ ...progress, steps: [0.75, 0.25] });
    expect([after("stop"), after("continue_fixed")]).toEqual([undefined, 0.25]);
    expect(after("continue")).toBeCloseTo(adaptive, 14);
    expect(() => t.dataMisfitScheduler()({ ...progress, requested: 1 })).toThrow("chooses its own steps");
  });

  test.each([residuals, residuals.transpose()])("the stable step is one over a norm", (rows) => {
    const norm = rows.clone().center("column").mmul(rows.transpose()).div(rows.rows).norm("frobenius");
    expect(t.eksStableScheduler({ numerator: 2, nugget: 0.1 })({ ...progress, residuals: rows })).toBeCloseTo(
      2 / (norm + 0.1),
      13,
    );
  });

  test.each([
    [t.constantScheduler, [0.5, 0.1, 0.5]],
    [t.mutableScheduler, [0.5, 0.1, 0.1]],
  ])("a step that is asked for", (make, expected) => {
    const { forward, ...problem } = linearGaussian();
    const ekp = new t.EnsembleKalmanProcess({ ...problem, scheduler: make(0.5) });
    for (const step of [undefined, 0.1, undefined]) ekp.update(forward(ekp.getU()), { step });
    expect(ekp.steps).toEqual(expected);
  });
});

test.each([t.inversion({ perturbData: false }), t.transformInversion(), t.unscented()])(
  "momentum speeds up $name",
  (process) => {
    const [plain, faster] = [undefined, "nesterov"].map((accelerator) =>
      run(linearGaussian(), { process, accelerator, scheduler: t.constantScheduler(0.002) }, 12).errors.at(-1),
    );
    expect(faster).toBeLessThan(0.7 * plain);
  },
);

test("inflation widens an ensemble by its formula", () => {
  const problem = linearGaussian();
  const covarianceWith = (inflation) =>
    run(problem, { inflation, ensembleSize: N, scheduler: t.constantScheduler(0.5) }, 2).getUCov(1);
  const plain = covarianceWith(undefined);
  expect(
    Matrix.sub(covarianceWith({ multiplicative: 0.4 }), Matrix.div(plain, 0.8))
      .abs()
      .max(),
  ).toBeLessThan(1e-12);
  expect(
    Matrix.sub(covarianceWith({ additive: 0.4 }), plain)
      .div(0.25)
      .sub(problem.prior.covariance)
      .abs()
      .max(),
  ).toBeLessThan(0.25);
  expect(() => covarianceWith({ additive: 2 })).toThrow("Give one from 0 to under 2");
});

describe("with 40 parameters, each observed once, and 10 members", () => {
  const truth = Array.from({ length: 40 }, (_, i) => Math.sin(i));
  const problem = {
    prior: new t.Prior([t.constrainedGaussian("x", 0, 1, -Infinity, Infinity, { repeats: 40 })]),
    observations: new t.Observation({ values: truth, noise: 0.01 }),
    forward: (points) => points,
  };
  const misfit = (localiser) =>
    run(
      problem,
      { process: t.inversion(), ensembleSize: 10, localiser, scheduler: t.constantScheduler(0.01) },
      30,
    ).errors.at(-1);

  test.each(
    Object.entries({
      delta: t.delta(),
      rbf: t.rbf(1),
      sec: t.sec(2, 0.1),
      secFisher: t.secFisher(),
      secNice: t.secNice(),
    }),
  )("%s fits beyond the ensemble's span", (_name, localiser) => {
    expect(misfit(localiser)).toBeLessThan(0.8 * misfit(undefined));
  });

  test("dropout keeps its share of the links, and so leaves the ensemble's span", () => {
    const kept = t.dropout(0.3)({
      correlation: Matrix.ones(50, 50),
      isCross: true,
      members: 10,
      random: new t.Random(1),
    });
    expect(kept.mean()).toBeCloseTo(0.3, 1);
    const rank = (localiser) => {
      const ekp = run(problem, { process: t.inversion(), ensembleSize: 10, localiser }, 1);
      return new SVD(new Matrix([...ekp.getU(0).to2DArray(), ...ekp.getU(1).to2DArray()]).transpose()).diagonal.filter(
        (value) => value > 1e-8,
      ).length;
    };
    expect([rank(undefined), rank(t.dropout(0.5))]).toEqual([10, 20]);
  });

  test("a localiser that changes nothing gives the plain update, with correlated noise and sigma points too", () => {
    for (const process of [t.inversion({ perturbData: false }), t.unscented()]) {
      const [plain, localised] = [undefined, t.sec(0)].map((localiser) =>
        run(linearGaussian(), { process, localiser }, 3).getU().to1DArray(),
      );
      expect(largestGap(localised, plain)).toBeLessThan(1e-9);
    }
  });
});

test("sparse inversion finds the few parameters that matter, from too few data", () => {
  const random = new t.Random(4);
  const slopes = buildMatrix(12, 9, () => random.normal());
  const truth = [0, 0, 2, 0, 0, 0, 0, -1, 0, 0, 0, 0];
  const forward = (points) => points.mmul(slopes);
  const problem = {
    forward,
    prior: new t.Prior([t.constrainedGaussian("x", 0, 1, -Infinity, Infinity, { repeats: 12 })]),
    observations: new t.Observation({ values: forward(new Matrix([truth])).getRow(0), noise: 1e-4 }),
  };
  const [sparse, plain] = [t.sparseInversion({ limit: 3, threshold: 1e-3 }), t.inversion()].map((process) =>
    run(problem, { process, ensembleSize: 40, scheduler: t.constantScheduler() }, 3),
  );
  expect(Math.max(...sparse.getU().abs().sum("row"))).toBeLessThan(3 + 1e-9);
  expect(largestGap(sparse.getUMean(), truth)).toBeLessThan(0.05);
  expect(largestGap(plain.getUMean(), truth)).toBeGreaterThan(0.15);
});

test("an L2 weight is a datum of zero", () => {
  const prior = new t.Prior([{ name: "x", distribution: t.normal(0, 1), L2: 2 }]);
  const ekp = run(
    { prior, observations: new t.Observation({ values: [4], noise: 1 }), forward: (points) => points },
    { process: t.unscented() },
    50,
  );
  expect(ekp.getPhiMean().x).toBeCloseTo(1, 9);
  expect(ekp.getUCov().get(0, 0)).toBeCloseTo(0.25, 9);
});

test("an epoch of minibatches equals one update with all the data", () => {
  const prior = new t.Prior([{ name: "x", distribution: t.mvNormal([0, 0], Matrix.eye(2)) }]);
  const parts = [1, 2, 3, 4, 5].map((x) => new t.Observation({ ids: [x], values: [2 * x - 1], noise: x }));
  const [batched, whole] = [t.randomMinibatcher(2), undefined].map((batcher) => {
    const ekp = new t.EnsembleKalmanProcess({
      prior,
      observations: new t.ObservationSeries(parts, batcher),
      scheduler: t.constantScheduler(),
    });
    while (ekp.iteration < ekp.observations.batchesPerEpoch)
      ekp.update(ekp.members().map(({ x }) => ekp.observation.ids.map((id) => x[0] * id + x[1])));
    return ekp;
  });
  expect(batched.iteration).toBe(3);
  expect(largestGap(batched.getUMean(), whole.getUMean())).toBeLessThan(1e-10);
});

test.each([
  [{ process: t.unscented(), ensembleSize: 10 }, undefined, "has 7 members here"],
  [{ localiser: t.delta() }, undefined, "takes no localiser"],
  [{ ensembleSize: 1 }, undefined, "Give 2 to"],
  [{}, (rows) => rows.slice(1), "Give a row for each of the 30 members"],
  [{}, (rows) => rows.map((row, j) => (j > 0 ? undefined : row)), "Only 1 of the 30"],
  [{}, (rows) => rows.with(0, [1e200, 0, 0, 0, 0]), "overflowed"],
])("bad use %# is refused", (options, spoil, message) => {
  expect(() => run(linearGaussian(), options, 2, spoil)).toThrow(message);
});
