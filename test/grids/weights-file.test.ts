import { describe, expect, test } from "vitest";
import {
  loadGrid,
  loadWeights,
  namedGrid,
  openNetcdf,
  Regridder,
  regridFile,
  saveWeights,
} from "../../experiments/index.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { using } from "../../src/io/netcdf/file.js";
import { defineNetcdf } from "../../src/io/netcdf/writer.js";
import { largestGap } from "../support/arrays.js";
import { scratch } from "../support/files.js";
import { classicFile, series } from "../support/netcdf.js";

const { path, file } = scratch();
const wavy = (latitude, longitude) => latitude + 30 * Math.sin((longitude * Math.PI) / 180);
const contents = async (name) =>
  using(await openNetcdf(name), ({ variables }) =>
    Object.fromEntries([...variables].map(([key, each]) => [key, each.read()])),
  );

function map(latitudes, longitudes, isTransposed = false) {
  const values = latitudes.flatMap((y) => longitudes.map((x) => wavy(y, x)));
  const stored = isTransposed ? longitudes.flatMap((x) => latitudes.map((y) => wavy(y, x))) : values;
  const variables = {
    lat: { on: ["lat"], values: latitudes, units: "degrees_north" },
    lon: { on: ["lon"], values: longitudes, units: "degrees_east" },
    v: { on: isTransposed ? ["lon", "lat"] : ["lat", "lon"], values: stored },
  };
  return { values, name: file("map.nc", classicFile({ lat: latitudes.length, lon: longitudes.length }, variables)) };
}

describe.each([
  ["north to south, with rows at the poles", () => map(series(7, 90, -30), series(8, -180, 45))],
  ["westward", () => map(series(6, -75, 30), series(8, 315, -45))],
  ["with longitude first", () => map(series(6, 75, -30), series(6, 0, 60), true)],
  ["with a repeated column", () => map(series(6, 75, -30), series(9, 0, 45))],
  ["westward, with a repeated column", () => map(series(6, -75, 30), series(9, 360, -45))],
])("for a file %s", (_, make) => {
  const { name, values } = make();

  test("saved weights apply by position to its values, and load again", async () => {
    const [out, saved] = [path("out.nc"), path("weights.nc")];
    const regridder = await regridFile(name, out, { variable: "v", grid: "r10x5" });
    await saveWeights(saved, regridder);
    const { S, row, col, xc_a, yc_a } = await contents(saved);
    const result = new Float64Array(50);
    for (const [link, weight] of S.entries()) result[row[link] - 1] += weight * values[col[link] - 1];
    expect(largestGap(result, (await contents(out)).v)).toBeLessThan(1e-12);
    expect(
      largestGap(
        yc_a.map((y, at) => wavy(y, xc_a[at])),
        values,
      ),
    ).toBeLessThan(1e-12);
    const field = regridder.source.newField().map((_, cell) => cell ** 2);
    const loaded = await loadWeights(saved, await loadGrid(name), regridder.target);
    expect(largestGap(loaded.apply(field), regridder.apply(field))).toBeLessThan(1e-9);
  });

  test("weights onto its grid fill its places, and load again", async () => {
    const [source, target, saved] = [namedGrid("r24x13"), await loadGrid(name), path("weights.nc")];
    const regridder = new Regridder(source, target, "nearest");
    await saveWeights(saved, regridder, "scrip");
    const { src_address, dst_address } = await contents(saved);
    const field = source.newField().map((_, cell) => wavy(source.latitudeOf(cell), source.longitudeOf(cell)));
    expect([...dst_address]).toEqual(series(values.length, 1, 1));
    const inside = (list) => [...list].filter((_, at) => Math.abs(values[at]) < 59);
    expect(largestGap(inside(src_address.map((address) => field[address - 1])), inside(values))).toBeLessThan(1e-9);
    const loaded = await loadWeights(saved, source, target);
    expect([loaded.apply(field), loaded.coverage()]).toEqual([regridder.apply(field), target.newField(1)]);
  });
});

