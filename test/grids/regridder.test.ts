import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  binaryMask,
  combineSurfaces,
  cornerGrid,
  fillGaps,
  findHorizontal,
  findTimeAxis,
  loadWeights,
  namedGrid,
  openNetcdf,
  Regridder,
  readField,
  saveWeights,
} from "../../experiments/index.js";
import { gaussLobatto } from "../../src/grids/cubed-sphere.js";
import { evenAxis, LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { gapFiller } from "../../src/grids/masks.js";
import { latitudeOfPoint, longitudeOfPoint, pointAt } from "../../src/grids/sphere.js";
import { cellCoordinates } from "../../src/io/netcdf/cf-grid.js";
import { using } from "../../src/io/netcdf/file.js";
import { largestGap, sum } from "../support/arrays.js";
import { scratch, terrella } from "../support/files.js";
import { mapFile } from "../support/netcdf.js";

const { path, file } = scratch();

/** Another grid's corners, turned about the y axis and joined by great circles. */
function tilted(grid, angle) {
  const { latitudes, longitudes, cornerLatitudes, cornerLongitudes } = cellCoordinates(grid);
  const turn = (ys, xs) => {
    const points = Array.from(ys, (y, i) => pointAt(y, xs[i])).map(([x, y, z]) => [
      x * Math.cos(angle) + z * Math.sin(angle),
      y,
      z * Math.cos(angle) - x * Math.sin(angle),
    ]);
    return [points.map(latitudeOfPoint), points.map(longitudeOfPoint)];
  };
  return cornerGrid(...turn(latitudes, longitudes), ...turn(cornerLatitudes, cornerLongitudes), grid.shape);
}

const size = (min, max) => fc.integer({ min, max });
const angle = fc.oneof(fc.constantFrom(0, Math.PI / 2), fc.double({ min: 0.01, max: 3, noNaN: true }));
const KINDS = {
  gaussian: size(1, 10).map((rings) => namedGrid(`n${rings}`)),
  regular: fc
    .tuple(size(1, 30), size(1, 15), size(-200, 400))
    .map(
      ([columns, rows, origin]) =>
        new LatLonGrid(namedGrid(`r2x${rows}`).latitude, evenAxis(origin, 360 / columns, columns)),
    ),
  cubed: size(1, 7).map((n) => namedGrid(`cs${n}`)),
  nodes: fc.tuple(size(1, 3), size(2, 5)).map(([n, nodes]) => namedGrid(`cs${n}np${nodes}`)),
  curvilinear: fc
    .tuple(size(5, 18), size(2, 5), angle)
    .map(([columns, rings, by]) => tilted(namedGrid(`r${columns}x${2 * rings}`), by)),
  unstructured: fc
    .tuple(size(1, 2), size(3, 4), angle)
    .map(([n, nodes, by]) => tilted(namedGrid(`cs${n}np${nodes}`), by)),
};
const PAIRS = Object.keys(KINDS).flatMap((from) => Object.keys(KINDS).map((to) => [from, to]));

test.each(PAIRS)(
  "from %s to %s, integrals are kept, every cell is covered, and a checkerboard stays in [0, 1]",
  (from, to) => {
    const property = fc.property(KINDS[from], KINDS[to], fc.nat(), (source, target, seed) => {
      const regridder = new Regridder(source, target);
      const field = source.newField().map((_, cell) => 1 + Math.sin(seed + cell * cell));
      const integral = (grid, values) => sum(values.map((value, cell) => value * grid.weights[cell]));
      expect(Math.abs(integral(target, regridder.apply(field)) / integral(source, field) - 1)).toBeLessThan(1e-12);
      expect(largestGap(regridder.coverage(), 1)).toBeLessThan(1e-11);
      expect(largestGap(regridder.apply(field.map((_, cell) => cell % 2)), 0.5)).toBeLessThanOrEqual(0.5);
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  },
);

test("the overlap of a polar cap with a cube's face is exact", () => {
  // The cap north of 60 degrees lies wholly within the northern face, which is a sixth of the sphere.
  const bands = new LatLonGrid(
    { centres: Float64Array.of(0, 75), edges: Float64Array.of(-90, 60, 90) },
    evenAxis(0, 360, 1),
  );
  expect(
    largestGap(new Regridder(bands, namedGrid("cs1")).apply([0, 1]), [0, 0, 0, 0, 3 * (1 - Math.sqrt(3) / 2), 0]),
  ).toBeLessThan(1e-14);
});

test("Gauss-Lobatto nodes are the textbook's, and elements share those on their edges", () => {
  const { nodes, edges } = gaussLobatto(4);
  expect(largestGap(nodes, [0, (1 - 0.2 ** 0.5) / 2, (1 + 0.2 ** 0.5) / 2, 1])).toBeLessThan(1e-15);
  expect(largestGap(edges, [0, 1 / 12, 0.5, 11 / 12, 1])).toBeLessThan(1e-15);
  const grid = namedGrid("cs2np4");
  expect([grid.size, grid.toElements(grid.newField()).length]).toEqual([6 * 36 + 2, 6 * 4 * 16]);
});

const smooth = (y, x) => Math.sin(y) + Math.cos(y) ** 2 * Math.sin(2 * x);

test.each([
  ["conservative", 0.06],
  ["bilinear", 0.004],
  ["nearest", 0.1],
])("%s regridding of a smooth field is within %f, from each kind of grid", (method, tolerance) => {
  for (const [source, target] of [
    [namedGrid("r144x73"), namedGrid("cs9")],
    [namedGrid("cs32"), namedGrid("r40x21")],
    [tilted(namedGrid("r120x60"), 1), namedGrid("n12")],
  ]) {
    const tilt = method === "conservative" ? 2 : 1; // a cell's mean is not its centre's value
    expect(
      largestGap(new Regridder(source, target, method).apply(source.evaluate(smooth)), target.evaluate(smooth)),
    ).toBeLessThan(tilt * tolerance);
  }
});

describe.each(["r96x48", "cs16", "cs4np4"])("on %s", (name) => {
  const target = namedGrid(name);

  test("a 290 K sea with NaN land gives 290 in every cell that has any sea", () => {
    const source = namedGrid("r72x36");
    const isSea = source.evaluate((y, x) => Number(Math.sin(3 * x) * Math.cos(2 * y) > 0.2));
    const regridder = new Regridder(source, target);
    const expected = regridder.apply(isSea).map((share) => (share > 0 ? 290 : Number.NaN));
    expect(regridder.apply(isSea.map((sea) => (sea ? 290 : Number.NaN)))).toEqual(expected);
    expect(
      regridder.apply(
        isSea.map((sea) => (sea ? 290 : 0)),
        { mask: isSea },
      ),
    ).toEqual(expected);
  });

  test.each(["conservative", "bilinear", "nearest"])(
    "cells that a regional source does not reach are missing, by %s",
    (method) => {
      const region = new LatLonGrid(evenAxis(31, 2, 15), evenAxis(-19, 2, 30));
      for (const source of [region, tilted(region, 0)]) {
        const result = new Regridder(source, target, method).apply(source.newField(5));
        result.forEach((value, cell) => {
          const margin = Math.max(
            Math.abs(target.latitudeOf(cell) - 45) - 15,
            Math.abs(((target.longitudeOf(cell) + 170) % 360) - 180) - 30,
          );
          if (margin < -1) expect(value).toBe(5);
          if (margin > 15) expect(value).toBeNaN();
        });
      }
    },
  );
});

test("masks, gaps and combined surfaces", () => {
  const field = (...values) => Float64Array.from(values);
  expect(binaryMask(field(0, 0.69, 0.7, Number.NaN), 0.7)).toEqual(field(0, 0, 1, Number.NaN));
  expect(fillGaps(namedGrid("r6x1"), field(1, Number.NaN, Number.NaN, 4, 5, Number.NaN)).subarray(0, 5)).toEqual(
    field(1, 1, 4, 4, 5),
  );
  expect(
    combineSurfaces([
      { fraction: field(0.25, 0), field: field(4, Number.NaN) },
      { fraction: field(0.75, 1), field: field(8, 8) },
    ]),
  ).toEqual(field(7, 8));
});

test("a series is filled as each of its fields would be, while its gaps stay, grow, shrink and move", () => {
  const grid = namedGrid("r6x1");
  const fill = gapFiller(grid);
  for (const [record, gaps] of [[1], [1], [1, 2], [2], [4], [], [0, 1, 2, 3, 4, 5], [3]].entries()) {
    const field = grid.newField().map((_, cell) => (gaps.includes(cell) ? Number.NaN : 10 * record + cell));
    expect(fill(field)).toEqual(fillGaps(grid, field));
  }
});

test.each(["esmf", "scrip"])("weights come back from the %s layout, and only for their own grids", async (layout) => {
  const [source, target, saved] = [namedGrid("r36x18"), namedGrid("cs3np3"), path("weights.nc")];
  const regridder = new Regridder(source, target);
  await saveWeights(saved, regridder, layout);
  const stack = Float64Array.from([...source.evaluate(smooth), ...source.newField(2)]);
  expect(largestGap((await loadWeights(saved, source, target)).apply(stack), regridder.apply(stack))).toBeLessThan(
    1e-14,
  );
  await expect(loadWeights(saved, namedGrid("r18x36"), target)).rejects.toThrow("weights for another grid");
});

test("terrella regrid carries times and gaps to a cubed sphere and back, and overwrites nothing", async () => {
  const input = file(
    "in.nc",
    mapFile(
      { v: (y, _x, record) => (y > 40 ? Number.NaN : 280 + record) },
      { units: "K", time: "days since 1979-01-01", times: [15, 45, 74] },
    ),
  );
  const [cubed, back, weights] = [path("cubed.nc"), path("back.nc"), path("weights.nc")];
  expect(terrella(["regrid", input, cubed, "--var", "v", "--grid", "cs8", "--save-weights", weights])).toMatchObject({
    status: 0,
    stderr: "",
  });
  expect(terrella(["regrid", input, cubed, "--var", "v", "--grid", "cs8"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--force"),
  });
  expect(terrella(["regrid", input, input, "--var", "v", "--grid", "cs8", "--force"]).status).toBe(2);
  expect(
    terrella(["regrid", input, cubed, "--var", "v", "--grid", "cs8", "--weights", weights, "--force"]).status,
  ).toBe(0);
  expect(terrella(["regrid", cubed, back, "--var", "v", "--grid", input, "--method", "Bilinear"]).status).toBe(0);
  using(await openNetcdf(back), (opened) => {
    const variable = opened.variable("v");
    const field = readField(variable, findHorizontal(opened, variable), [2]);
    expect([variable.shape, variable.units, field[0], field.at(-1)]).toEqual([[3, 18, 36], "K", 282, Number.NaN]);
    expect(findTimeAxis(opened, variable).dates.map(({ month }) => month)).toEqual([1, 2, 3]);
  });
});
