// The bundled maps belong to the Earth's coastline. These fit them to another.
import type { Field, Grid } from "../../src/grids/grid.js";

/** The cell mean of a quantity that is zero at sea, once the Earth's land that is now sea has been taken out. */
export function onRemainingLand(cellMean: Field, land: Field, earthLand: Field): Field {
  return cellMean.map((value, cell) =>
    land[cell] > 0 ? value * Math.min(1, land[cell] / Math.max(earthLand[cell], Number.MIN_VALUE)) : 0,
  );
}

/** For each cell, the zonal mean over the Earth's sea, at the nearest latitude that has any. */
export function zonalMeanOverSea(grid: Grid, field: Field, earthLand: Field): Field {
  const rows = new Map<number, { sum: number; count: number }>();
  for (let cell = 0; cell < grid.size; cell++) {
    if (earthLand[cell] >= 0.5 || Number.isNaN(field[cell])) continue;
    const { sum = 0, count = 0 } = rows.get(grid.latitudeOf(cell)) ?? {};
    rows.set(grid.latitudeOf(cell), { sum: sum + field[cell], count: count + 1 });
  }
  const withSea = [...rows];
  return field.map((_, cell) => {
    const latitude = grid.latitudeOf(cell);
    const { sum, count } =
      rows.get(latitude) ??
      withSea.reduce((a, b) => (Math.abs(a[0] - latitude) < Math.abs(b[0] - latitude) ? a : b))[1];
    return sum / count;
  });
}

/** Heat transport has no global source: the mean of its convergence over the sea is zero. */
export function withZeroMeanOverSea(grid: Grid, flux: Field, seaFraction: Field): Field {
  const mean = grid.mean(flux.map((value, cell) => value * seaFraction[cell])) / grid.mean(seaFraction) || 0;
  return flux.map((value) => value - mean);
}
