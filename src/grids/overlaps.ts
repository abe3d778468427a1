// The exact areas in which the cells of two grids overlap, in steradians.
import { BallTree } from "./ball-tree.js";
import type { Grid } from "./grid.js";
import { intervalAt, LatLonGrid } from "./lat-lon-grid.js";
import type { PolygonGrid } from "./polygon-grid.js";
import {
  areaNorthOf,
  centroid,
  chord,
  clip,
  dot,
  edgeNormals,
  latitudeOfPoint,
  longitudeOfPoint,
  type Point,
  type Polygon,
  polygonArea,
  RADIANS_PER_DEGREE,
} from "./sphere.js";

/** May be called several times for one pair of cells, and with an area that is only rounding. */
export type OverlapVisitor = (first: number, second: number, area: number) => void;

/** Calls `visit` for each of the intervals between `edges` that overlaps the one from `low` to `high`. */
function eachInterval(
  edges: Float64Array,
  low: number,
  high: number,
  visit: (index: number, from: number, to: number) => void,
): void {
  for (let index = Math.max(0, intervalAt(edges, low)); index < edges.length - 1 && edges[index] < high; index++) {
    const [from, to] = [Math.max(low, edges[index]), Math.min(high, edges[index + 1])];
    if (to > from) visit(index, from, to);
  }
}

/** The same for longitudes, which repeat every 360 degrees. */
function eachColumn(
  edges: Float64Array,
  west: number,
  east: number,
  visit: (index: number, from: number, to: number) => void,
): void {
  for (let shift = 360 * Math.floor((edges[0] - east) / 360); west + shift < edges[edges.length - 1]; shift += 360) {
    eachInterval(edges, west + shift, east + shift, visit);
  }
}

/** Area is the product of an interval in longitude and one in the sine of latitude. */
function latLonOverlaps(first: LatLonGrid, second: LatLonGrid, visit: OverlapVisitor): void {
  const columns = Array.from({ length: second.columns }, (_, column) => {
    const found: { index: number; width: number }[] = [];
    const { edges } = second.longitude;
    eachColumn(first.longitude.edges, edges[column], edges[column + 1], (index, from, to) =>
      found.push({ index, width: (to - from) * RADIANS_PER_DEGREE }),
    );
    return found;
  });
  for (let row = 0; row < second.rows; row++) {
    eachInterval(first.sineEdges, second.sineEdges[row], second.sineEdges[row + 1], (firstRow, from, to) => {
      for (let column = 0; column < second.columns; column++) {
        for (const { index, width } of columns[column])
          visit(firstRow * first.columns + index, row * second.columns + column, width * (to - from));
      }
    });
  }
}

function boundingBall(polygon: Polygon): { centre: Point; radius: number } {
  const centre = centroid(polygon);
  return { centre, radius: Math.max(...polygon.map((corner) => chord(centre, corner))) };
}

const eastward = (longitude: number, sign: number): Point => [
  -sign * Math.sin(longitude * RADIANS_PER_DEGREE),
  sign * Math.cos(longitude * RADIANS_PER_DEGREE),
  0,
];

/** Cuts each polygon into slices between meridians, and measures each slice between the parallels. */
function polygonLatLonOverlaps({ pieces }: PolygonGrid, grid: LatLonGrid, visit: OverlapVisitor): void {
  for (const { cell, polygon } of pieces) {
    const { centre, radius } = boundingBall(polygon);
    const [latitude, longitude] = [latitudeOfPoint(centre) * RADIANS_PER_DEGREE, longitudeOfPoint(centre)];
    const reach = 2 * Math.asin(radius / 2) + 1e-9;
    const halfWidth =
      Math.abs(latitude) + reach < Math.PI / 2
        ? Math.asin(Math.sin(reach) / Math.cos(latitude)) / RADIANS_PER_DEGREE
        : 180;
    const [lowest, highest] = [
      Math.sin(Math.max(-Math.PI / 2, latitude - reach)),
      Math.sin(Math.min(Math.PI / 2, latitude + reach)),
    ];
    for (const sign of [1, -1]) {
      // The southern part is turned into the north by a mirror, which reverses its corners.
      const part = clip(polygon, [0, 0, sign]);
      const northern = sign > 0 ? part : part.map(([x, y, z]): Point => [x, y, -z]).reverse();
      if (northern.length === 0) continue;
      eachColumn(grid.longitude.edges, longitude - halfWidth, longitude + halfWidth, (column, from, to) => {
        // Two planes can only bound a slice that is narrower than a hemisphere.
        for (let west = from; west < to; west += 120) {
          const slice = clip(clip(northern, eastward(west, 1)), eastward(Math.min(to, west + 120), -1));
          if (slice.length === 0) continue;
          eachInterval(
            grid.sineEdges,
            sign > 0 ? Math.max(0, lowest) : lowest,
            sign > 0 ? highest : Math.min(0, highest),
            (row, south, north) => {
              visit(
                cell,
                row * grid.columns + column,
                sign * (areaNorthOf(slice, sign * south) - areaNorthOf(slice, sign * north)),
              );
            },
          );
        }
      });
    }
  }
}

export function pieceTree({ pieces }: PolygonGrid): BallTree {
  const balls = pieces.map(({ polygon }) => boundingBall(polygon));
  return new BallTree(
    balls.map(({ centre }) => centre),
    balls.map(({ radius }) => radius),
  );
}

export const contains = (polygon: Polygon, point: Point): boolean =>
  edgeNormals(polygon).every((normal) => dot(normal, point) > -1e-12);

function polygonOverlaps(first: PolygonGrid, second: PolygonGrid, visit: OverlapVisitor): void {
  const tree = pieceTree(first);
  for (const { cell, polygon } of second.pieces) {
    const { centre, radius } = boundingBall(polygon);
    const normals = edgeNormals(polygon);
    tree.within(centre, radius, (item) =>
      visit(first.pieces[item].cell, cell, polygonArea(normals.reduce(clip, first.pieces[item].polygon))),
    );
  }
}

export function eachOverlap(first: Grid, second: Grid, visit: OverlapVisitor): void {
  if (first instanceof LatLonGrid && second instanceof LatLonGrid) latLonOverlaps(first, second, visit);
  else if (second instanceof LatLonGrid) polygonLatLonOverlaps(first as PolygonGrid, second, visit);
  else if (first instanceof LatLonGrid)
    polygonLatLonOverlaps(second as PolygonGrid, first, (a, b, area) => visit(b, a, area));
  else polygonOverlaps(first as PolygonGrid, second as PolygonGrid, visit);
}
