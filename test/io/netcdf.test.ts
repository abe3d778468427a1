import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { NetCDFReader } from "netcdfjs";
import { describe, expect, test } from "vitest";
import {
  findHorizontal,
  findTimeAxis,
  InputError,
  openNetcdf,
  readField,
  readFromHdf5,
  unitConverter,
  writeToHdf5,
} from "../../experiments/index.js";
import { getDataset, loadHdf5, writeAttributes } from "../../src/io/hdf5.js";
import { openNetcdfWith, using } from "../../src/io/netcdf/file.js";
import { statisticsOf } from "../../src/io/netcdf/statistics.js";
import { calendarNamed, decodeTimes } from "../../src/time/cf-time.js";
import { formatDate } from "../../src/time/dates.js";
import { scratch, terrella } from "../support/files.js";
import { classicFile, mapFile, series } from "../support/netcdf.js";

const { path, file } = scratch();
const hdf5 = await loadHdf5();
const reading = (contents, action) => using(openNetcdfWith(file("in.nc", contents), hdf5), action);
const NaNs = Number.NaN;

const CUBE = [
  { time: 3, y: 4, x: 5 },
  {
    time: { on: ["time"], type: "short", values: [1, 2, 3] },
    cube: { on: ["time", "y", "x"], type: "float", values: series(60, 0, 1), units: "°C" },
    fixed: { on: ["y", "x"], values: series(20, 0, 1) },
  },
];

test("the tests' own files are ones that netcdfjs reads", () => {
  expect(new NetCDFReader(classicFile(...CUBE, { version: 2, record: "time" })).getDataVariable("cube").flat()).toEqual(
    series(60, 0, 1),
  );
});

describe.each([1, 2, 5])("format version %i", (version) => {
  test.each(["time", undefined])("with the record dimension %s gives any box", (record) => {
    reading(classicFile(...CUBE, { version, record }), (opened) => {
      const range = (length) =>
        fc
          .tuple(fc.nat(length - 1), fc.nat(length - 1))
          .map(([a, b]) => series(Math.abs(a - b) + 1, Math.min(a, b), 1));
      const property = fc.property(range(3), range(4), range(5), (...axes) => {
        const expected = axes[0].flatMap((t) => axes[1].flatMap((y) => axes[2].map((x) => 20 * t + 5 * y + x)));
        expect([
          ...opened.variable("cube").read(
            axes.map(([first]) => first),
            axes.map(({ length }) => length),
          ),
        ]).toEqual(expected);
      });
      fc.assert(property, { seed: 1 });
      expect(opened.variable("cube").units).toBe("°C");
      expect(() => opened.variable("cube").read([0, 0, 3], [1, 1, 3])).toThrow("does not hold");
    });
  });
});

test.each([
  [
    "packed",
    {
      type: "short",
      values: [0, 10, -99],
      scale_factor: ["double", 0.5],
      add_offset: ["double", 100],
      _FillValue: -99,
    },
    [100, 105, NaNs],
  ],
  ["several missing values", { type: "int", values: [1, 2, 3], missing_value: ["int", 1, 7, 3] }, [NaNs, 2, NaNs]],
  [
    "a missing value of a wider type",
    { type: "float", values: [1e20, 2, 3], missing_value: ["double", 1e20] },
    [NaNs, 2, 3],
  ],
  ["the default fill", { type: "float", values: [9.969209968386869e36, 2, NaNs] }, [NaNs, 2, NaNs]],
  [
    "a valid range",
    { type: "float", values: [-1.8, -2, 36], valid_range: ["float", -1.8, 35] },
    [Math.fround(-1.8), NaNs, NaNs],
  ],
  ["signed bytes", { type: "byte", values: [-128, -1, 127] }, [-128, -1, 127]],
  ["unsigned bytes", { type: "byte", values: [-127, -1, -2], _Unsigned: "true", _FillValue: -1 }, [129, NaNs, 254]],
])("a lone record variable with %s is decoded", (_name, variable, expected) => {
  const contents = classicFile({ n: 3 }, { v: { on: ["n"], ...variable } }, { record: "n" });
  expect([...reading(contents, (opened) => opened.variable("v").read())]).toEqual(expected);
});

