import { type Field, type LatLonGrid, RADIANS_PER_DEGREE } from "./lat-lon-grid.js";

interface Overlap {
  readonly source: number;
  /** The share of the target interval that the source interval covers. */
  readonly share: number;
}

/** For each target interval, the source intervals that overlap it when moved by any of `shifts`. */
function overlaps(source: Float64Array, target: Float64Array, shifts: readonly number[]): Overlap[][] {
  return Array.from({ length: target.length - 1 }, (_, t) => {
    const found: Overlap[] = [];
    for (const shift of shifts) {
      for (let s = 0; s < source.length - 1; s++) {
        const length = Math.min(source[s + 1] + shift, target[t + 1]) - Math.max(source[s] + shift, target[t]);
        if (length > 0) found.push({ source: s, share: length / (target[t + 1] - target[t]) });
      }
    }
    return found;
  });
}

/**
 * First-order conservative regridding between global latitude-longitude grids. Area is the product of an interval in
 * longitude and one in the sine of latitude, so the overlaps are exact.
 */
export function conservativeRegridder(source: LatLonGrid, target: LatLonGrid): (field: ArrayLike<number>) => Field {
  const sines = (grid: LatLonGrid): Float64Array =>
    grid.latitude.edges.map((edge) => Math.sin(edge * RADIANS_PER_DEGREE));
  const rows = overlaps(sines(source), sines(target), [0]);
  const columns = overlaps(source.longitude.edges, target.longitude.edges, [-360, 0, 360]);
  return (field) =>
    target.newField().map((_, cell) => {
      let sum = 0;
      let covered = 0;
      for (const row of rows[Math.floor(cell / target.columns)]) {
        for (const column of columns[cell % target.columns]) {
          const share = row.share * column.share;
          sum += share * field[row.source * source.columns + column.source];
          covered += share;
        }
      }
      // `covered` is 1 but for rounding; dividing by it keeps a fraction of exactly 1 exact.
      return sum / covered;
    });
}
