import { InputError } from "../errors.js";
import { type Field, Grid, requireGridSize } from "./grid.js";
import {
  centroid,
  chord,
  dot,
  edgeNormals,
  latitudeOfPoint,
  longitudeOfPoint,
  type Point,
  type Polygon,
  pointAt,
  polygonArea,
} from "./sphere.js";

export const MOST_POLYGONS = 2_000_000;

/** A convex part of a cell. */
export interface Piece {
  readonly cell: number;
  readonly polygon: Polygon;
}

/** Cells bounded by great circles. */
export class PolygonGrid extends Grid {
  readonly size: number;
  readonly weights: Field;

  /** `outlines` are for files; the geometry is that of the `pieces`. */
  constructor(
    private readonly centres: readonly Point[],
    private readonly outlines: readonly Polygon[],
    readonly pieces: readonly Piece[],
    readonly shape: readonly number[] = [centres.length],
  ) {
    super();
    this.size = centres.length;
    this.weights = this.newField();
    for (const { cell, polygon } of pieces) this.weights[cell] += polygonArea(polygon) / (4 * Math.PI);
  }

  override centreOf(cell: number): Point {
    return this.centres[cell];
  }

  latitudeOf(cell: number): number {
    return latitudeOfPoint(this.centres[cell]);
  }

  longitudeOf(cell: number): number {
    return longitudeOfPoint(this.centres[cell]);
  }

  cornersOf(cell: number): [number, number][] {
    return this.outlines[cell].map((point) => [latitudeOfPoint(point), longitudeOfPoint(point)]);
  }
}

/** Corners closer than this, in radii, are one corner written twice. */
const SAME_POINT = 1e-10;

/** The polygon itself if it is convex; otherwise the triangles that cutting off one corner after another gives. */
function convexParts(polygon: Polygon): Polygon[] {
  const holds = (shape: Polygon, points: Polygon, margin: number): boolean[] => {
    const normals = edgeNormals(shape);
    return points.map((point) => normals.every((normal) => dot(normal, point) > margin));
  };
  if (polygon.length === 3 || holds(polygon, polygon, -1e-14).every(Boolean)) return [polygon];
  for (let i = 0; i < polygon.length; i++) {
    const [before, tip, after, ...others] = [...polygon.slice(i), ...polygon.slice(0, i)];
    const ear = [before, tip, after];
    if (polygonArea(ear) >= 0 && !holds(ear, others, -1e-14).some(Boolean))
      return [ear, ...convexParts([before, after, ...others])];
  }
  return [];
}

/**
 * A curvilinear or unstructured grid, from each cell's centre and corners in degrees. Corners may run either way, and
 * a cell with fewer than the others may repeat one or leave the rest missing.
 */
export function cornerGrid(
  latitudes: ArrayLike<number>,
  longitudes: ArrayLike<number>,
  cornerLatitudes: ArrayLike<number>,
  cornerLongitudes: ArrayLike<number>,
  shape?: readonly number[],
): PolygonGrid {
  const size = latitudes.length;
  requireGridSize(size, MOST_POLYGONS);
  const perCell = cornerLatitudes.length / size;
  if (
    !Number.isInteger(perCell) ||
    perCell < 3 ||
    longitudes.length !== size ||
    cornerLongitudes.length !== cornerLatitudes.length
  ) {
    throw new InputError(
      "its centres and corners do not match. Give one centre and the same number of corners, at least 3, for each cell.",
    );
  }
  const outlines = Array.from({ length: size }, (_, cell) => {
    const corners = Array.from({ length: perCell }, (_, i) =>
      pointAt(cornerLatitudes[cell * perCell + i], cornerLongitudes[cell * perCell + i]),
    );
    const present = corners.filter((point) => Number.isFinite(dot(point, point)));
    const distinct = present.filter((point, i) => chord(point, present[(i + 1) % present.length]) > SAME_POINT);
    return polygonArea(distinct) < 0 ? distinct.reverse() : distinct;
  });
  const centres = outlines.map((outline, cell) => {
    const centre = pointAt(latitudes[cell], longitudes[cell]);
    return Number.isFinite(dot(centre, centre)) || outline.length === 0 ? centre : centroid(outline);
  });
  const pieces = outlines.flatMap((outline, cell) =>
    outline.length < 3 ? [] : convexParts(outline).map((polygon) => ({ cell, polygon })),
  );
  return new PolygonGrid(centres, outlines, pieces, shape);
}