test("NetCDF-4 groups, bare dimensions, renamed and short variables are read", async () => {
  const target = path("groups.nc");
  hdf5.use(target, "w", (written) => {
    written
      .create_dataset({ name: "t", data: new Float32Array(1), maxshape: [null], chunks: [4] })
      .make_scale("This is a netCDF dimension but not a netCDF variable.");
    written.create_group("profiles");
    for (const [name, data] of [
      ["profiles/qt", Int16Array.of(1, 2, 3)],
      ["_nc4_non_coord_t", BigInt64Array.of(7n)],
    ]) {
      written.create_dataset({ name, data }).attach_scale(0, "/t");
    }
    writeAttributes(getDataset(written, "profiles/qt"), { scale_factor: 2, units: "g/kg" });
  });
  using(await openNetcdf(target), (opened) => {
    expect([...opened.variables.keys()].sort()).toEqual(["profiles/qt", "t"]);
    expect([[...opened.variable("qt").read()], opened.variable("qt").units, [...opened.variable("t").read()]]).toEqual([
      [2, 4, 6],
      "g/kg",
      [7, NaNs, NaNs],
    ]);
  });
});

test("any latitude order, longitude origin, repeated column, dimension order and naming give the same map", () => {
  const value = (y, x) => y * 1000 + ((x + 720) % 360);
  const property = fc.property(
    fc.boolean(),
    fc.boolean(),
    fc.constantFrom(-180, 0, 60),
    fc.boolean(),
    fc.boolean(),
    fc.boolean(),
    (south, west, origin, repeats, wraps, swapped) => {
      const ys = south ? [60, 0, -60] : [-60, 0, 60];
      const xs = series(repeats ? 7 : 6, origin, 60).map((x) => (wraps ? (x + 360) % 360 : x));
      if (west) xs.reverse();
      const values = swapped
        ? xs.flatMap((x) => ys.flatMap((y) => [0, value(y, x)]))
        : [0, 1].flatMap((k) => ys.flatMap((y) => xs.map((x) => k * value(y, x))));
      const contents = classicFile(
        { level: 2, j: 3, i: xs.length },
        {
          Y: { on: ["j"], values: ys, units: "degrees_N" },
          lon: { on: ["i"], values: xs },
          v: { on: swapped ? ["i", "j", "level"] : ["level", "j", "i"], values },
        },
      );
      reading(contents, (opened) => {
        const horizontal = findHorizontal(opened, opened.variable("v"));
        const { grid } = horizontal;
        expect(readField(opened.variable("v"), horizontal, [1])).toEqual(
          grid.newField().map((_, cell) => value(grid.latitudeOf(cell), grid.longitudeOf(cell))),
        );
        expect([grid.size, grid.weights.reduce((a, b) => a + b)]).toEqual([18, expect.closeTo(1, 14)]);
      });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 80 });
});

test("stated bounds set the cells, and coordinates that make no grid are refused", () => {
  const withLatitude = (lat) =>
    classicFile(
      { lat: 2, lon: 2, two: 2 },
      {
        lat: { on: ["lat"], bounds: "b", ...lat },
        b: { on: ["lat", "two"], values: [30, 0, 0, -90] },
        lon: { on: ["lon"], values: [0, 180] },
        v: { on: ["lat", "lon"], values: [1, 2, 3, 4] },
      },
    );
  const gridOf = (lat) => reading(withLatitude(lat), (opened) => findHorizontal(opened, opened.variable("v")).grid);
  expect([...gridOf({ values: [10, -10] }).latitude.edges]).toEqual([-90, 0, 30]);
  expect(() => gridOf({ values: [100, -10] })).toThrow("lat is not a latitude");
  expect(() => gridOf({ values: [10, -10], standard_name: "grid_latitude" })).toThrow("has no latitude and longitude");
});

