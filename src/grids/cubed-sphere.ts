// The equiangular cubed sphere (Ronchi, Iacono and Paolucci 1996). Lines of constant angle on a face are great circles.
import { type Field, requireGridSize } from "./grid.js";
import { MOST_POLYGONS, type Piece, PolygonGrid } from "./polygon-grid.js";
import { cross, dot, normalise, type Point, type Polygon } from "./sphere.js";

/** Four faces round the equator from longitude 0, then the north and the south. x and y run from -1 to 1. */
const FACES: ((x: number, y: number) => Point)[] = [
  (x, y) => [1, x, y],
  (x, y) => [-x, 1, y],
  (x, y) => [-1, -x, y],
  (x, y) => [x, -1, y],
  (x, y) => [-y, x, 1],
  (x, y) => [y, x, -1],
];

/** `a` and `b` run from -1 to 1, evenly in angle. */
function onFace(face: number, a: number, b: number): Point {
  const tangent = (share: number): number => (Math.abs(share) === 1 ? share : Math.tan((share * Math.PI) / 4));
  return normalise(FACES[face](tangent(a), tangent(b)));
}

const quadrilateral = (face: number, west: number, east: number, south: number, north: number): Polygon => [
  onFace(face, west, south),
  onFace(face, east, south),
  onFace(face, east, north),
  onFace(face, west, north),
];

/** Visits the n by n elements of each face. `at(index, share)` is the face coordinate of a place within an element. */
function eachElement(
  n: number,
  visit: (face: number, i: number, j: number, at: (index: number, share: number) => number) => void,
): void {
  const at = (index: number, share: number): number => (2 * (index + share) - n) / n;
  for (let face = 0; face < FACES.length; face++)
    for (let j = 0; j < n; j++) for (let i = 0; i < n; i++) visit(face, i, j, at);
}

/** 6 n^2 cells, as [face][row][column]. */
export function cubedSphere(n: number): PolygonGrid {
  requireGridSize(6 * n * n, MOST_POLYGONS);
  const centres: Point[] = [];
  const outlines: Polygon[] = [];
  eachElement(n, (face, i, j, at) => {
    centres.push(onFace(face, at(i, 0.5), at(j, 0.5)));
    outlines.push(quadrilateral(face, at(i, 0), at(i, 1), at(j, 0), at(j, 1)));
  });
  return new PolygonGrid(
    centres,
    outlines,
    outlines.map((polygon, cell) => ({ cell, polygon })),
  );
}

/** The Gauss-Lobatto-Legendre nodes on [0, 1], and the edges between them that give each its quadrature weight. */
export function gaussLobatto(count: number): { nodes: number[]; edges: number[] } {
  const degree = count - 1;
  const rule = Array.from({ length: count }, (_, i) => {
    let x = -Math.cos((Math.PI * i) / degree);
    let value = 1;
    for (let iteration = 0; iteration < 20; iteration++) {
      let lower = 1;
      value = x;
      for (let n = 2; n <= degree; n++) [lower, value] = [value, ((2 * n - 1) * x * value - (n - 1) * lower) / n];
      x -= (x * value - lower) / (count * value);
    }
    return { node: (1 + x) / 2, weight: 1 / (degree * count * value * value) };
  });
  const edges = [0];
  for (const { weight } of rule.slice(0, -1)) edges.push(edges[edges.length - 1] + weight);
  return { nodes: rule.map(({ node }) => node), edges: [...edges, 1] };
}

/** The distinct nodes of a spectral-element grid. A node's cell is the area that its quadrature weight stands for. */
export class SpectralElementGrid extends PolygonGrid {
  /** `elementNodes` gives the node at each [face][element row][element column][row][column]. Neighbours share theirs. */
  constructor(
    centres: Point[],
    outlines: Polygon[],
    pieces: Piece[],
    readonly elementNodes: Int32Array,
  ) {
    super(centres, outlines, pieces);
  }

  /** A field with each element's own copy of every node. */
  toElements(field: Field): Float64Array {
    return Float64Array.from(this.elementNodes, (node) => field[node]);
  }
}

const keyOf = (point: Point): string => point.map((part) => Math.round(part * 1e9)).join();

/** The corners of the pieces other than the node itself, in order round it. */
function outlineOf(node: Point, polygons: Polygon[]): Polygon {
  const corners = new Map(polygons.flat().map((point) => [keyOf(point), point]));
  corners.delete(keyOf(node));
  const [first] = corners.values();
  const sideways = cross(node, first);
  const bearing = (point: Point): number => Math.atan2(dot(point, sideways), dot(point, cross(sideways, node)));
  return [...corners.values()].sort((a, b) => bearing(a) - bearing(b));
}

/** n by n elements on each face, with `count` by `count` nodes in each. */
export function cubedSphereNodes(n: number, count: number): SpectralElementGrid {
  requireGridSize(6 * (n * count) ** 2, MOST_POLYGONS);
  const { nodes, edges } = gaussLobatto(count);
  const steps = n * (count - 1);
  const numbers = new Map<string, number>();
  const centres: Point[] = [];
  const parts: Polygon[][] = [];
  const pieces: Piece[] = [];
  eachElement(n, (face, i, j, at) => {
    for (let row = 0; row < count; row++) {
      for (let column = 0; column < count; column++) {
        // A node's place on the cube, in whole steps, is the same from every face that shares it.
        const place = FACES[face](
          (2 * (i * (count - 1) + column)) / steps - 1,
          (2 * (j * (count - 1) + row)) / steps - 1,
        );
        const key = place.map((part) => Math.round(part * steps)).join();
        const cell = numbers.get(key) ?? centres.length;
        numbers.set(key, cell);
        centres[cell] ??= onFace(face, at(i, nodes[column]), at(j, nodes[row]));
        const polygon = quadrilateral(
          face,
          at(i, edges[column]),
          at(i, edges[column + 1]),
          at(j, edges[row]),
          at(j, edges[row + 1]),
        );
        parts[cell] = [...(parts[cell] ?? []), polygon];
        pieces.push({ cell, polygon });
      }
    }
  });
  return new SpectralElementGrid(
    centres,
    centres.map((node, cell) => outlineOf(node, parts[cell])),
    pieces,
    Int32Array.from(pieces, ({ cell }) => cell),
  );
}
