import { gaussLegendre } from "../numerics/gauss-legendre.js";
import { longitudeCount } from "../numerics/spectral-transform.js";

/** One number per cell, as [latitude, south to north][longitude, eastward]. */
export type Field = Float64Array;

export const RADIANS_PER_DEGREE = Math.PI / 180;

/** Cell centres and the edges around them (one more), ascending, in degrees. */
export interface Axis {
  readonly centres: Float64Array;
  readonly edges: Float64Array;
}

/** Cells bounded by meridians and parallels. */
export class LatLonGrid {
  readonly size: number;
  readonly rows: number;
  readonly columns: number;
  /** Each cell's share of the sphere's area. */
  readonly weights: Field;

  constructor(
    readonly latitude: Axis,
    readonly longitude: Axis,
  ) {
    this.rows = latitude.centres.length;
    this.columns = longitude.centres.length;
    this.size = this.rows * this.columns;
    const sines = latitude.edges.map((edge) => Math.sin(edge * RADIANS_PER_DEGREE));
    this.weights = this.newField().map((_, cell) => {
      const row = Math.floor(cell / this.columns);
      const column = cell % this.columns;
      return ((sines[row + 1] - sines[row]) * (longitude.edges[column + 1] - longitude.edges[column])) / 720;
    });
  }

  newField(value = 0): Field {
    return new Float64Array(this.size).fill(value);
  }

  /** A field from a function of latitude and longitude in radians. */
  evaluate(value: (latitude: number, longitude: number) => number): Field {
    return this.newField().map((_, cell) =>
      value(this.latitudeOf(cell) * RADIANS_PER_DEGREE, this.longitudeOf(cell) * RADIANS_PER_DEGREE),
    );
  }

  /** In degrees. */
  latitudeOf(cell: number): number {
    return this.latitude.centres[Math.floor(cell / this.columns)];
  }

  /** In degrees. */
  longitudeOf(cell: number): number {
    return this.longitude.centres[cell % this.columns];
  }

  /** Such as `46.4N 7.5E`. */
  describeCell(cell: number): string {
    const latitude = this.latitudeOf(cell);
    return `${Math.abs(latitude).toFixed(1)}${latitude < 0 ? "S" : "N"} ${this.longitudeOf(cell).toFixed(1)}E`;
  }

  /** The area-weighted mean over the globe. */
  mean(field: Field): number {
    return this.weights.reduce((sum, weight, cell) => sum + weight * field[cell], 0);
  }
}

/** Evenly spaced cells, whose edges are clipped to plus or minus `limit`. */
export function evenAxis(firstCentre: number, spacing: number, count: number, limit = Number.POSITIVE_INFINITY): Axis {
  const edge = (i: number): number => Math.max(-limit, Math.min(limit, firstCentre + (i - 0.5) * spacing));
  return {
    centres: Float64Array.from({ length: count }, (_, i) => firstCentre + i * spacing),
    edges: Float64Array.from({ length: count + 1 }, (_, i) => edge(i)),
  };
}

/** The transform grid of a triangular truncation. Its edges make each cell's area equal its quadrature weight. */
export function gaussianGrid(truncation: number): LatLonGrid {
  const columns = longitudeCount(truncation);
  const rows = columns / 2;
  const { nodes, weights } = gaussLegendre(rows);
  const degrees = (sine: number): number => Math.asin(sine) / RADIANS_PER_DEGREE;
  const edges = new Float64Array(rows + 1);
  let sine = -1;
  for (let row = 0; row < rows / 2; row++) {
    edges[row] = degrees(sine);
    edges[rows - row] = -edges[row];
    sine += weights[row];
  }
  return new LatLonGrid({ centres: nodes.map(degrees), edges }, evenAxis(0, 360 / columns, columns));
}