test.each([
  [17067072, "hours since 1-1-1 00:00:0.0", "standard", "1948-01-01T00:00:00"],
  [-657073, "days since 1800-01-01 00:00:0.0", "gregorian", "0001-01-01T00:00:00"],
  [45, "days since 0000-01-01 00:00:00.0", "THIRTY_DAY_MONTHS", "0000-02-16T00:00:00"],
  [366, "hour since 0000-01-01 00:00:00", undefined, "0000-01-16T06:00:00"],
  [59, "Days since 2000-1-1", "365_day", "2000-03-01T00:00:00"],
  [59, "days since 2001-01-01T00:00:00Z", "366_day", "2001-02-29T00:00:00"],
  [13.5, "months since 1958-1-1 00:00:00", "standard", "1959-02-15T00:00:00"],
  [0, "seconds since 1992-10-8 15:15:42 -6:00", "standard", "1992-10-08T21:15:42"],
  [20110816.5, "day as %Y%m%d.%f", "proleptic_gregorian", "2011-08-16T12:00:00"],
  [2, "Month", "standard", "0001-02-15T00:00:00"],
])("%f %s in the calendar %s is %s", (value, units, calendar, expected) => {
  expect(formatDate(decodeTimes([value], units, calendarNamed(calendar))[0], true)).toBe(expected);
});

test.each([
  ["Month", series(12, 1, 1), true],
  ["days since 0000-01-01", series(12, 15, 30), true],
  ["days since 1979-01-01", series(12, 15, 30), false],
])("twelve records in %s from %j are a climatology: %s", (time, times, expected) =>
  expect(
    reading(
      mapFile({ v: () => 1 }, { time, times }),
      (opened) => findTimeAxis(opened, opened.variable("v")).isClimatology,
    ),
  ).toBe(expected),
);

test.each([
  ["deg_C", "K", 10, 283.15],
  ["DEG C", "K", 0, 273.15],
  ["degrees Fahrenheit", "degC", 212, 100],
  ["degK", "K", 5, 5],
  ["%", "1", 50, 0.5],
  ["MB", "Pa", 2, 200],
  ["mm/day", "kg m-2 s-1", 86400, 1],
  ["kg/m2/s", "mm d-1", 1, 86400],
  ["kg/(m^2 s)", "kg m-2 s-1", 3, 3],
  ["W/M2", "W m⁻²", 4, 4],
  ["m s**-1", "km/h", 10, 36],
  ["G/KG", "1", 5, 0.005],
  ["m**2 s**-2", "m", 9.80665, 1],
  ["gpm", "METERS", 7, 7],
])("%s converts to %s", (from, to, value, expected) => expect(unitConverter(from, to)(value)).toBeCloseTo(expected, 9));

test.each(["", "furlongs", "W/m-2", "kg/m2 s", "K"])('the units "%s" are refused for a flux', (units) => {
  expect(() => unitConverter(units, "W m-2")).toThrow(InputError);
});

