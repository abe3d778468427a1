import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import * as t from "../../experiments/calibration/index.js";
import { blockNoise, restoreNoise } from "../../src/calibration/observations/noise.js";
import { scratch } from "../support/files.js";

const { file } = scratch();

const lowRank = t.lowRankNoise(
  [1, 2, 3e-12],
  [
    [1, -1, 1e-6],
    [0.5, 0, 2e-6],
  ],
);
test.each(
  Object.entries({
    diagonal: t.diagonalNoise([1, 4, 9]),
    dense: t.denseNoise([
      [2, 1, 0],
      [1, 2, 1],
      [0, 1, 2],
    ]),
    lowRank,
    blocks: blockNoise([
      t.diagonalNoise([5]),
      t.denseNoise([
        [2, 1],
        [1, 2],
      ]),
    ]),
    samples: t.sampleNoise([
      [1, 2, 3],
      [2, 2.5, 1],
      [0, 1, 2],
      [1, 1, 1],
    ]),
  }),
)("%s noise gives the misfit of its matrix, also when widened and restored", (_name, given) => {
  for (const noise of [given, restoreNoise(JSON.parse(JSON.stringify(given.widened([1, 0, 2]))))]) {
    const gap = Matrix.rowVector([1, -2, 3e-6]);
    const exact = gap.mmul(inverse(noise.toMatrix())).dot(gap);
    expect(new t.Observation({ values: [0, 0, 0], noise }).misfit(gap.getRow(0)) / exact).toBeCloseTo(1, 10);
    expect([...noise.variances]).toEqual(
      noise
        .toMatrix()
        .diag()
        .map((variance) => expect.closeTo(variance, 12)),
    );
  }
});

test.each([
  [[1, 0]],
  [
    [
      [1, 2],
      [2, 1],
    ],
  ],
  [
    [
      [1, 0.5],
      [0, 1],
    ],
  ],
  [[1, 1, 1]],
])("the noise %j is refused", (noise) => {
  expect(() => new t.Observation({ values: [1, 2], noise })).toThrow(/^Observation "data": The noise/);
});

test("minibatches cover each epoch once", () => {
  const sizes = (remainder) =>
    t
      .randomMinibatcher(3, { remainder })(7, 0)
      .map((batch) => batch.length);
  expect(["keep", "extend", "trim"].map(sizes)).toEqual([
    [3, 3, 1],
    [3, 4],
    [3, 3],
  ]);
  const [first, second] = [0, 1].map((epoch) => t.randomMinibatcher(3)(7, epoch).flat());
  expect(second).not.toEqual(first);
  expect(second.toSorted()).toEqual([0, 1, 2, 3, 4, 5, 6]);
  const parts = [0, 1, 2].map((value) => new t.Observation({ name: `n${value}`, values: [value], noise: 1 }));
  const series = new t.ObservationSeries(parts, t.fixedMinibatcher([[2, 0], [1]]));
  expect([0, 1, 2].map((iteration) => [...series.observationAt(iteration).values])).toEqual([[2, 0], [1], [2, 0]]);
  expect(() => new t.ObservationSeries(parts, t.fixedMinibatcher([[3]]))).toThrow("from 0 to 2");
});

const CLEAN = "id,value,sd\n1,4.5,0.1\n2.5,-1234.75,0.25\nété,0,1e-3\n";
const read = (contents) => t.readDataFile(file("observed.csv", contents));

test.each(
  Object.entries({
    "semicolons and decimal commas": "id;value;sd\r\n1;4,5;0,1\r\n2,5;-1234,75;0,25\r\nété;0;1E-03\r\n",
    "a title and blank rows":
      "Run 7, spring: values,,\n\nid,value,sd\n,,\n1,4.5,0.1\n\n2.5,-1234.75,0.25\nété,0,1e-3\n,,\n",
    "other headers, order and columns":
      'Notes, SD ,"ID",Value (K),\n"a, b",0.1,1.0,4.5,\n,0.25,2.50,\u22121234.75,\n# out\n,.001,été,0,',
    tabs: CLEAN.replaceAll(",", "\t"),
    spaces: CLEAN.replaceAll(",", "   "),
    "quoted decimal commas": 'id,value,sd\n1,"4,5","0,1"\n"2,5","-1234,75","0,25"\nété,0,"0,001"\n',
    "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
    "a mark and a separator line": `\ufeffsep=,\n${CLEAN}`,
    "PRISM's list": "# x : value error\n 1 : 4.5 0.1\n2.5: -1234.75  0.25 lin # note\nété : 0 1e-3 1e-3\n",
  }),
)("a table with %s reads the same", (_name, contents) => {
  expect(read(CLEAN).map(({ id, value, upperError }) => [id, value, upperError])).toEqual([
    [1, 4.5, 0.1],
    [2.5, -1234.75, 0.25],
    ["été", 0, 0.001],
  ]);
  expect(read(contents)).toEqual(read(CLEAN));
});

