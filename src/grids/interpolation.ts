// Weights for the value at a point. A point that lies in none of the source's cells gets none.
import { BallTree } from "./ball-tree.js";
import type { Grid } from "./grid.js";
import { intervalAt, LatLonGrid } from "./lat-lon-grid.js";
import { contains, pieceTree } from "./overlaps.js";
import type { PolygonGrid } from "./polygon-grid.js";
import { chord, cross, dot, minus, type Point, pointAt } from "./sphere.js";

export type Stencil = [cell: number, weight: number][];
/** Takes degrees. */
export type StencilAt = (latitude: number, longitude: number) => Stencil;

/** The centres on either side of `value`. Beyond the last it keeps that one's value, unless the axis is a circle. */
function between(centres: Float64Array, value: number, isCircle: boolean): Stencil {
  const last = centres.length - 1;
  const index = intervalAt(centres, value);
  if (index >= 0 && index < last) {
    const share = (value - centres[index]) / (centres[index + 1] - centres[index]);
    return [
      [index, 1 - share],
      [index + 1, share],
    ];
  }
  if (!isCircle) return [[Math.max(0, index), 1]];
  const share = (value + (index < 0 ? 360 : 0) - centres[last]) / (centres[0] + 360 - centres[last]);
  return [
    [last, 1 - share],
    [0, share],
  ];
}

function bilinear({ latitude: y, longitude: x, rows, columns }: LatLonGrid): StencilAt {
  const isCircle = x.edges[columns] - x.edges[0] > 360 - 1e-9;
  return (latitude, longitude) => {
    const unwrapped = longitude - 360 * Math.floor((longitude - x.edges[0]) / 360);
    if (latitude < y.edges[0] || latitude > y.edges[rows] || (!isCircle && unwrapped > x.edges[columns])) return [];
    const along = between(x.centres, unwrapped, isCircle);
    return between(y.centres, latitude, false).flatMap(([row, weight]) =>
      along.map(([column, share]): Stencil[0] => [row * columns + column, weight * share]),
    );
  };
}

/** Of the triangles of these centres that hold the point, the Delaunay one: it has the least weighted squared distance. */
function enclosingTriangle(point: Point, cells: number[], centres: readonly Point[]): Stencil | undefined {
  const offsets = cells.map((cell) => minus(centres[cell], point));
  const spanned = offsets.map((a) => offsets.map((b) => dot(point, cross(a, b))));
  const squared = offsets.map((offset) => dot(offset, offset));
  let best: Stencil | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (let a = 0; a < cells.length; a++) {
    for (let b = a + 1; b < cells.length; b++) {
      for (let c = b + 1; c < cells.length; c++) {
        const total = spanned[b][c] + spanned[c][a] + spanned[a][b];
        const [wa, wb, wc] = [spanned[b][c] / total, spanned[c][a] / total, spanned[a][b] / total];
        const spread = wa * squared[a] + wb * squared[b] + wc * squared[c];
        if (!(Math.min(wa, wb, wc) > -1e-9 && spread < least && Math.abs(total) > 1e-9 * squared[c])) continue;
        least = spread;
        best = [
          [cells[a], wa],
          [cells[b], wb],
          [cells[c], wc],
        ];
      }
    }
  }
  return best;
}

function onPolygons(grid: PolygonGrid, isLinear: boolean): StencilAt {
  const centres = Array.from({ length: grid.size }, (_, cell) => grid.centreOf(cell));
  const [pieces, points] = [pieceTree(grid), new BallTree(centres)];
  return (latitude, longitude) => {
    const point = pointAt(latitude, longitude);
    let isCovered = false;
    pieces.within(point, 1e-12, (item) => {
      isCovered ||= contains(grid.pieces[item].polygon, point);
    });
    if (!isCovered) return [];
    // Long, thin cells need more neighbours before three of them surround the point.
    for (const count of isLinear ? [8, 32, 128] : []) {
      const nearby = points.nearest(point, count).filter((cell) => dot(centres[cell], point) > 0);
      const triangle = enclosingTriangle(point, nearby, centres);
      if (triangle) return triangle;
    }
    return [[points.nearest(point)[0], 1]];
  };
}

/** Bilinear in latitude and longitude on a grid that has them as axes; on any other, linear on triangles of centres. */
export function linearStencils(grid: Grid): StencilAt {
  return grid instanceof LatLonGrid ? bilinear(grid) : onPolygons(grid as PolygonGrid, true);
}

export function nearestStencils(grid: Grid): StencilAt {
  if (!(grid instanceof LatLonGrid)) return onPolygons(grid as PolygonGrid, false);
  const around = bilinear(grid);
  return (latitude, longitude) => {
    const point = pointAt(latitude, longitude);
    const cells = around(latitude, longitude).map(([cell]) => ({ cell, distance: chord(point, grid.centreOf(cell)) }));
    return cells
      .sort((a, b) => a.distance - b.distance)
      .slice(0, 1)
      .map(({ cell }) => [cell, 1]);
  };
}
