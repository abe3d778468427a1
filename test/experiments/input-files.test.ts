import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { Earth } from "../../experiments/boundary/earth.js";
import { fieldFromFile } from "../../experiments/calibration/coupled/observed-fields.js";
import { createSimulation, resumeSimulation, stateHash } from "../../experiments/index.js";
import { readConfig } from "../../experiments/run/config-files.js";
import { BoundaryFiles } from "../../experiments/run/inputs/boundary-files.js";
import { openObservations } from "../../src/diagnostics/scores/observations.js";
import { groupIntoSeries, joinedLevels } from "../../src/diagnostics/scores/observed-series.js";
import { evenAxis, gaussianGrid, LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { Regridder } from "../../src/grids/regridder.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { openNetcdf, using } from "../../src/io/netcdf/file.js";
import { regridFile } from "../../src/io/netcdf/regrid-file.js";
import { Calendar } from "../../src/time/calendar.js";
import { Timeline } from "../../src/time/timeline.js";
import { scratch, terrella } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";
import { classicFile, series } from "../support/netcdf.js";

const { path, file } = scratch();
const hdf5 = await loadHdf5();
const grid = gaussianGrid(21);
const timeline = new Timeline(new Calendar("standard"), { year: 1979, month: 6, day: 16, second: 0 });
const parameters = { numbers: () => ({ freezing: 271.35 }) };

/** The boundary data of a run of 90 days from 16 June 1979. */
function earthOf(values) {
  const config = readConfig([{ origin: "test", values, directory: "." }], false, () => {});
  const [data, warnings] = [new BoundaryFiles(config, hdf5), []];
  const earth = new Earth({ grid, timeline, parameters }, config, data, [0, 90 * 86400], (text) => warnings.push(text));
  return { earth, data, warnings };
}

function atStart(values, method = "seaTemperature") {
  const field = grid.newField();
  earthOf(values).earth[method](grid, grid.newField(1))(0, field);
  return field;
}

/** A map at 10 degrees for each value of `time`. `slots` adds an expver axis. */
function maps(
  name,
  value,
  { time, bounds, slots, axis = "time", latitudes = series(18, -85, 10), ...attributes } = {},
) {
  const records = time?.values.length ?? 1;
  const values = series(records * (slots ?? 1), 0, 1).flatMap((at) =>
    latitudes.flatMap((y) =>
      series(36, 5, 10).map((x) => value(y, x, Math.floor(at / (slots ?? 1)), at % (slots ?? 1))),
    ),
  );
  return classicFile(
    { [axis]: records, expver: slots ?? 1, lat: latitudes.length, lon: 36, two: 2 },
    {
      lat: { on: ["lat"], values: latitudes, units: "degrees_north" },
      lon: { on: ["lon"], values: series(36, 5, 10), units: "degrees_east" },
      ...(time && { [axis]: { on: [axis], ...time } }),
      ...(bounds && { edges: { on: [axis, "two"], values: bounds } }),
      [name]: { on: [...(time ? [axis] : []), ...(slots ? ["expver"] : []), "lat", "lon"], values, ...attributes },
    },
  );
}
const given = (name, value, options) => ({ [`${name}_file`]: file("in.nc", maps(name, value, options)) });

const MONTHS = series(12, 0, 1);
const dayOf = (month, year = 1979) => Date.UTC(year, month) / 864e5;
const DAYS = "days since 1970-01-01";
const byMonth = (_y, _x, month) => 10 + month;
const monthly = { values: MONTHS.map((month) => dayOf(month) + 14), units: DAYS };

describe("June is June", () => {
  const edges = (start, end) => MONTHS.flatMap((month) => [start(month), end(month)]);
  test.each([
    ["decimal years", { time: { values: MONTHS.map((m) => 1979 + (m + 0.5) / 12), units: "year" } }],
    ["decimal years to two places", { time: { values: MONTHS.map((m) => Number((1979 + m / 12).toFixed(2))) } }],
    [
      "float32 decimal years",
      { time: { values: MONTHS.map((m) => 1979 + m / 12), type: "float", units: "decimal year" } },
    ],
    ["yyyymm", { time: { values: MONTHS.map((m) => 197901 + m), type: "int" } }],
    ["yyyymmdd", { axis: "date", time: { values: MONTHS.map((m) => 19790101 + 100 * m), type: "int" } }],
    [
      "float32 yyyymmdd",
      { time: { values: MONTHS.map((m) => 19790101 + 100 * m), type: "float", units: "day as %Y%m%d.%f" } },
    ],
    [
      "float32 seconds",
      {
        time: {
          values: MONTHS.map((m) => 86400 * (dayOf(m) - dayOf(0, 1800))),
          type: "float",
          units: "seconds since 1800-01-01 00:00:07",
        },
      },
    ],
    [
      "climatological bounds, with stamps at the ends",
      {
        time: { values: MONTHS.map((m) => dayOf(m + 1, 2010)), units: DAYS, climatology: "edges" },
        bounds: edges(
          (m) => dayOf(m, 1981),
          (m) => dayOf(m + 1, 2010),
        ),
      },
    ],
    [
      "bounds halfway between stamps",
      {
        time: { values: MONTHS.map((m) => dayOf(m)), units: DAYS, bounds: "edges" },
        bounds: edges(
          (m) => (dayOf(m - 1) + dayOf(m)) / 2,
          (m) => (dayOf(m) + dayOf(m + 1)) / 2,
        ),
      },
    ],
  ])("with %s", (_name, options) => {
    expect(atStart(given("sst", byMonth, { ...options, units: "degC" }))[0]).toBeCloseTo(288.15, 6);
  });

  test("with ERA5's two expver slots, and the user is told the dates", () => {
    const value = (_y, _x, month, slot) => (slot === Number(month > 4) ? 10 + month : Number.NaN);
    const config = given("sst", value, { time: monthly, slots: 2, units: "degC" });
    expect(atStart(config)[0]).toBeCloseTo(288.15, 6);
    const { earth, data, warnings } = earthOf(config);
    earth.seaTemperature(grid, grid.newField(1));
    expect([[...data.notes.keys()], warnings]).toEqual([[expect.stringMatching(/takes 1979-06 to 1979-09/)], []]);
  });
});

test("a pattern or a list of files is one series, and the run resumes from its folder alone", async () => {
  const half = (first) =>
    maps("sst", (_y, _x, at) => 10 + first + at, {
      time: { ...monthly, values: monthly.values.slice(first, first + 6) },
      units: "degC",
    });
  const late = file("a.nc", half(6));
  const early = file("b.nc", half(0), late);
  const [pattern, out] = [join(dirname(late), "[ab].n?"), path()];
  expect(atStart({ sst_file: [late, early] })[0]).toBeCloseTo(288.15, 6);
  expect(() => atStart({ sst_file: [pattern, late] })).toThrow(/overlaps/);
  const config = { ...SMALL, sst_file: pattern, start_date: "19790630", t_end: "6hours" };
  const whole = await createSimulation(config);
  await whole.run();
  steps(await createSimulation({ ...config, coupler_output_dir: out }), 1).close();
  rmSync(dirname(late), { recursive: true });
  const resumed = await resumeSimulation(out);
  await resumed.run();
  expect([stateHash(resumed), readdirSync(join(out, "inputs", "sst")).length]).toEqual([stateHash(whole), 2]);
});

test("observations in one file a month are one series", () => {
  const month = (at) =>
    maps("sst", () => 10 + at, { time: { ...monthly, values: [monthly.values[at]] }, units: "degC" });
  const first = file("sst_197901.nc", month(0));
  const [second, other] = [file("sst_197902.nc", month(1), first), file("other.nc", month(2), first)];
  expect(groupIntoSeries([first, other, second], hdf5)).toEqual([[first, second], [other]]);
  const open = (part) => openObservations(part, part.variable("sst"), "degC", false, {});
  const [{ dates, read }] = joinedLevels([first, second], hdf5, open, expect.unreachable);
  expect(dates.map(({ month }, record) => [month, read(record)[0]])).toEqual([
    [1, 10],
    [2, 11],
  ]);
});

test("a calibration's observations may be a pattern of files, which must not overlap", () => {
  const month = (at) =>
    maps("sst", () => 10 + at, { time: { ...monthly, values: [monthly.values[at]] }, units: "degC" });
  const first = file("b.nc", month(0));
  file("a.nc", month(1), first);
  const period = {
    name: "mean",
    months: [
      [1, 1],
      [2, 3],
    ],
    repeats: 1,
  };
  const observe = () =>
    fieldFromFile(join(dirname(first), "*.nc"), hdf5, { field: { variable: "tos" }, period, grid, units: "degC" });
  expect(observe().mean[0]).toBeCloseTo(10.75, 6);
  file("c.nc", month(1), first);
  expect(observe).toThrow(/c.nc overlaps .*a.nc/);
});

describe("markers", () => {
  const marked = file(
    "sst.nc",
    maps("sst", (y) => (y > 70 ? -1000 : 20), { units: "C" }),
  );
  test("HadISST's ice is freezing water in a run, in observations and in regrid", async () => {
    expect(atStart({ sst_file: marked }).at(-1)).toBeCloseTo(271.35, 6);
    const observed = using(await openNetcdf(marked), (open) =>
      openObservations(open, open.variable("sst"), "degC", false, {})[0].read(0),
    );
    const out = path("out.nc");
    await regridFile(marked, out, { variable: "sst", grid: "r12x6" });
    const regridded = using(await openNetcdf(out), (open) => open.variable("sst").read());
    expect(Math.min(...observed)).toBeCloseTo(-1.8, 6);
    expect(Math.min(...regridded)).toBeGreaterThan(-1.8);
  });

  test.each([
    [0, 25, "degC"],
    [0, 298.15, "K"],
    [273.15, 298.15, "K"],
    [-999, 25, "degC"],
  ])("land stored as %d is no sea", (land, sea, units) => {
    const field = atStart(given("sst", (y, x) => (x < 60 && Math.abs(y) < 40 ? land : sea), { units }));
    expect(Math.min(...field)).toBeCloseTo(298.15, 6);
  });

  test("flag_values are gaps", () => {
    const options = { type: "short", scale_factor: ["double", 0.01], flag_values: ["short", 251, 254] };
    expect(
      Math.max(
        ...atStart(
          given("sic", (y) => (y > 80 ? 251 : y > 60 ? 90 : 0), options),
          "iceConcentration",
        ),
      ),
    ).toBeCloseTo(0.9, 9);
  });

  test("gaps on land do not dilute the ice", () => {
    const isLand = (x) => x < 20;
    const config = {
      ...given("land_fraction", (_y, x) => Number(isLand(x))),
      ...given("sic", (y, x) => (y > 60 && !isLand(x) ? 1 : Number.NaN)),
      sic_missing_is_zero: true,
    };
    const ice = atStart(config, "iceConcentration");
    expect([Math.min(...ice.filter((_, cell) => grid.latitudeOf(cell) > 66)), ice[0]]).toEqual([1, 0]);
  });

  test("a byte of 255 is kept if the variable has no fill value", async () => {
    const out = path("bytes.nc");
    hdf5.use(out, "w", (open) => open.create_dataset({ name: "bytes", data: Uint8Array.of(0, 255) }));
    expect(using(await openNetcdf(out), (open) => [...open.variable("bytes").read()])).toEqual([0, 255]);
  });

  test("a valid_range in unpacked units masks nothing", async () => {
    const contents = classicFile(
      { x: 2 },
      {
        air: {
          on: ["x"],
          type: "short",
          values: [-20000, -18000],
          scale_factor: ["double", 0.01],
          add_offset: ["double", 480],
          valid_range: ["float", 150, 350],
        },
      },
    );
    using(await openNetcdf(file("in.nc", contents)), (open) =>
      expect([...open.variable("air").read()]).toEqual([280, 300]),
    );
  });
});

test("standard_name, positive and flag_meanings are heeded", async () => {
  const land = (value, options) => grid.mean(earthOf(given("land_fraction", value, options)).earth.landFraction());
  expect(land(() => 70, { units: "%", standard_name: "sea_area_fraction" })).toBeCloseTo(0.3, 9);
  expect(land((_y, x) => (x < 90 ? 0 : 1), { flag_values: ["double", 0, 1], flag_meanings: "land ocean" })).toBeCloseTo(
    0.25,
    9,
  );
  const { earth } = earthOf(given("orography", (y) => (y > 0 ? -600 : 4000), { units: "m", positive: "down" }));
  expect(grid.mean(earth.orography(grid))).toBeCloseTo(300, 6);
  using(
    await openNetcdf(
      file(
        "in.nc",
        maps("hfls", () => -80, { units: "W m-2", positive: "down" }),
      ),
    ),
    (open) => expect(openObservations(open, open.variable("hfls"), "W m-2", false, {})[0].read(0)[0]).toBe(80),
  );
});

describe("a mask of classes", () => {
  const mask = (name, flag_meanings, value = (_y, x) => Number(x < 90)) =>
    earthOf(given(name, value, { flag_values: ["double", 0, 1], flag_meanings })).earth;
  test.each([
    ["not_land land", 0.25],
    ["water non_water", 0.25],
    ["non-ocean ocean", 0.75],
    ["Land NotLand", 0.75],
    ["open_sea land_or_lakes", 0.25],
    ["false true", 0.25],
  ])("is read: %s", (meanings, land) =>
    expect(grid.mean(mask("land_fraction", meanings).landFraction())).toBeCloseTo(land, 9),
  );

  test.each(["not_lake lake", "continental_shelf land", "land lake", "sea land_or_sea", "ocean water", "a b", "land"])(
    "is refused: %s",
    (meanings) => expect(() => mask("land_fraction", meanings).landFraction()).toThrow(/flag_meanings/),
  );

  test("may have been regridded, or be one of ice sheets", () => {
    expect(mask("land_fraction", "land sea", () => 0.2).landFraction()[0]).toBeCloseTo(0.8, 6);
    expect(grid.mean(mask("ice_sheet", "ice no_ice").iceSheetFraction(grid, grid.newField(1)))).toBeCloseTo(0.75, 9);
  });
});

test.each([
  ["sic", { units: "m", standard_name: "sea_ice_thickness" }, "1"],
  ["sic", { standard_name: "sea_ice_thickness" }, undefined],
  ["sic", { units: "m", long_name: "Ice thickness" }, "1"],
  ["sic", { units: "m" }, undefined],
  ["sst", { units: "1e-3" }, undefined],
  ["sst", { units: "psu", standard_name: "sea_surface_salinity" }, "degC"],
])("another quantity as %s is refused, with no key advised: %j", (name, options, units) => {
  const config = {
    ...given(name, () => (name === "sic" ? 0.9 : 34), options),
    ...(units && { [`${name}_units`]: units }),
  };
  const read = () => atStart(config, name === "sic" ? "iceConcentration" : "seaTemperature");
  expect(read).toThrow(/by its standard_name|not units of/);
  expect(read).not.toThrow(/_units/);
});

test.each([
  ["1.0", 0.5],
  ["1e0", 0.5],
  ["0.01", 50],
  ["1e-2 m/m", 50],
])("units of %s are a number, and overrule the file's", (land_fraction_units, value) => {
  const { earth } = earthOf({ ...given("land_fraction", () => value, { units: "m" }), land_fraction_units });
  expect(earth.landFraction()[0]).toBeCloseTo(0.5, 9);
});

test("a truly cold sea is told how to pass, and does", () => {
  expect(() => atStart(given("sst", () => 2, { units: "degC" }))).toThrow(/truly is so cold.*kelvin.*addc,273.15/);
  expect(atStart(given("sst", () => 275.15, { units: "K" }))[0]).toBeCloseTo(275.15, 4);
});

test("integer limits on packed values are refused only if they are in unpacked units", () => {
  const packed = (...range) => ({ type: "short", scale_factor: ["double", 0.01], valid_range: ["short", ...range] });
  const sst = (range) => atStart(given("sst", (_y, x) => 2000 + x, { ...packed(...range), units: "degC" }));
  const sic = (range) =>
    atStart(
      given("sic", (y, x) => (y > 60 ? 50 + (x - 5) / 10 : y < -80 ? 254 : 0), packed(...range)),
      "iceConcentration",
    );
  expect(() => sst([-3, 45])).toThrow(/-3 to 45.*unpacked units/);
  expect(() => sic([0, 1])).toThrow(/unpacked units/);
  expect(sst([-300, 4500])[0]).toBeCloseTo(273.15 + (20.05 + 23.55) / 2, 6);
  expect(sic([0, 100]).at(-1)).toBeCloseTo(0.85, 6);
});

describe("changes to the Earth", () => {
  const evenGrid = (degrees) =>
    new LatLonGrid(evenAxis(degrees / 2 - 90, degrees, 180 / degrees), evenAxis(degrees / 2, degrees, 360 / degrees));
  const bundled = (variable) => earthOf({}).data.open(variable === "orography" ? variable : "land_fraction", variable);
  /** A bundled map on a grid of so many degrees, after a change. */
  function changed(name, variable, degrees, change, units = "1") {
    const [source, target] = [bundled(variable), evenGrid(degrees)];
    const values = new Regridder(source.grid, target)
      .apply(source.read(0))
      .map((value, cell) => change(value, target.latitudeOf(cell), target.longitudeOf(cell)));
    const contents = classicFile(
      { lat: target.rows, lon: target.columns },
      {
        lat: { on: ["lat"], values: [...target.latitude.centres], units: "degrees_north" },
        lon: { on: ["lon"], values: [...target.longitude.centres], units: "degrees_east" },
        [name]: { on: ["lat", "lon"], values: [...values], units },
      },
    );
    return { [`${name}_file`]: file("in.nc", contents) };
  }
  const mask = (degrees, change) => changed("land_fraction", "land_fraction", degrees, change);
  function world(config) {
    const { earth, warnings } = earthOf(config);
    const [land, sst] = [earth.landFraction(), grid.newField()];
    earth.orography(grid);
    earth.iceSheetFraction(grid, land);
    earth.seaTemperature(
      grid,
      land.map((fraction) => 1 - fraction),
      true,
    )(0, sst);
    return { sst, warnings: warnings.join("\n") };
  }
  const inBox = (south, north, west, east) => (y, x) => y > south && y < north && x > west && x < east;
  const [australia, caspian, canada] = [inBox(-45, -10, 110, 156), inBox(35, 45, 50, 55), inBox(45, 72, 245, 295)];

  test("a coarse binary mask with the Caspian is still the Earth's", () => {
    const config = mask(5, (land, y, x) => Number(land >= 0.5 && !caspian(y, x)));
    expect(world(config)).toEqual(world({}));
  });

  test("one sunken continent is named, and only its sea is changed", () => {
    const [sunken, own] = [world(mask(2, (land, y, x) => (australia(y, x) ? 0 : land))), world({})];
    expect(sunken.warnings).toMatch(/sea around 2\d.5S 13\d.5E: the bundled sst/);
    const moved = [...own.sst.keys()].filter((cell) => sunken.sst[cell] !== own.sst[cell]);
    expect(moved.length).toBeGreaterThan(10);
    expect(moved.filter((cell) => !inBox(-48, -5, 105, 160)(grid.latitudeOf(cell), grid.longitudeOf(cell)))).toEqual(
      [],
    );
  });

  test("a new continent is named, and so is a mask with 1 for sea", () => {
    const raised = world(mask(5, (land, y, x) => (inBox(10, 40, 210, 230)(y, x) ? 1 : land)));
    expect(raised.warnings).toMatch(/land around 2\d.5N 2[12]\d.5E/);
    expect(raised.warnings).not.toMatch(/turned round|sst/);
    expect(world(mask(5, (land) => 1 - land)).warnings).toMatch(/turned round, with 7\d% land/);
  });

  test("Hudson Bay under an ice sheet is named; cliffs and a high lake are not", () => {
    const terrain = (change) => changed("orography", "orography", 2, change, "m");
    const { warnings } = world({
      ...terrain((height, y, x) => (canada(y, x) ? 3000 : height)),
      ...changed("ice_sheet", "ice_sheet_fraction", 2, (ice, y, x) => (canada(y, x) ? 1 : ice)),
    });
    expect(warnings).toMatch(/sea around [56]\d.0N 27\d.0E at a height of 3000 m. Give a land_fraction_file/);
    expect(warnings).toMatch(/ice sheet over the sea around [56]\d.0N 27\d.0E/);
    const withLake = mask(5, (land, y, x) => Number(land >= 0.5 && !inBox(-5, 0, 30, 35)(y, x)));
    expect(world({ ...terrain((height) => height), ...withLake }).warnings).toBe("");
  });
});

test("a month with no ice gets a warning only if others have some", () => {
  const warningsOf = (isIcy) => {
    const { earth, warnings } = earthOf(given("sic", (y, _x, m) => Number(y > 70 && isIcy(m)), { time: monthly }));
    earth.iceConcentration(grid, grid.newField(1));
    return warnings;
  };
  expect(warningsOf((month) => month !== 7)).toEqual([expect.stringMatching(/no ice anywhere in record 8 \(1979-08/)]);
  expect(warningsOf((month) => month === 0)).toHaveLength(1);
  expect(warningsOf(() => false)).toEqual([]);
});

test("a bad record that is found after the first step ends the command with exit code 1", () => {
  const time = { values: series(6, 0, 2), units: "hours since 1979-01-01" };
  const sst = (bad) => maps("sst", (_y, _x, record) => (record === bad ? 999 : 290), { units: "K", time });
  const [input, spoilt, hook] = [file("sst.nc", sst(-1)), file("spoilt.nc", sst(4)), path("spoil.mjs")];
  // The file goes bad just after its records have been checked, which is when the command tells of their dates.
  writeFileSync(
    hook,
    `import { copyFileSync } from "node:fs";
     const { error } = console;
     console.error = (text) => {
       if (/the run takes/.test(text)) copyFileSync(${JSON.stringify(spoilt)}, ${JSON.stringify(input)});
       error(text);
     };`,
  );
  const settings = Object.entries({ ...SMALL, sst_file: input, start_date: "19790101", t_end: "9hours" });
  const { status, stderr } = terrella(
    ["run", "amip", "--threads", "1", "--out", path(), ...settings.flatMap((pair) => ["--set", pair.join("=")])],
    { env: { ...process.env, NODE_OPTIONS: `--import=${pathToFileURL(hook)}` } },
  );
  expect([status, stderr]).toEqual([1, expect.stringMatching(/Error: .*sst_file.*Record 5 runs from 999/)]);
});

const ice = (config) => () => atStart(config(), "iceConcentration");
test.each([
  ["anomalies", () => atStart(given("sst", (y) => y / 50, { units: "degC" })), /anomalies/],
  ["anomalies labelled kelvin", () => atStart(given("sst", (y) => y / 50, { units: "K" })), /anomalies/],
  [
    "air temperature",
    () => atStart(given("sst", () => 290, { units: "K", standard_name: "air_temperature" })),
    /air_temp/,
  ],
  [
    "a mask of 0, 1 and 2",
    () => earthOf(given("land_fraction", (_y, x) => x % 3)).earth.landFraction(),
    /fractions from 0 to 1/,
  ],
  ["undeclared flags", ice(() => given("sic", (y) => (y > 80 ? 2.51 : 0.5))), /flag_values/],
  ["a mountain of 20 km", () => earthOf(given("orography", () => 2e4, { units: "m" })).earth.orography(grid), /9000 m/],
  [
    "a depth axis",
    () => atStart(given("sst", () => 290, { units: "K", axis: "depth", time: { values: MONTHS, units: "m" } })),
    /along depth/,
  ],
  [
    "one hemisphere",
    ice(() => ({ ...given("sic", () => 1, { latitudes: series(6, 35, 10) }), sic_missing_is_zero: true })),
    /global/,
  ],
  [
    "one hemisphere of a global grid",
    ice(() => ({ ...given("sic", (y) => (y > 0 ? Number(y > 70) : Number.NaN)), sic_missing_is_zero: true })),
    /one hemisphere/,
  ],
  [
    "a late blank month",
    ice(() => ({
      ...given("sic", (y, _x, m) => (y > 70 && m !== 8 ? 1 : Number.NaN), { time: monthly }),
      sic_missing_is_zero: true,
    })),
    /no values at all in record 9/,
  ],
  [
    "a late bad record",
    () => atStart(given("sst", (_y, _x, m) => (m === 8 ? 999 : 290), { units: "K", time: monthly })),
    /Record 9/,
  ],
])("%s: refused before the first step, with no key advised", (_name, action, message) => {
  expect(action).toThrow(message);
  expect(action).not.toThrow(/_units|_climatology|missing_is_zero/);
});

describe("a table of gases", () => {
  const ppm = (text) => earthOf({ co2_file: file("co2.txt", text) }).earth.co2()(0);
  const rows = (row) => MONTHS.map((m) => row(m + 1, (1979 + (m + 0.5) / 12).toFixed(4))).join("\n");
  test.each([
    "# year mean unc\n1978 336.5 0.1\n1979 336.5 0.1\n",
    "1978 336.5 0.1\n1979 336.5 0.1\n",
    "year,CH4 (ppb),N2O,CO2 (ppm)\n1978,1500,300,336.5\n1979,1520,,336.5\n",
    "Entity,Code,Year,Annual concentration of atmospheric carbon dioxide\nWorld,OWID_WRL,1978,336.5\nWorld,,1979,336.5\n",
    "Entity,Code,Day,CO2\nWorld,OWID_WRL,1979-01-15,336.5\nWorld,OWID_WRL,1979-12-15,336.5\n",
    "co2;year\n336,5;1978\n336,5;1979\n",
    `year,month,decimal date,average,deseasonalized,ndays\n${rows((m, d) => `1979,${m},${d},${m === 6 ? -99.99 : 336.5},335,-1`)}`,
    `#  decimal  monthly de-season\n#  date average alized\n${rows((m, d) => ` 1979 ${m} ${d} 336.5 335.0 -1`)}`,
    `date,co2\n${rows((m) => `1979-${String(m).padStart(2, "0")},336.5`)}`,
  ])("is read: %j", (text) => expect(ppm(text)).toBe(336.5));

  test.each([
    ["1978 1500 336.5\n1979 1520 336.5\n", /which column/],
    ["Entity,Code,Year,CO2\nA,a,1978,336\nA,a,1979,337\nB,b,1978,336\n", /line 4: a second series, "B"/],
    ["Entity,Code,Year,CO2 emissions\nA,a,1978,336\nA,a,1979,337\n", /which column/],
    ["Entity,Code,Year,CO2\nA,a,1977,?\nA,a,1978,336\nA,a,1979,337\n", /line 2/],
    ["year,ppm\n1977,\n1978,336\n1979,337\n", /line 2/],
    ["year,decimal date,average\n1978,1978.5,336\n1979,1979.5,337\nTotal,3958,673\n", /line 4/],
    ["1978,336,5\n1979,336,5\n", /which column/],
    ["# CH4 in ppb\n# year mean unc\n1978 1500 1.2\n1979 1520 1.2\n", /another gas/],
  ])("is refused: %j", (text, message) => expect(() => ppm(text)).toThrow(message));
});
