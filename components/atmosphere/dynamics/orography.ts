import type { Field } from "../../../src/grids/grid.js";
import type { Geometry } from "./geometry.js";

/**
 * The part of a surface field that the truncation resolves. Gibbs oscillations beside steep slopes are damped by the filter of
 * Hoskins (1980), which leaves the share `keptAtTruncation` of the last wavenumber.
 */
export function truncateSurface(geometry: Geometry, field: Field, keptAtTruncation = 1): Field {
  const { surface } = geometry;
  const { harmonics, truncation, lanes } = surface;
  const [padded, spectral] = [surface.newGrid(), surface.newSpectral()];
  for (let cell = 0; cell < field.length; cell++) padded[geometry.surfaceIndex(cell)] = field[cell];
  surface.toSpectral(padded, spectral);
  for (let at = 0; at < spectral.length; at++) {
    const n = harmonics.degree[Math.floor(at / (2 * lanes))];
    spectral[at] *= keptAtTruncation ** (((n * (n + 1)) / (truncation * (truncation + 1))) ** 2);
  }
  surface.toGrid(spectral, padded);
  return field.map((_, cell) => padded[geometry.surfaceIndex(cell)]);
}
