import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createSimulation, diagnoseQFlux, namedGrid, scoreRun, writeReport } from "../../experiments/index.js";
import { readCo2Series } from "../../experiments/run/inputs/co2.js";
import { measureErrors } from "../../src/diagnostics/scores/errors.js";
import { readVariable, scratch, terrella } from "../support/files.js";
import { FixedAir, SMALL, testContext } from "../support/models.js";
import { mapFile, series } from "../support/netcdf.js";

const { path, file } = scratch();

// Under air that never changes, a year is quick and its means are known: rain is 2 mm/day.
const folder = path('<img src=x onerror="alert(1)">');
const stillAir = {
  components: { atmos: (context) => new FixedAir(context, { liquid_precipitation: 2 / 86400 }) },
  warn: () => {},
};
const sim = await createSimulation(
  {
    ...SMALL,
    calendar: "360_day",
    t_end: "1years",
    dt_cpl: "6hours",
    checkpoint_dt: "1years",
    coupler_output_dir: folder,
    parameters: { ocean_albedo: { value: 0.09, description: "</td><script>alert(2)</script>" } },
  },
  stillAir,
);
await sim.run();

test("the measures of error are weighted by area, and leave out gaps", () => {
  const grid = namedGrid("r360x180");
  const model = grid.evaluate((y) => Math.sin(y));
  const observed = grid.evaluate((y) => (y < 0 ? Number.NaN : 1 - 2 * Math.sin(y)));
  // With x = sin(latitude) uniform from 0 to 1, the error is 3 x - 1.
  const close = (value) => expect.closeTo(value, 3);
  expect(measureErrors(grid, model, observed)).toEqual({
    bias: close(0.5),
    mae: close(5 / 6),
    rmse: close(1),
    correlation: close(-1),
    coverage: close(0.5),
  });
});

describe("scores", () => {
  const monthly = { times: series(12, 15, 30.4), time: "days since 2001-01-01" };
  const score = async (name, contents, options = {}) =>
    scoreRun(folder, { observations: [file(name, contents)], ...options });

  test("follow the seasons, units and gaps of the user's file", async () => {
    const precip = (y, _x, month) => (y < 0 ? Number.NaN : [11, 0, 1].includes(month) ? 3 / 24 : 2 / 24);
    const scores = await score("rain.nc", mapFile({ precip }, { ...monthly, units: "mm/hr" }));
    expect(
      scores.map(({ season, bias, coverage }) => [season, Math.round(100 * bias) + 0, Math.round(100 * coverage)]),
    ).toEqual([
      ["DJF", -100, 50],
      ["MAM", 0, 50],
      ["JJA", 0, 50],
      ["SON", 0, 50],
      ["ANN", -25, 50],
    ]);
  });

  test("take the season of a single map from the file's name", async () => {
    expect(await score("pr_JJA.nc", mapFile({ pr: () => 2.5 }, { units: "mm/day" }))).toMatchObject([
      { variable: "pr", season: "JJA", mae: expect.closeTo(0.5, 5), units: "mm/day" },
    ]);
  });

  test.each([
    ["pr.nc", { pr: () => 2 }, "mm/day", /pr.nc: .*Give its season with --season/],
    ["pr_DJF.nc", { pr: () => 2 }, undefined, /has no units. Give them with --units pr=/],
    ["pr_DJF.nc", { pr: () => 2 }, "kg m-2 s-1", /its units are wrong/],
    ["tas_DJF.nc", { tas: () => 15 }, "K", /its units are wrong/],
    ["tas_DJF.nc", { tas: () => 15 }, "m/s", /cannot be compared/],
  ])("refuse %s with %o in %s", async (name, fields, units, message) => {
    await expect(score(name, mapFile(fields, { units }))).rejects.toThrow(message);
  });

  test("come from the bundled observations on the command line", () => {
    const { scores } = JSON.parse(terrella(["score", folder, "--json"]).stdout);
    // The air's wind is 6 m/s everywhere, and the trades blow the other way.
    expect(scores.find(({ variable, season }) => variable === "uas" && season === "ANN")).toMatchObject({
      source: "COADS",
      bias: expect.closeTo(6, -0.5),
    });
    expect(terrella(["score", folder, "--spinup", "11months"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("nothing to score"),
    });
    expect(terrella(["report", path()])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not a run's folder"),
    });
  });
});