describe("weights from a regional source", async () => {
  const [source, target, saved] = [
    await loadGrid(map(series(4, 35, -10), series(5, 5, 10)).name),
    namedGrid("r4x2"),
    path("w.nc"),
  ];
  const regridder = new Regridder(source, target);
  await saveWeights(saved, regridder);
  const stored = await contents(saved);
  const load = async (attributes, scale = (_row) => 1) => {
    const S = stored.S.map((weight, link) => weight * scale(stored.row[link] - 1));
    const variables = Object.entries({ ...stored, S }).map(([name, data]) => ({
      name,
      dimensions: [`n${data.length}`],
      data,
    }));
    const dimensions = Object.fromEntries(variables.map(({ data }) => [`n${data.length}`, data.length]));
    const name = path("other.nc");
    (await loadHdf5()).use(name, "w", (opened) => defineNetcdf(opened, { attributes, dimensions, variables }));
    return loadWeights(name, source, target);
  };

  test.each([
    ["fracarea", () => 1],
    ["destarea", (row) => stored.frac_b[row]],
    ["none", (row) => stored.frac_b[row] * stored.area_b[row]],
  ])("keep their coverage under the normalization %s", async (normalization, scale) => {
    const loaded = await load({ map_method: "Conservative remapping", normalization }, scale);
    // 0 to 40N and 0 to 45E, in a cell of 0 to 90N and 45W to 45E.
    expect(loaded.coverage()[4]).toBeCloseTo(Math.sin((40 * Math.PI) / 180) / 2, 12);
    expect(largestGap(loaded.coverage(), regridder.coverage())).toBeLessThan(1e-12);
  });

  test.each([
    [{ map_method: "Largest area fraction" }, "Largest area fraction"],
    [{ map_method: "Bilinear remapping", ESMF_regrid_method: "Nearest destination to source" }, "cannot apply"],
    [{}, "does not say how"],
    [{ map_method: "Conservative remapping", normalization: "other" }, "normalization"],
  ])("are refused with %j", (attributes, cause) => expect(load(attributes)).rejects.toThrow(cause));
});

test("regridding brings the variables that define the levels, and names none that it leaves", async () => {
  const [latitudes, longitudes] = [series(6, 75, -30), series(8, 0, 45)];
  const maps = (count, value) => series(count, 0, 1).flatMap((index) => Array(48).fill(value(index)));
  const input = (formula_terms) =>
    file(
      "hybrid.nc",
      classicFile(
        { time: 2, lev: 3, lat: 6, lon: 8, nb: 2 },
        {
          time: { on: ["time"], values: [0, 1], units: "days since 2000-01-01", bounds: "absent" },
          lat: { on: ["lat"], values: latitudes, units: "degrees_north" },
          lon: { on: ["lon"], values: longitudes, units: "degrees_east" },
          lev: { on: ["lev"], values: [0.9, 0.5, 0.1], bounds: "edges", formula_terms },
          edges: { on: ["lev", "nb"], values: [1, 0.7, 0.7, 0.3, 0.3, 0], formula_terms: "p0: p0 b: edges ps: ps" },
          a: { on: ["lev"], values: [0, 0.1, 0.2] },
          p0: { on: [], values: [1e5], units: "Pa" },
          member: { on: [], values: [7] },
          ps: { on: ["time", "lat", "lon"], values: maps(2, (index) => 9e4 + index) },
          orog: { on: ["lat", "lon"], values: maps(1, () => 300) },
          ta: {
            on: ["time", "lev", "lat", "lon"],
            values: maps(6, (index) => index),
            coordinates: "lat member",
            ancillary_variables: "orog",
          },
        },
      ),
    );
  const regridded = async (terms) => {
    const out = path("out.nc");
    await regridFile(input(terms), out, { variable: "ta", grid: "r2x2", threshold: 3 });
    const text = async (name, key) => using(await openNetcdf(out), (opened) => opened.variable(name).text(key));
    return { values: await contents(out), text };
  };
  const { values, text } = await regridded("p0: p0 a: a b: lev ps: ps orog: orog");
  expect([...values.ps]).toEqual([...Array(4).fill(9e4), ...Array(4).fill(90001)]);
  expect([...values.ta]).toEqual([...Array(12).fill(0), ...Array(12).fill(1)]);
  expect([...values.p0, ...values.a, ...values.member, values.orog[3]]).toEqual([1e5, 0, 0.1, 0.2, 7, 300]);
  expect(await text("lev", "formula_terms")).toBe("p0: p0 a: a b: lev ps: ps orog: orog");
  expect(await text("lev_bnds", "formula_terms")).toBe("p0: p0 b: lev_bnds ps: ps");
  expect(await text("ta", "coordinates")).toBe("member");
  expect([await text("ta", "ancillary_variables"), await text("time", "bounds")]).toEqual([undefined, undefined]);
  expect(await (await regridded("a: a ps: absent")).text("lev", "formula_terms")).toBeUndefined();
});
