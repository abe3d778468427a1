import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { calibrate, ReferenceModel } from "../../experiments/calibration/index.js";
import { createSimulation, InputError } from "../../experiments/index.js";
import { caseConfig } from "../support/cases.js";
import { readVariable, scratch } from "../support/files.js";
import { classicFile, series } from "../support/netcdf.js";

const { path, file } = scratch();
const [hours, kilometres] = [series(7, 0, 1), series(6, 0.25, 0.5)];
const profiles = (value) => ({ on: ["t", "z"], values: hours.flatMap((t) => kilometres.map((z) => value(t, z))) });
const les = file(
  "les.nc",
  classicFile(
    { t: 7, z: 6 },
    {
      t: { on: ["t"], values: hours },
      z_half: { on: ["z"], values: kilometres },
      thetali_mean: profiles((t, z) => 300 + 4 * z + t * z),
      u_mean: { ...profiles(() => 36), units: "km/hour" },
      cloud_base: { on: ["t"], values: hours.map((t) => (t < 3 ? 99999.9 : 500 + t)), units: "m" },
      qt_mean: profiles((t, z) => 16 - 4 * z + (t % 2)),
    },
  ),
);
const units = { t: "hours", z: "km", thetal: "K", qt: "g/kg" };
const options = { name: "a", variables: ["thetal"], source: les, window: [7200, 14400], heights: [500, 1000], units };
const observe = (changes, noise) => new ReferenceModel({ ...options, ...changes }).observation(noise);
const near = (values) => values.map((value) => expect.closeTo(value, 9));

describe("a reference model", () => {
  test("gives the window's mean at the observed heights, in SI", async () => {
    const { ids, values } = await observe({ variables: ["thetal", "qt"] });
    expect(ids[3]).toEqual(["a", "qt", 1000]);
    expect([...values]).toEqual(near([303.5, 307, 0.014 + 0.001 / 3, 0.012 + 0.001 / 3]));
  });

  test("takes its noise from its own window, and regularises it", async () => {
    // The variance of 0, 1, ..., 6 is 14 / 3, and the mean of z^2 is 0.625.
    const { noise } = await observe({ covarianceWindow: [0, 21600] }, { regularisation: 0.2, sd: { thetal: 0.1 } });
    expect([...noise.variances]).toEqual(near([0.25, 1].map((z2) => (14 / 3) * (z2 + 0.2 * 0.625) + 0.01)));
  });

  test("keeps as many components as the profiles vary in", async () => {
    const { noise } = await observe({ variables: ["thetal", "qt"] }, { retain: 0.99 });
    expect([noise.variances.length, noise.rank]).toEqual([4, 2]);
  });

  test("believes a file's own units", async () => {
    const { values } = await observe({ variables: ["ua"], units: { ...units, ua: "m/s" } }, { sd: { ua: 1 } });
    expect([...values]).toEqual(near([10, 10]));
  });

  test("is shifted to end with the file", async () => {
    const shifted = await new ReferenceModel(options).timeShifted(14400).observation();
    expect([...shifted.values]).toEqual(near([304.5, 309]));
  });

  test("is made from lists of one length", () => {
    const lists = {
      name: ["a", "b"],
      variables: [["qt"], ["ql"]],
      source: [les, les],
      window: [
        [0, 1],
        [2, 3],
      ],
    };
    expect(ReferenceModel.fromLists(lists)[1].options).toEqual({
      name: "b",
      variables: ["ql"],
      source: les,
      window: [2, 3],
    });
    expect(() => ReferenceModel.fromLists({ ...lists, source: [les] })).toThrow(/2 names and 1 of source/);
  });
});

const config = (own = {}, observations = {}) => ({
  parameters: { entrainment_factor: { bounds: [0.05, 0.5] } },
  observations: {
    units,
    cases: [{ name: "bomex", file: les, variables: ["thetal"], t_start: "2hours", t_end: "4hours", ...own }],
    ...observations,
  },
  method: { ensemble_size: 6, iterations: 6 },
  backend: { workers: 1 },
});

