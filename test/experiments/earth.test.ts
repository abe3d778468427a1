import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createSimulation, resumeSimulation, stateHash } from "../../experiments/index.js";
import { largestGap } from "../support/arrays.js";
import { readVariable, scratch } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";
import { mapFile, series } from "../support/netcdf.js";

const { path, file } = scratch();
const DAY = 86400;
const amip = (config) => createSimulation({ ...SMALL, ...config }, { warn: () => {} });

function at({ grid }, field, latitude, longitude) {
  const away = grid
    .newField()
    .map((_, cell) => Math.hypot(grid.latitudeOf(cell) - latitude, grid.longitudeOf(cell) - longitude));
  return field[away.indexOf(Math.min(...away))];
}

/** The sea's temperature in the middle of the Pacific at each time, with only the ocean stepping. */
function seaTemperatures(sim, times) {
  const { ocean } = sim.modelSims;
  return times.map((t) => {
    ocean.time = t;
    ocean.restored();
    return at(sim, ocean.getField("surface_temperature"), 0, 200);
  });
}

describe("the bundled Earth", async () => {
  const [march, september] = [
    await createSimulation({ start_date: "19790315" }),
    await createSimulation({ start_date: "19790915" }),
  ];

  test("has its continents, mountains and ice sheets where they belong", () => {
    const [land, albedo] = [march.readVariable("sftlf"), march.readVariable("land.surface_albedo")];
    expect(march.grid.mean(land)).toBeCloseTo(30, -0.5);
    expect([at(march, land, 22, 10), at(march, land, 0, 200)]).toEqual([100, 0]);
    expect(at(march, march.readVariable("orog"), 33, 88)).toBeGreaterThan(4000);
    expect(
      [
        [72, 320],
        [-80, 90],
        [25, 80],
      ].map(([y, x]) => at(march, albedo, y, x) > 0.6),
    ).toEqual([true, true, false]);
  });

  test("has a warm pool, and ice that follows the seasons", () => {
    const sea = march.readVariable("tos");
    expect(at(march, sea, 0, 160) - at(march, sea, 0, 250)).toBeGreaterThan(2);
    const area = ({ grid, modelSims }, sign) =>
      510 *
      grid.mean(
        modelSims.ice.getField("area_fraction").map((ice, cell) => (sign * grid.latitudeOf(cell) > 0 ? ice : 0)),
      );
    expect(area(march, 1)).toBeGreaterThan(1.3 * area(september, 1));
    expect(area(september, -1)).toBeGreaterThan(2 * area(march, -1));
    expect(Math.abs(area(march, 1) - 13)).toBeLessThan(3);
  });
});

const MONTHS = [10, 14, 11, 20, 13, 12];
const monthly = (options = {}) =>
  file(
    "sst.nc",
    mapFile(
      { sst: (_y, _x, record) => MONTHS[record] },
      { units: "deg_C", time: "months since 1978-11-01", times: series(6, 0, 1), ...options },
    ),
  );

test("a run's own monthly mean of the sea's temperature is the file's", async () => {
  const out = path();
  await (
    await amip({
      sst_file: monthly(),
      start_date: "19790201",
      t_end: "1months",
      coupler_output_dir: out,
      diagnostics: [{ short_name: "tos" }],
    })
  ).run();
  const { values } = await readVariable(join(out, "ocean", "tos_1M_average.nc"), "tos");
  expect(
    largestGap(
      values.filter((value) => value < 1e19),
      20,
    ),
  ).toBeLessThan(0.01);
});

test("means stamped at the end of their month are placed by their bounds", async () => {
  const extra = { time_bnds: { on: ["time", "two"], values: series(6, 0, 1).flatMap((month) => [month, month + 1]) } };
  const times = series(5, 0, 9 * DAY);
  expect(seaTemperatures(await amip({ sst_file: monthly({ times: series(6, 1, 1), extra }) }), times)).toEqual(
    seaTemperatures(await amip({ sst_file: monthly() }), times),
  );
});

test("daily records are joined by straight lines, across a 29 February that the run lacks", async () => {
  const sst_file = file(
    "sst.nc",
    mapFile({ sst: (_y, _x, day) => 280 + day }, { units: "K", time: "days since 1980-02-27", times: series(6, 0, 1) }),
  );
  const sim = await amip({ sst_file, start_date: "19800227", calendar: "noleap", t_end: "4days" });
  expect(seaTemperatures(sim, [0, DAY / 2, 1.5 * DAY, 2 * DAY])).toEqual([280, 280.5, 282, 283]);
});

