import { gaussLegendre } from "../numerics/gauss-legendre.js";
import { longitudeCount } from "../numerics/spectral-transform.js";
import { type Field, Grid } from "./grid.js";
import { RADIANS_PER_DEGREE } from "./sphere.js";

/** Cell centres and the edges around them (one more), ascending, in degrees. */
export interface Axis {
  readonly centres: Float64Array;
  readonly edges: Float64Array;
}

/** Cells bounded by meridians and parallels, as [latitude, south to north][longitude, eastward]. */
export class LatLonGrid extends Grid {
  readonly size: number;
  readonly shape: readonly number[];
  readonly rows: number;
  readonly columns: number;
  readonly sineEdges: Float64Array;
  private shares: Field | undefined;

  constructor(
    readonly latitude: Axis,
    readonly longitude: Axis,
  ) {
    super();
    this.rows = latitude.centres.length;
    this.columns = longitude.centres.length;
    this.size = this.rows * this.columns;
    this.shape = [this.rows, this.columns];
    this.sineEdges = latitude.edges.map((edge) => Math.sin(edge * RADIANS_PER_DEGREE));
  }

  /** Worked out when first needed: many grids are only read from a file's header. */
  get weights(): Field {
    if (this.shares) return this.shares;
    const { edges } = this.longitude;
    const shares = new Float64Array(this.size);
    for (let row = 0, cell = 0; row < this.rows; row++) {
      const height = (this.sineEdges[row + 1] - this.sineEdges[row]) / 720;
      for (let column = 0; column < this.columns; column++)
        shares[cell++] = height * (edges[column + 1] - edges[column]);
    }
    this.shares = shares;
    return shares;
  }

  latitudeOf(cell: number): number {
    return this.latitude.centres[Math.floor(cell / this.columns)];
  }

  longitudeOf(cell: number): number {
    return this.longitude.centres[cell % this.columns];
  }

  cornersOf(cell: number): [number, number][] {
    const [south, north] = this.latitude.edges.subarray(Math.floor(cell / this.columns));
    const [west, east] = this.longitude.edges.subarray(cell % this.columns);
    return [
      [south, west],
      [south, east],
      [north, east],
      [north, west],
    ];
  }
}

/** The index of the last of the ascending `values` that is at most `value`; -1 if there is none. */
export function intervalAt(values: ArrayLike<number>, value: number): number {
  let [low, high] = [-1, values.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Evenly spaced cells, whose edges are clipped to plus or minus `limit`. */
export function evenAxis(firstCentre: number, spacing: number, count: number, limit = Number.POSITIVE_INFINITY): Axis {
  const edge = (i: number): number => Math.max(-limit, Math.min(limit, firstCentre + (i - 0.5) * spacing));
  return {
    centres: Float64Array.from({ length: count }, (_, i) => firstCentre + i * spacing),
    edges: Float64Array.from({ length: count + 1 }, (_, i) => edge(i)),
  };
}

/** Its edges make each cell's area equal its quadrature weight. */
export function gaussianGridOfRows(rows: number): LatLonGrid {
  const { nodes, weights } = gaussLegendre(rows);
  const degrees = (sine: number): number => Math.asin(sine) / RADIANS_PER_DEGREE;
  const edges = new Float64Array(rows + 1);
  let sine = -1;
  for (let row = 0; row < rows / 2; row++) {
    edges[row] = degrees(sine);
    edges[rows - row] = -edges[row];
    sine += weights[row];
  }
  return new LatLonGrid({ centres: nodes.map(degrees), edges }, evenAxis(0, 180 / rows, 2 * rows));
}

/** The transform grid of a triangular truncation. */
export function gaussianGrid(truncation: number): LatLonGrid {
  return gaussianGridOfRows(longitudeCount(truncation) / 2);
}
