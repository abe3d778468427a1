import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { priorFromTables, priorToTables } from "../../src/calibration/priors/prior-tables.js";
import { covarianceOf } from "../../src/numerics/linear-algebra/products.js";
import { largestGap } from "../support/arrays.js";

/** By the midpoint rule, about `centre`, which keeps the digits of a narrow distribution. */
function physicalMoments({ distribution, constraint }, centre) {
  const [mean, sd, step] = [distribution.mean[0], Math.sqrt(distribution.covariance.get(0, 0)), 0.004];
  let [first, second] = [0, 0];
  for (let z = -16 + step / 2; z < 16; z += step) {
    const [weight, x] = [
      (step * Math.exp(-0.5 * z * z)) / Math.sqrt(2 * Math.PI),
      constraint.toPhysical(mean + sd * z) - centre,
    ];
    first += weight * x;
    second += weight * x * x;
  }
  return [first, Math.sqrt(second - first ** 2)];
}

test("constrained_gaussian has the mean and sd that it states, at any scale", () => {
  const power = (min, max) => fc.integer({ min: 10 * min, max: 10 * max }).map((tenths) => 10 ** (tenths / 10));
  const property = fc.property(
    power(-12, 12),
    power(-6, 0),
    power(-5, 0),
    fc.constantFrom("both", "below", "above", "mirrored"),
    (scale, place, width, kind) => {
      const [distance, sd] = [0.5 * place * scale, 0.4 * width * place * scale];
      const [mean, lower, upper] = {
        both: [distance, 0, scale],
        below: [distance, 0, Infinity],
        above: [-distance, -Infinity, 0],
        mirrored: [-distance, -scale, 0],
      }[kind];
      const [miss, found] = physicalMoments(t.constrainedGaussian("x", mean, sd, lower, upper), mean);
      expect(Math.abs(miss / sd)).toBeLessThan(1e-6);
      expect(found / sd).toBeCloseTo(1, 6);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 50 });
  expect(physicalMoments(t.constrainedGaussian("x", 0.5, 0.45, 0, 1), 0.5)[1]).toBeCloseTo(0.45, 6);
});

test.each([
  [0.5, 0.5, 0, 1],
  [0.5, 0.499, 0, 1],
  [0.01, 0.2, 0, 1],
  [2, 0.1, 0, 1],
  [0, 1, 0, Infinity],
  [0.5, 0, 0, 1],
  [0.5, 0.1, 1, 0],
  [Number.NaN, 1, 0, 1],
])("constrained_gaussian(%d, %d, %d, %d) is refused", (...values) => {
  expect(() => t.constrainedGaussian("x", ...values)).toThrow("is not possible");
});

test.each([
  t.noConstraint(),
  t.boundedBelow(2),
  t.boundedAbove(-3),
  t.bounded(-1, 7),
  t.uniformPrior("x", 1, 2).constraint,
])("$expression is its own inverse's inverse, and stays in bounds", ({ toPhysical, toUnconstrained, lower, upper }) => {
  for (const u of [-4, -0.1, 0, 3]) expect(toUnconstrained(toPhysical(u))).toBeCloseTo(u, 9);
  for (const u of [-600, 600]) expect(toPhysical(u) >= lower && toPhysical(u) <= upper).toBe(true);
});

test.each([t.normal(2, 3), t.logNormal(0.1, 0.4), t.gamma(5, 2), t.gamma(1.5, 0.3), t.uniform(-1, 4)])(
  "$expression draws, and integrates, to its moments",
  (distribution) => {
    const prior = new t.Prior([{ name: "x", distribution }]);
    const [mean, sd] = [distribution.mean[0], Math.sqrt(distribution.covariance.get(0, 0))];
    const draws = prior.sample(20000);
    expect(Math.abs(draws.mean() - mean)).toBeLessThan(0.03 * sd);
    expect(draws.standardDeviation() / sd).toBeCloseTo(1, 1);
    const grid = Array.from({ length: 24000 }, (_, i) => mean + sd * (i / 1000 - 8));
    const integral = (f) => grid.reduce((total, u) => total + (f(u) * Math.exp(prior.logDensity([u])) * sd) / 1000, 0);
    expect(integral(() => 1)).toBeCloseTo(1, 2);
    expect(integral((u) => ((u - mean) / sd) ** 2)).toBeCloseTo(1, 2);
  },
);