test("gaps take the nearest sea's value, and the user's land and terrain are used", async () => {
  const sim = await amip({
    sst_file: file(
      "sst.nc",
      mapFile({ sst: (y) => (Math.abs(y) > 60 ? Number.NaN : 290 + Math.sign(y)) }, { units: "K" }),
    ),
    land_fraction_file: file("land.nc", mapFile({ sftlf: (y) => (y > 0 ? 40 : 10) }, { units: "%" })),
    land_fraction_threshold: 0.3,
    FLOAT_TYPE: "Float64",
    orography_file: file("relief.nc", mapFile({ z: (y) => (y > 0 ? 9806.65 : -4e4) }, { units: "m**2 s**-2" })),
  });
  const sea = sim.modelSims.ocean.getField("surface_temperature");
  expect([sea[0], sea.at(-1), sim.grid.mean(sim.readVariable("sftlf"))]).toEqual([289, 291, expect.closeTo(50, 10)]);
  expect(sim.grid.mean(sim.readVariable("orog"))).toBeCloseTo(500, 6);
});

test("a run with its own input resumes from its folder alone", async () => {
  const [sst_file, out, moved] = [monthly(), path(), path()];
  const whole = await amip({ sst_file, t_end: "6hours" });
  await whole.run();
  steps(await amip({ sst_file, t_end: "6hours", coupler_output_dir: out }), 1).close();
  rmSync(sst_file);
  renameSync(out, moved);
  const resumed = await resumeSimulation(moved);
  await resumed.run();
  expect(stateHash(resumed)).toBe(stateHash(whole));
});

const single = (name, field, options) => ({ [`${name}_file`]: file("in.nc", mapFile({ [name]: field }, options)) });

test.each([
  [
    "kelvin labelled Celsius",
    () => single("sst", () => 290, { units: "degC" }),
    /in.nc: sst cannot be sea surface temperature in "degC".*Set sst_units, probably to "K"/,
  ],
  ["Celsius labelled kelvin", () => single("sst", () => 17, { units: "K" }), /Set sst_units, probably to "degC"/],
  ["no units", () => single("sst", () => 290), /sst has no units.*sst_units/],
  ["strange units", () => single("sst", () => 290, { units: "psu" }), /"psu" are not understood.*sst_units/],
  [
    "an undeclared fill value",
    () => single("sst", (y) => (y > 0 ? -999 : 10), { units: "degC" }),
    /runs from -999 to 10.*missing value/,
  ],
  ["percentages with no units", () => single("sic", () => 85), /Set sic_units, probably to "%"/],
  [
    "a fraction labelled percent",
    () => single("land_fraction", () => 1, { units: "%" }),
    /land_fraction_units, probably to "1"/,
  ],
  [
    "kilometres labelled metres",
    () => single("orography", () => 5, { units: "m" }),
    /orography_units, probably to "km"/,
  ],
  ["open water stored as missing", () => single("sic", (y) => (y > 70 ? 0.9 : Number.NaN)), /sic_missing_is_zero/],
  [
    "a regional sea",
    () => single("sst", () => 290, { units: "K", latitudes: [30, 40] }),
    /no values for \d+% of the sea/,
  ],
  ["regional land", () => single("land_fraction", () => 1, { latitudes: [30, 40] }), /does not reach/],
  ["records with no dates", () => single("sst", () => 290, { units: "K", records: 12 }), /no dates.*sst_climatology/],
  [
    "a start before the data",
    () => ({ sst_file: monthly(), start_date: "19781031" }),
    /covers 1978-11 to 1979-04, and the run needs 1978-10-31/,
  ],
  ["an end after the data", () => ({ sst_file: monthly(), t_end: "121days" }), /covers 1978-11 to 1979-04/],
  ["a month left out", () => ({ sst_file: monthly({ times: [0, 1, 2, 4, 5, 6] }), t_end: "90days" }), /lacks 1979-02/],
  ["half a year as a climatology", () => ({ sst_file: monthly(), sst_climatology: true }), /not one whole year/],
  [
    "two maps to choose from",
    () => ({ sst_file: file("in.nc", mapFile({ a: () => 1, b: () => 2 })) }),
    /several maps: a, b. Name the one to use with sst_variable/,
  ],
])("%s stops the run before it starts", async (_name, config, message) => {
  await expect(amip(config())).rejects.toThrow(message);
});
