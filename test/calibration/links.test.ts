import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { discrepancyOf } from "../../src/calibration/model/discrepancy.js";

class Line extends t.ModelLink {
  defaultParameters() {
    return { a: [-10, 10, 3], b: [0, 5] };
  }
  defaultData() {
    return { 1: [4.5, 0.1], 2.5: [6.8, 0.1], "-2": [0, 0.1] };
  }
  callModel({ a, b }, ids) {
    return ids.map((x) => a + b * x);
  }
}
const altered = (methods) => Object.assign(new Line(), methods);
const inBatch = (sets, ids) => sets.map((set) => Line.prototype.callModel(set, ids));

test("options add to the defaults, and replace them", () => {
  const link = new Line({
    parameters: { a: [0, 4], c: [1, 2] },
    data: new Map([
      [[1], [9, 1, 2]],
      [
        ["x", 2],
        [1, 1, "ln"],
      ],
    ]),
  });
  expect(link).toMatchObject({ name: "Line", callType: "single" });
  expect(link.parameters.map(({ name, upper }) => [name, upper])).toEqual([
    ["a", 4],
    ["b", 5],
    ["c", 2],
  ]);
  expect(link.data.map(({ id, value, lowerError }) => [id, value, lowerError])).toEqual([
    [1, 9, 2],
    [2.5, 6.8, 0.1],
    [-2, 0, 0.1],
    [["x", 2], 1, 1],
  ]);
  expect(link.toUnitSpace([[1, 5, 1.5]]).to2DArray()).toEqual([[0.25, 1, 0.5]]);
  expect(link.toParameterSpace([[0.25, 1, 0.5]]).to2DArray()).toEqual([[1, 5, 1.5]]);
});

test("single, batch, hybrid and keyed links calibrate alike", async () => {
  const links = [
    new Line(),
    altered({ callBatch: inBatch }),
    altered({ callModel: undefined, callBatch: inBatch }),
    altered({ callModel: async ({ a, b }) => ({ "2.50": a + 2.5 * b, 1: a + b, "-2": a - 2 * b, spare: Number.NaN }) }),
    altered({ callModel: ({ a, b }, ids) => new Map(ids.reverse().map((x) => [x, a + b * x])) }),
  ];
  expect(links.slice(0, 3).map(({ callType }) => callType)).toEqual(["single", "hybrid", "batch"]);
  const [first, ...others] = await Promise.all(
    links.map(async (link) => t.calibrate({ model: await t.checkLink(link), method: { iterations: 20 } })),
  );
  expect(first.cautions).toEqual([]);
  expect(first.calibrated).toEqual({ a: expect.closeTo(3.01, 1), b: expect.closeTo(1.51, 1) });
  for (const other of others) expect(other).toEqual(first);
});

test.each([
  [{ callModel: undefined }, "cannot be called"],
  [{ defaultData: undefined }, "has no data"],
  [{ defaultParameters: () => ({ a: [1, 0] }) }, "not above its minimum"],
  [{ defaultData: () => ({ 1: [1] }) }, "datum 1: it is not a value and an error"],
  [{ callModel: () => [1] }, "gave 1 values for 3 ids"],
  [{ callModel: () => [1, "2", 3] }, 'the text "2" for the id "2.5"'],
  [{ callModel: () => ({ 1: 1 }) }, 'nothing for the id "2.5"'],
  [{ callModel: () => [1, 2, 3] }, "depends on the order"],
  [{ callModel: (_, ids) => ids.map(Math.random) }, "context.seed"],
  [{ callBatch: (sets) => sets.map(() => [0, 0, 0]) }, "disagree"],
  [{ discrepancyVariance: () => [1, -1, 1] }, "Give a variance from zero"],
])("the checker finds fault %#", async (methods, message) => {
  await expect(t.checkLink(altered(methods))).rejects.toThrow(message);
});

test("a discrepancy is given in linear space, and widens the posterior", async () => {
  const link = Object.assign(new Line({ data: { 1: [2, 0.1, "log"] } }), {
    discrepancyVariance: () => ({ 1: [900 ** 2, 90 ** 2], 2.5: 4, "-2": 0 }),
  });
  expect(discrepancyOf(link, link.data).at({}, 0)).toEqual({
    upper: [expect.closeTo(1, 12), 4, 0],
    lower: [expect.closeTo(1, 12), 4, 0],
  });
  expect(discrepancyOf(link, link.data, "prism").at({}, 0).upper[1]).toBeCloseTo((6.8 / 6) ** 2, 12);
  const sdWith = async (variance) => {
    const model = altered({ defaultParameters: undefined, discrepancyVariance: (_, ids) => ids.map(() => variance) });
    return (
      await t.calibrate({
        model,
        parameters: { a: { prior: "Normal(0, 100)" }, b: 1.5 },
        method: { process: "unscented", iterations: 40 },
      })
    ).parameters.a.sd;
  };
  expect((await sdWith(0.03)) / (await sdWith(0))).toBeCloseTo(2, 4);
});

test("series are matched to observations in time, within a tolerance", () => {
  const series = [0, 1.1, 2.3]
    .map((time) => ({ observation: "ill", time, value: 10 * time }))
    .concat({ observation: "peak", value: 7 });
  expect(t.matchInTime(series, [["ill", 1], "peak", ["ill", 2.3]], 0.2)).toEqual([11, 7, 23]);
  expect(() => t.matchInTime(series, [["ill", 9]], 0.2)).toThrow("the model's nearest time is 2.3");
  expect(() => t.matchInTime(series, [["well", 1]])).toThrow("It gave ill, peak");
});

test("a batch that throws fails only the members at fault", async () => {
  const callBatch = (sets, ids, contexts) =>
    contexts.some(({ member }) => member === 3) ? JSON.parse("{") : inBatch(sets, ids);
  const { failures } = await t.calibrate({
    model: altered({ callModel: undefined, callBatch }),
    method: { iterations: 1 },
  });
  expect(failures).toEqual([{ batch: "iteration_000", member: 3, reason: expect.stringContaining("SyntaxError") }]);
});
