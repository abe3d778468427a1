import { expect, test } from "vitest";
import { loadEarth } from "../../experiments/earth.js";
import { conservativeRegridder } from "../../src/grids/conservative-regridder.js";
import { evenAxis, gaussianGrid, LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { loadHdf5 } from "../../src/io/hdf5.js";

const grid = gaussianGrid(31);
const earth = loadEarth(await loadHdf5(), grid);
const distances = (latitude, longitude) =>
  grid.newField().map((_, cell) => Math.hypot(grid.latitudeOf(cell) - latitude, grid.longitudeOf(cell) - longitude));
const at = (field, latitude, longitude) => {
  const away = distances(latitude, longitude);
  return field[away.indexOf(Math.min(...away))];
};

test("regridding keeps the global mean, across the seam and the poles", () => {
  const source = new LatLonGrid(evenAxis(-90, 2, 91, 90), evenAxis(20, 2, 180));
  const field = source.newField().map((_, cell) => Math.sin(cell * cell));
  expect(grid.mean(conservativeRegridder(source, grid)(field))).toBeCloseTo(source.mean(field), 14);
});

test("the continents are where they belong", () => {
  expect(grid.mean(earth.landFraction)).toBeCloseTo(0.3, 1);
  expect([at(earth.landFraction, 22, 10), at(earth.landFraction, 0, 200)]).toEqual([1, 0]);
  expect(at(earth.orography, 33, 88)).toBeGreaterThan(4500);
  expect([
    at(earth.iceSheetFraction, 72, 320),
    at(earth.iceSheetFraction, -80, 90),
    at(earth.iceSheetFraction, 65, 100),
  ]).toEqual([1, 1, 0]);
});

test("the sea has its warm pool, and its ice has its seasons", () => {
  expect(at(earth.seaTemperature[0], 0, 160) - at(earth.seaTemperature[0], 0, 260)).toBeGreaterThan(3);
  const area = (month, sign) =>
    510 *
    grid.mean(
      earth.iceConcentration[month].map((ice, cell) =>
        sign * grid.latitudeOf(cell) > 0 ? ice * earth.seaFraction[cell] : 0,
      ),
    );
  expect(area(2, 1)).toBeGreaterThan(1.3 * area(8, 1));
  expect(area(8, -1)).toBeGreaterThan(2 * area(2, -1));
  expect(Math.abs(area(2, 1) - 13)).toBeLessThan(3);
});
