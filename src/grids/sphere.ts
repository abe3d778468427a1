// Geometry on the unit sphere. A polygon is a list of points, anticlockwise from outside, joined by great circles.

export type Point = readonly [x: number, y: number, z: number];
export type Polygon = readonly Point[];

export const RADIANS_PER_DEGREE = Math.PI / 180;

export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a: Point, b: Point): Point => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
export const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
/** The straight-line distance. */
export const chord = (a: Point, b: Point): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

export function normalise([x, y, z]: Point): Point {
  const length = Math.sqrt(x * x + y * y + z * z);
  return [x / length, y / length, z / length];
}

/** The direction of a x + b y. */
export const blend = (a: number, x: Point, b: number, y: Point): Point =>
  normalise([a * x[0] + b * y[0], a * x[1] + b * y[1], a * x[2] + b * y[2]]);

export function centroid(points: Polygon): Point {
  return normalise(points.reduce((sum, point) => [sum[0] + point[0], sum[1] + point[1], sum[2] + point[2]]));
}

/** From degrees. */
export function pointAt(latitude: number, longitude: number): Point {
  const radius = Math.abs(latitude) === 90 ? 0 : Math.cos(latitude * RADIANS_PER_DEGREE);
  return [
    radius * Math.cos(longitude * RADIANS_PER_DEGREE),
    radius * Math.sin(longitude * RADIANS_PER_DEGREE),
    Math.sin(latitude * RADIANS_PER_DEGREE),
  ];
}

/** In degrees; longitudes run from 0 to 360. */
export const latitudeOfPoint = ([x, y, z]: Point): number => Math.atan2(z, Math.hypot(x, y)) / RADIANS_PER_DEGREE;
export const longitudeOfPoint = ([x, y]: Point): number => (Math.atan2(y, x) / RADIANS_PER_DEGREE + 360) % 360;

/** The signed area (Van Oosterom and Strackee 1983). Taking differences first keeps small triangles accurate. */
function triangleArea(a: Point, b: Point, c: Point): number {
  return 2 * Math.atan2(dot(a, cross(minus(b, a), minus(c, a))), 1 + dot(a, b) + dot(b, c) + dot(c, a));
}

export function polygonArea(polygon: Polygon): number {
  let area = 0;
  for (let i = 2; i < polygon.length; i++) area += triangleArea(polygon[0], polygon[i - 1], polygon[i]);
  return area;
}

/** For each edge, the normal of its plane, pointing into the polygon. */
export function edgeNormals(polygon: Polygon): Point[] {
  return polygon.map((point, i) => normalise(cross(point, minus(polygon[(i + 1) % polygon.length], point))));
}

/** The part of a convex polygon on the side of a great circle that `normal` points to (Sutherland and Hodgman 1974). */
export function clip(polygon: Polygon, normal: Point): Polygon {
  const kept: Point[] = [];
  let previous = polygon[polygon.length - 1];
  let previousHeight = previous === undefined ? 0 : dot(previous, normal);
  for (const point of polygon) {
    const height = dot(point, normal);
    if (height * previousHeight < 0) kept.push(blend(Math.abs(height), previous, Math.abs(previousHeight), point));
    if (height >= 0) kept.push(point);
    previous = point;
    previousHeight = height;
  }
  return kept.length < 3 ? [] : kept;
}

const NORTH_POLE: Point = [0, 0, 1];

/** Where the arc from a to b crosses the parallel at height z: none, one or two points, in order from a. */
function crossings(a: Point, b: Point, z: number): Point[] {
  // Along the arc, height is a[2] cos(s) + along[2] sin(s) = amplitude cos(s - peak).
  const normal = cross(a, minus(b, a));
  const sine = Math.sqrt(dot(normal, normal));
  if (sine === 0) return [];
  const along = normalise(cross(normal, a));
  const amplitude = Math.hypot(a[2], along[2]);
  if (amplitude <= z) return [];
  const [peak, half, length] = [Math.atan2(along[2], a[2]), Math.acos(z / amplitude), Math.atan2(sine, dot(a, b))];
  return [peak - half, peak + half]
    .filter((s) => s > 0 && s < length)
    .map((s) => blend(Math.cos(s), a, Math.sin(s), along));
}

/**
 * The area of a polygon in the northern hemisphere that lies north of the parallel at height z. It is the integral
 * of 1 - max(height, z) over longitude round the boundary: a triangle with the pole for each stretch north of the
 * parallel, and a sector of the cap for each stretch south of it.
 */
export function areaNorthOf(polygon: Polygon, z: number): number {
  let area = 0;
  polygon.forEach((start, i) => {
    const end = polygon[(i + 1) % polygon.length];
    let a = start;
    for (const b of [...crossings(start, end, z), end]) {
      if (blend(1, a, 1, b)[2] > z) area += triangleArea(a, b, NORTH_POLE);
      else area += (1 - z) * Math.atan2(a[0] * (b[1] - a[1]) - a[1] * (b[0] - a[0]), a[0] * b[0] + a[1] * b[1]);
      a = b;
    }
  });
  return area;
}
