import { InputError } from "../errors.js";
import { type Point, pointAt, RADIANS_PER_DEGREE } from "./sphere.js";

/** One number per cell of a grid. */
export type Field = Float64Array;

/** 2 arc minutes over the globe. */
const MOST_CELLS = 60_000_000;

export function requireGridSize(cells: number, limit = MOST_CELLS): void {
  if (!(cells >= 1 && cells <= limit))
    throw new InputError(`a grid of ${cells} cells is outside the limits of 1 to ${limit}. Use a coarser one.`);
}

/** Cells on the sphere, which need not cover it. */
export abstract class Grid {
  abstract readonly size: number;
  /** The lengths of its dimensions in a file. */
  abstract readonly shape: readonly number[];
  /** Each cell's share of the sphere's area. */
  abstract get weights(): Field;

  /** Of a cell's centre, in degrees. */
  abstract latitudeOf(cell: number): number;
  abstract longitudeOf(cell: number): number;
  /** A cell's corners, anticlockwise, as latitude and longitude in degrees. */
  abstract cornersOf(cell: number): [number, number][];

  centreOf(cell: number): Point {
    return pointAt(this.latitudeOf(cell), this.longitudeOf(cell));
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

  /** Such as `46.4N 7.5E`. */
  describeCell(cell: number): string {
    const latitude = this.latitudeOf(cell);
    return `${Math.abs(latitude).toFixed(1)}${latitude < 0 ? "S" : "N"} ${this.longitudeOf(cell).toFixed(1)}E`;
  }

  /** The area-weighted mean over the cells. */
  mean(field: ArrayLike<number>): number {
    const { weights } = this;
    let [sum, area] = [0, 0];
    for (let cell = 0; cell < weights.length; cell++) {
      sum += weights[cell] * field[cell];
      area += weights[cell];
    }
    return sum / area;
  }
}