test("bounds give a prior that is uniform in the physical value", () => {
  const { prior } = priorFromTables({ x: { bounds: [2, 6] } });
  const draws = prior
    .toPhysical(prior.sample(20000))
    .to1DArray()
    .sort((a, b) => a - b);
  expect(
    largestGap(
      [2000, 10000, 18000].map((at) => draws[at]),
      [2.4, 4, 5.6],
    ),
  ).toBeLessThan(0.05);
});

const TABLES = {
  one: { prior: "Parameterized(Normal(-1e2, 20))", constraint: "bounded_below(6)", L1: 1.5 },
  wide: { prior: "Parameterized(MvNormal(2, 3.0))", constraint: "[no_constraint(), bounded(-4, 4)]", L2: 1.1 },
  tied: { prior: "MvNormal([1, -2], [1 -0.5; -0.5 2])" },
  drawn: { prior: "Samples([1.0 3.0 2.0; -5 -7 -3])", constraint: "repeat([bounded_above(9.0)], 2)" },
  mixed: { prior: "VectorOfParameterized([Gamma(2.0, 3.0), LogNormal(0.1, 0.1), Uniform(0, 1)])" },
  many: { prior: "constrained_gaussian(many, 55, 10, 0, Inf; repeats = 2)" },
  weights: { prior: "MvNormal(0,I)", value: [0, 0] },
  held: { prior: "fixed", value: 3, constraint: "bounded_above(5.0)" },
  plain: { value: 2, bounds: [0, 5] },
};

test("the TOML syntax is read, and written back as the same prior", () => {
  const { prior, fixed } = priorFromTables(TABLES);
  expect(Object.keys(fixed)).toEqual(["held", "plain"]);
  expect(prior.labels.slice(0, 3)).toEqual(["one", "wide[1]", "wide[2]"]);
  expect([...prior.mean.subarray(0, 8)]).toEqual([-100, 0, 0, 1, -2, 2, -5, 6]);
  expect(prior.covariance.diag().slice(0, 8)).toEqual([
    400,
    9,
    9,
    1,
    2,
    expect.closeTo(1, 12),
    expect.closeTo(4, 12),
    18,
  ]);
  expect([prior.weights("L1")[0], prior.weights("L2")[2], prior.dimension]).toEqual([1.5, 1.1, 14]);
  expect(
    Matrix.sub(covarianceOf(prior.sample(20000)), prior.covariance)
      .subMatrix(3, 4, 3, 4)
      .abs()
      .max(),
  ).toBeLessThan(0.06);
  const again = priorFromTables(priorToTables(prior)).prior;
  expect(again.toPhysical(again.sample(5))).toEqual(prior.toPhysical(prior.sample(5)));
});

test.each([
  [{ prior: "process.exit(1)" }, /"process.exit" is not understood/],
  [{ prior: "Normal(0, 1); run(`ls`)" }, /expected the end/],
  [{ prior: "Normal(0, 1" }, /expected "," or "\)"/],
  [{ prior: "Norml(0, 1)" }, /Did you mean "Normal"/],
  [{ prior: "Normal(0,5, 1)" }, /Give Normal\(mean, sd\)/],
  [{ prior: "Normal(0, -1)" }, /above zero/],
  [{ prior: "constructor(1)" }, /not understood/],
  [{ prior: "[".repeat(5000) }, /fewer brackets/],
  [{ prior: "MvNormal([0, 0], [1 2; 2 1])" }, /not positive definite/],
  [{ prior: "MvNormal(1e9, 1)" }, /a count from 1/],
  [{ prior: "constrained_gaussian(y, 1, 1, 0, Inf)" }, /prior for "y"/],
  [{ prior: "constrained_gaussian(x, 1, 1, 0, Inf)", constraint: "no_constraint()" }, /bounds of its own/],
  [{ prior: "MvNormal(3, 1)", constraint: "[no_constraint()]" }, /3 dimensions and 1 constraints/],
  [{ prior: "Normal(0, 1)", bounds: [0, 1] }, /bounds do not limit a prior/],
  [{ bounds: [2, 1] }, /lower first/],
  [{ priors: "Normal(0, 1)" }, /Did you mean "prior"/],
])("%j is refused", (table, message) => {
  expect(() => priorFromTables({ x: table })).toThrow(message);
});
