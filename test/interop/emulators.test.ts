import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { largestGap } from "../support/arrays.js";
import { scratch } from "../support/files.js";
import { FUNCTIONS, runsOf } from "../support/test-functions.js";
import { python, referenceData } from "./tools.js";

const { path } = scratch();

function withData(data, script) {
  const file = path("data.json");
  writeFileSync(file, JSON.stringify(data));
  return python(`import json, sys, numpy as np\nd = json.load(open(sys.argv[1]))\n${script}`, file);
}

test.each([
  ["squared_exponential", "RBF(d['lengths'])"],
  ["matern32", "Matern(d['lengths'], nu=1.5)"],
  ["matern52", "Matern(d['lengths'], nu=2.5)"],
])("the GP with %s equals scikit-learn's", (kernel, theirs) => {
  const { inputs, outputs } = runsOf(FUNCTIONS.friedman, 150, 1);
  const points = runsOf(FUNCTIONS.friedman, 300, 2).inputs;
  const hyperparameters = { variance: 30, lengths: [0.7, 0.9, 1.1, 2, 3], noise: 0.3 };
  const variances = inputs.map((_, row) => [0.1 * (row % 4)]);
  const [mean, sd] = withData(
    { inputs, outputs, points, variances, ...hyperparameters },
    `
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern
gp = GaussianProcessRegressor(d['variance'] * ${theirs}, alpha=d['noise'] + np.ravel(d['variances']), optimizer=None)
print(json.dumps([a.tolist() for a in gp.fit(d['inputs'], np.ravel(d['outputs'])).predict(d['points'], return_std=True)]))`,
  );
  const found = t.Emulator.fit({
    inputs,
    outputs,
    variances,
    encoders: [],
    warn: () => {},
    tool: t.gaussianProcess({ kernel, hyperparameters, trend: "zero" }),
  }).predict(points);
  expect(largestGap(found.mean.getColumn(0), mean)).toBeLessThan(1e-8);
  expect(largestGap(found.variance.getColumn(0).map(Math.sqrt), sd)).toBeLessThan(1e-8);
});

test.each([
  ["gaussian", "Gaussian", "rng.normal(eta, 0.3)"],
  ["poisson", "Poisson", "rng.poisson(np.exp(eta))"],
  ["binomial", "Binomial", "rng.binomial(1, 1 / (1 + np.exp(2 - 2 * eta)))"],
  ["gamma", "Gamma", "rng.gamma(4, 1 / (4 * (1 + eta)))"],
  ["negative_binomial", "NegativeBinomial", "rng.negative_binomial(1, 1 / (1 + np.exp(eta)))"],
])("the %s GLM equals statsmodels'", (family, theirs, draw) => {
  const expected = withData(
    {},
    `
import statsmodels.api as sm
rng = np.random.default_rng(1)
x = rng.uniform(size=(300, 2)); a, b = x.T
eta = 0.5 + a - 0.5 * b + a * b
y = ${draw}
design = np.column_stack([a * 0 + 1, a, b, a * a, a * b, b * b])
fit = sm.GLM(y, design, family=sm.families.${theirs}()).fit(tol=1e-13)
found = dict(x=x, y=y, coefficients=fit.params, errors=fit.bse, mean=fit.predict(design), pearson=fit.resid_pearson, deviance=fit.resid_deviance)
print(json.dumps({key: value.tolist() for key, value in found.items()}))`,
  );
  const [plain, scaled] = [false, true].map((scale) => t.Glm.fit(expected.x, expected.y, { family, degree: 2, scale }));
  const found = {
    coefficients: plain.coefficients,
    errors: plain.standardErrors,
    mean: scaled.predict(new t.Matrix(expected.x)).mean,
    ...scaled.residuals(expected.x, expected.y),
  };
  for (const [key, values] of Object.entries(found)) expect(largestGap(values, expected[key]), key).toBeLessThan(1e-6);
});

const TRUTH = {
  entrainment_factor: 0.0876,
  detrainment_factor: 0.6998,
  tke_ed_coeff: 0.14,
  tke_diss_coeff: 0.22,
  static_stab_coeff: 0.4,
};

test.each(["ent-det", "ent-det-tked-tkee-stab"])(
  "the posterior of the %s calibration holds the true values",
  async (name) => {
    const { parameters } = await t.samplePosterior(referenceData("edmf", `${name}-calibration.nc`), {
      out: path(),
      draws: 2000,
    });
    const missed = Object.entries(parameters).filter(
      ([key, { q025, q975 }]) => !(q025 < TRUTH[key] && TRUTH[key] < q975),
    );
    expect(missed).toEqual([]);
  },
);