test("every run has a report, in which the user's text stays text", async () => {
  const page = readFileSync(join(folder, "artifacts", "report.html"), "utf8");
  expect(page).toContain("ocean_albedo");
  expect(page).toContain("&#60;script&#62;alert(2)");
  expect(page).toContain("&#60;img src=x");
  expect(page).not.toMatch(/<script|<img|https?:|[ >",](NaN|undefined)/);
  expect(readFileSync(await writeReport(folder), "utf8")).toBe(page);
});

test("a slab with the diagnosed q-flux follows the sea that it was diagnosed from", async () => {
  const qflux_file = path("q.nc");
  await diagnoseQFlux(folder, qflux_file);
  await expect(diagnoseQFlux(folder, qflux_file)).rejects.toThrow("--force");
  const tropicalError = async (config) => {
    const out = path();
    const slab = await createSimulation(
      {
        ...SMALL,
        mode_name: "slabplanet_ice",
        calendar: "360_day",
        t_end: "4months",
        dt_cpl: "6hours",
        coupler_output_dir: out,
        report: false,
        parameters: { ocean_albedo: 0.09 },
        ...config,
      },
      stillAir,
    );
    await slab.run();
    const [own, given] = await Promise.all(
      [out, folder].map(async (run) => (await readVariable(join(run, "atmos", "ts_1M_average.nc"), "ts")).values),
    );
    const pacific = series(16, 8, 1).map((row) => 3 * 2048 + 64 * row + 36);
    return Math.max(...pacific.map((at) => Math.abs(own[at] - given[at])));
  };
  expect(await tropicalError({ qflux_file })).toBeLessThan(0.5);
  expect(await tropicalError({ qflux: false })).toBeGreaterThan(10);
});

test("sst_adjustment warms the sea and leaves the ice", async () => {
  const [control, warm] = await Promise.all(
    [0, 4].map((sst_adjustment) => createSimulation({ ...SMALL, sst_adjustment })),
  );
  const before = control.readVariable("ocean.surface_temperature");
  expect(
    warm.readVariable("ocean.surface_temperature").every((kelvin, cell) => Math.abs(kelvin - before[cell] - 4) < 1e-9),
  ).toBe(true);
  expect(warm.readVariable("siconc")).toEqual(control.readVariable("siconc"));
});

describe("a table of CO2", () => {
  const { timeline } = testContext();
  const atStart = (contents) => readCo2Series(file("co2.csv", contents), timeline, 86400)(0);

  test.each([
    "year,ppm\n1978,335.5\n1979,336.5\n",
    "\ufeffYear;CO2\r\n1978;335,5\r\n1979;336,5\r\n;\r\n",
    '"year","ppm"\n"1978","335.5"\n"1979","336.5"',
    "# Mauna Loa\n1978  335.5\n\n1979\t336.5 # last",
    "1978.75,335\n1979.25,337",
  ])("%j gives 336 ppm at the start of 1979", (contents) => expect(atStart(contents)).toBeCloseTo(336, 9));

  test.each([
    ["1978,335,5\n1979,336,5", /line 1: .*Write two numbers/],
    ["1978,3.35e-4\n1979,3.36e-4", /line 1: .*convert to ppm/],
    ["1979,336\n1978,335", /line 2: the year 1978 is out of order/],
    ["1978,335\n1979,-99.99", /line 2: /],
    ["1990,354\n1991,355", /covers 1990 to 1991, and the run needs 1979/],
    ["l977,334\n1978,335\n1979,336", /line 1: .*Write two numbers/],
  ])("%j is refused", (contents, message) => expect(() => atStart(contents)).toThrow(message));
});