test.each([
  [{ variables: ["ql"] }, /case bomex: .*has no "ql"\. It holds thetal, qt, ua, cloud_base, t, z_half/],
  [{ t_end: "8hours", set: { t_end: "9hours" } }, /case bomex: hours 2 to 8 are wanted, .*7 records of hours 0 to 6/],
  [{ t_end: "8hours" }, /case bomex: the window ends at 8hours.*holds hours 0 to 6/],
  [{ heights: [100, 3500] }, /case bomex: heights up to 3500 m .*top is at 3000 m; .*holds 0 to 3000 m/],
  [{ heights: [3500], set: { z_max: 4000 } }, /case bomex: heights up to 3500 m .*from 0 to 3000 m/],
  [{ units: { z: "m" } }, /case bomex: .*Check the units of z/],
  [{ units: { t: "s" } }, /case bomex: .*check the units of t/],
  [{ variables: ["qt"], units: { qt: "K" } }, /case bomex: units\.qt/],
  [{ variables: ["cloud_base"] }, /case bomex: .*missing values of cloud_base/],
  [{ sd: { theta: 1 } }, /sd\.theta: no case observes it/],
  [{ name: "amip" }, /case amip: .*not a column/],
  [{ file: undefined }, /case bomex: it has no reference/],
  [{ t_start: "4hours" }, /case bomex: its covariance window holds 1 record/],
])("a case with %j is refused", async (own, message) => {
  const attempt = calibrate(config(own), { out: path(), warn: () => {} });
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toBeInstanceOf(InputError);
});

test("a case's own noise, shift and heights reach its data", async () => {
  const out = path();
  const own = { time_shift: "4hours", covariance_file: les, covariance_t_start: 0, heights: [500, 1000] };
  await calibrate({ ...config(own), method: { ensemble_size: 2, iterations: 1 } }, { out });
  const read = async (name) => [...(await readVariable(join(out, "history.nc"), name)).values];
  expect(await read("y")).toEqual(near([304.5, 309]));
  // Hours 2 to 6 of the file have a variance of 2.5.
  expect(await read("y_variance")).toEqual(near([0.25, 1].map((z2) => 2.5 * (z2 + 0.0625))));
});

test("a file with no units is refused until they are given", async () => {
  await expect(calibrate(config({}, { units: {} }), { out: path() })).rejects.toThrow(/case bomex: .*has no units/);
});

test("a column's own output is a reference, from which its parameter is found again", async () => {
  const [run, out] = [path(), path()];
  const set = { levels: 30, t_end: "3hours" };
  const truth = caseConfig("bomex", { ...set, parameters: { entrainment_factor: 0.12 }, coupler_output_dir: run });
  await (await createSimulation(truth)).run();
  const fitted = { name: "bomex", file: run, variables: ["thetal", "qt"], t_start: "1hours", t_end: "2hours" };
  const cases = [
    fitted,
    { ...fitted, name: "late", run: "bomex", t_start: "2hours", t_end: "3hours", validation: true },
  ];
  const result = await calibrate(
    {
      ...config({}, { sd: { thetal: 0.01, qt: 2e-5 }, cases: cases.map((own) => ({ ...own, set: { levels: 30 } })) }),
      // The cases' own setting beats this one, which beats the preset's.
      model: { set: { ...set, levels: 7 } },
    },
    { out },
  );
  expect(Math.abs(result.parameters.entrainment_factor.mean - 0.12)).toBeLessThan(0.02);
  const unfitted = result.cases.filter((error) => !error.fitted);
  expect(unfitted.map(({ before, after }) => after < before / 3)).toEqual([true, true]);
  expect(readFileSync(join(out, "artifacts", "report.html"), "utf8")).toContain("late: thetal");
});