const TIMED = "observation_id,time,observation,value,stdev\n";
test.each([
  ["id,value,sd\n1,4,5,0,1", /line 2: it has more cells/],
  ['id,value,sd\n1,"1,234",0.1', /line 2: .*decimals or thousands/],
  ["id;value;sd\n1;1.234;0,1", /line 2: .*decimals or thousands/],
  ["id;value;sd\n1;1.234,5;0,1", /line 2: .*not a finite number/],
  ["id,value,sd\n\n1,NaN,1", /line 3: value is "NaN"/],
  ["id,value,sd\n1,,1", /line 2: value is empty/],
  ["id,value,sd\n1,5%,1", /line 2: .*not a finite number/],
  ["id,value,sd\n1,1,0", /line 2: an error of 0/],
  ["id,value,sd\n1,1,1\n1.0,2,1", /line 3: the id "1" is also on line 2/],
  ['id,value,sd\n1,1,1\n"2,1,1\n3,1,1', /line 3: its quotes/],
  ["title\nid,value\n1,2", /line 2: there is no column "sd"/],
  ["id,value,sd,value\n1,1,1,1", /line 1: two columns give value/],
  ["id,value,sd,lower_ds\n1,1,1,2", /line 1: .*Did you mean "lower_sd"/],
  ["1,2,3", /line 1: there is no header/],
  ["id,value,sd\na,1,1\nb,2.5,2\nTotal,3.5,3", /line 4: this row is the sum/],
  ["id,value,sd\n", /no rows/],
  [Buffer.from(CLEAN, "latin1"), /line 4: this is not UTF-8/],
  ["1 : 4,5 0,1", /line 1: .*neither a number nor a space/],
  [`${TIMED}1,5,a,1,1\n1,6,a,1,1`, /line 3: observation_id "1" is also/],
  [`${TIMED}1,5,a,1,1\n2,5,a,1,1`, /line 3: a is observed twice/],
  [`${TIMED}1,5,a,1,1\n2,4,a,1,1`, /line 3: the times of a do not increase/],
])("%j is refused by line", (contents, message) => {
  expect(() => read(contents)).toThrow(message);
});

test("tuples, two-sided errors, spaces and times are read", () => {
  expect(read("7, 'hist', True : 2 0.1 0.2 log_10")).toEqual([
    { id: [7, "hist", true], value: 2, upperError: 0.1, lowerError: 0.2, space: "log" },
  ]);
  expect(read('id,value,sd,lower_sd,space,group\n"a,2",1,3,4,LN,g\n007,1,3,,,')).toMatchObject([
    { id: ["a", 2], lowerError: 4, space: "ln", group: "g" },
    { id: "007", lowerError: 3 },
  ]);
  expect(read(`${TIMED}0,3,ill,15,4\n1,,peak,40,5`).map(({ id }) => id)).toEqual([["ill", 3], "peak"]);
});

test("ranges are read from either kind of file, and checked", () => {
  const expected = [
    { name: "a", lower: 1, upper: 10, estimate: 5 },
    { name: "b", lower: -1, upper: 0.5 },
  ];
  for (const contents of [
    "# name : low high\na : 1 10 5\nb : -1 0.5 None",
    "Name;Min;Max;Estimate\na;1;10;5\nb;-1;0,5;",
  ])
    expect(t.readRangeFile(file("p.txt", contents))).toEqual(expected);
  expect(() => t.readRangeFile(file("p.csv", "name,min,max\na,2,1"))).toThrow(/line 2: a has a maximum of 1/);
});