describe("seeded fuzzing gives a result or an InputError", () => {
  const tolerating = (action) => {
    try {
      action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  };
  const soup = (words) =>
    fc
      .array(fc.oneof(fc.constantFrom(...words), fc.string({ maxLength: 3 })), { maxLength: 9 })
      .map((parts) => parts.join(""));

  test.each([1, 2, 5])("of the header, version %i", (version) => {
    const coordinates = {
      y: { on: ["y"], values: [-60, -20, 20, 60], units: "degrees_north" },
      x: { on: ["x"], values: series(5, 0, 72), units: "degrees_east" },
    };
    const clean = classicFile(
      CUBE[0],
      { ...CUBE[1], ...coordinates, time: { ...CUBE[1].time, units: "days since 1979-01-01" } },
      { version, record: "time" },
    );
    const target = path("fuzzed.nc");
    const edits = fc.array(fc.tuple(fc.nat(clean.length - 450), fc.oneof(fc.nat(255), fc.constantFrom(0, 127, 255))), {
      minLength: 1,
      maxLength: 4,
    });
    const property = fc.property(edits, (changes) => {
      const bytes = Buffer.from(clean);
      for (const [at, value] of changes) bytes[at] = value;
      writeFileSync(target, bytes);
      tolerating(() =>
        using(openNetcdfWith(target, hdf5), (opened) => {
          for (const variable of opened.variables.values()) {
            for (const use of [
              () => statisticsOf(variable),
              () => findTimeAxis(opened, variable),
              () => findHorizontal(opened, variable),
            ])
              tolerating(use);
          }
        }),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 700 });
  });

  test("of units", () => {
    const units = soup(["kg", "m", "s", "W", "deg", "C", "/", "-2", "**", "^", "(", ")", " ", "1", ".", "%", "per"]);
    fc.assert(
      fc.property(units, (text) => tolerating(() => expect(unitConverter(text, text)(2)).toBeCloseTo(2, 9))),
      { seed: 1, numRuns: 3000 },
    );
  });

  test("of times", () => {
    const origin = soup(["1979", "0", "-", "-01", "-31", "-13", " ", "T", "00:00", ":61", "Z", "+5", "999999", "."]);
    const units = fc.oneof(
      fc.tuple(fc.constantFrom("days", "months", "years", "s"), origin).map((parts) => parts.join(" since ")),
      fc.constantFrom("month", "day as %Y%m%d.%f"),
    );
    const property = fc.property(
      units,
      fc.oneof(fc.double(), fc.integer()),
      fc.constantFrom("standard", "360_day", "noleap"),
      (text, value, name) =>
        tolerating(() =>
          expect(calendarNamed(name).has(decodeTimes([value], text, calendarNamed(name))[0])).toBe(true),
        ),
    );
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});

describe("terrella inspect", () => {
  const inspect = (target, name) => terrella(["inspect", target, "--var", name, "--json"]);
  const damaged = (change) => {
    const target = file("damaged.nc", readFileSync("data/sea.nc"));
    change(target);
    return target;
  };

  test("gives a variable's shape, range, gaps and dates", () => {
    const target = file(
      "in.nc",
      mapFile(
        { v: (y, _x, record) => (y > 80 ? NaNs : record) },
        { units: "K", time: "days since 1979-01-01", times: [0, 31.5] },
      ),
    );
    expect(JSON.parse(inspect(target, "v").stdout)).toMatchObject({
      shape: [2, 18, 36],
      units: "K",
      min: 0,
      max: 1,
      mean: 0.5,
      missing: 72,
      times: ["1979-01-01T00:00:00", "1979-02-01T12:00:00"],
    });
    expect(terrella(["inspect", target]).stdout).toMatch(/v +float64 +time=2, lat=18, lon=36 +K/);
  });

  test.each([
    [
      "a missing variable",
      () => file("in.nc", classicFile(...CUBE)),
      /in.nc has no variable "sst". It has time, cube, fixed/,
    ],
    [
      "a classic file cut short",
      () => file("in.nc", classicFile(...CUBE).subarray(0, -9)),
      /in.nc cannot be read: .*cut short/,
    ],
    [
      "absurd sizes",
      () => file("in.nc", classicFile({ ...CUBE[0], x: 2e9 }, CUBE[1])),
      /in.nc cannot be read: .*cut short or garbled/,
    ],
    [
      "a NetCDF-4 file cut short",
      () => damaged((target) => truncateSync(target, 100000)),
      /damaged.nc cannot be read: it is cut short/,
    ],
    [
      "a corrupt chunk",
      () => damaged((target) => writeFileSync(target, readFileSync(target).fill(0, 150000, 151000))),
      /damaged.nc cannot be read: it is damaged/,
    ],
    ["a web page", () => file("in.nc", "<html>"), /in.nc is not a NetCDF file/],
  ])("refuses %s", (_name, make, message) => {
    const result = inspect(make(), "sst");
    expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
    expect(result.stderr.trim().split("\n")).toHaveLength(1);
  });
});

test("a field comes back from HDF5 exactly", async () => {
  const [target, field] = [path("field.h5"), Float64Array.of(Math.PI, NaNs, -1e-300)];
  await writeToHdf5(target, { land: field }, "1979-01-01");
  expect(await readFromHdf5(target, "land")).toEqual({ field, date: "1979-01-01" });
});
