import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { scratch } from "../support/files.js";

const { path } = scratch();
const unit = (names) => Object.fromEntries(names.map((name) => [name, { bounds: [-1, 1] }]));

test.each([2, 14])("the Sobol indices and main effects of %i outputs are exact for polynomials", async (count) => {
  const out = path();
  // Of x + 3 k x y: the variance of x is 1/3, and that of 3 k x y is k^2.
  const { outputs, parameters, no_effect, cautions } = await t.sobolIndices(
    {
      model: ({ x, y }, ids) => ids.map((k) => x + 3 * k * x * y),
      parameters: unit(["x", "y", "z"]),
      observations: new t.Observation({ values: Array(count).fill(0), noise: 1 }),
    },
    { runs: 30, out },
  );
  const near = (values) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 1.7)]));
  expect(outputs[0].first_order).toEqual(near({ x: 1, y: 0, z: 0 }));
  expect(outputs[1]).toMatchObject({
    first_order: near({ x: 0.25, y: 0, z: 0 }),
    total: near({ x: 1, y: 0.75, z: 0 }),
  });
  expect(outputs[0].main_effects.x).toEqual(parameters.x.values.map((x) => expect.closeTo(x, 1)));
  expect([no_effect, cautions.length]).toEqual([["z"], 1]);
  expect(readFileSync(join(out, "artifacts", "report.html"), "utf8")).toContain("Main effects");
});

test("a screening ranks the parameters, and tells a small effect from none and from scatter", async () => {
  const screen = (scatter) =>
    t.screenParameters({
      model: ({ a, b, c, d }, _ids, { seed }) =>
        [100 * a + 0.1 * d, 30 * b * c].map((value, at) => value + scatter * new t.Random(seed, at).normal()),
      parameters: unit(["e", "d", "c", "b", "a"]),
      observations: new t.Observation({ values: [0, 0], noise: 1 }),
    });
  const [exact, noisy] = [await screen(0), await screen(1)];
  expect(exact).toMatchObject({ model_runs: 42, no_effect: ["e"], scatter: 0 });
  // A move is 47.5% of a range of 2.
  expect(exact.parameters.a).toMatchObject({
    mu_star: expect.closeTo(95, 6),
    sigma: expect.closeTo(0, 6),
    most_affected: 0,
  });
  expect(exact.parameters.b.sigma).toBeGreaterThan(exact.parameters.b.mu_star / 2);
  for (const { parameters } of [exact, noisy])
    expect(
      Object.keys(parameters)
        .filter((name) => parameters[name].is_influential)
        .sort(),
    ).toEqual(["a", "b", "c"]);
  expect(noisy.cautions[0]).toContain("e, d shows above the model's own scatter");
});
