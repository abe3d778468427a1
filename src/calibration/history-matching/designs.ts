import { InputError } from "../../errors.js";
import {
  buildMatrix,
  columnOf,
  fromRows,
  type Matrix,
  type MatrixLike,
  rowsOf,
  toMatrix,
} from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { indices, rangeOf } from "../../numerics/statistics.js";
import { squaredDistance } from "../emulators/kernels.js";
import type { Prior } from "../priors/prior.js";
import { priorQuantiles } from "../priors/prior-design.js";

export type Bounds = readonly { readonly lower: number; readonly upper: number }[];

export interface DesignOptions {
  readonly seed?: number;
  /** Whether to push close points apart. By default, true. */
  readonly maximin?: boolean;
}

/** The work of spreading a design, in distances. */
const MAXIMIN_EFFORT = 2_000_000;

/** Swaps one coordinate of two points whenever that lowers the sum of d^-16 (Morris and Mitchell 1995). */
function spreadOut(points: Float64Array[], random: Random): void {
  const crowding = (own: number): number =>
    points.reduce((sum, other, at) => (at === own ? sum : sum + 1 / squaredDistance(points[own], other) ** 8), 0);
  for (let trial = 0; trial < Math.min(40 * points.length, MAXIMIN_EFFORT / (4 * points.length)); trial++) {
    const [a, b, at] = [random.integer(points.length), random.integer(points.length), random.integer(points[0].length)];
    const swap = (): void => {
      [points[a][at], points[b][at]] = [points[b][at], points[a][at]];
    };
    const before = crowding(a) + crowding(b);
    swap();
    if (crowding(a) + crowding(b) >= before) swap();
  }
}

/** Points such that each of `count` equal slices of every range holds one. */
export function latinHypercube(
  bounds: Bounds,
  count: number,
  { seed = 1, maximin = true }: DesignOptions = {},
): Matrix {
  if (!(Number.isInteger(count) && count >= 1 && count <= 1e6))
    throw new InputError(`A design of ${count} points is not possible. Give 1 to a million.`);
  if (bounds.length === 0 || !bounds.every(({ lower, upper }) => lower <= upper && Number.isFinite(upper - lower)))
    throw new InputError("The ranges are not valid. Give at least one, each with a finite minimum below its maximum.");
  const random = new Random(seed, "hypercube");
  const slices = bounds.map(() => random.permutation(count));
  const unit = rowsOf(buildMatrix(count, bounds.length, (row, at) => (slices[at][row] + random.uniform()) / count));
  if (maximin) spreadOut(unit, random);
  return buildMatrix(
    count,
    bounds.length,
    (row, at) => bounds[at].lower + unit[row][at] * (bounds[at].upper - bounds[at].lower),
  );
}

/** The smallest box that holds the samples. */
export function boundsOf(samples: MatrixLike): Bounds {
  const points = toMatrix(samples, "The samples");
  if (points.rows === 0) throw new InputError("There are no samples. Give at least one.");
  return indices(points.columns)
    .map((at) => rangeOf(columnOf(points, at)))
    .map(([lower, upper]) => ({ lower, upper }));
}

export const latinHypercubeWithin = (samples: MatrixLike, count: number, options?: DesignOptions): Matrix =>
  latinHypercube(boundsOf(samples), count, options);

export const boxVolume = (samples: MatrixLike): number =>
  boundsOf(samples).reduce((volume, { lower, upper }) => volume * (upper - lower), 1);

/** The rows of them all, without repeats. */
export const mergeSamples = (...sets: MatrixLike[]): Matrix =>
  fromRows([
    ...new Map(sets.flatMap((set) => rowsOf(toMatrix(set, "The samples"))).map((row) => [row.join(), row])).values(),
  ]);

/** The rows of a spread-out subset: each is the farthest from those before it. So every separate region gets some. */
export function farthestPoints(candidates: Matrix, count: number): number[] {
  const rows = rowsOf(candidates);
  const distances = rows.map(() => Infinity);
  const chosen: number[] = [];
  for (let next = 0; chosen.length < Math.min(count, rows.length); ) {
    chosen.push(next);
    for (const [at, row] of rows.entries())
      distances[at] = Math.min(distances[at], squaredDistance(row, rows[chosen[chosen.length - 1]]));
    next = distances.reduce((farthest, distance, at) => (distance > distances[farthest] ? at : farthest), 0);
  }
  return chosen;
}

/** Unconstrained points, in a Latin hypercube of each parameter's own prior. */
export function priorHypercube(prior: Prior, count: number, seed: number): Matrix {
  const quantiles = priorQuantiles(prior, seed);
  const shares = latinHypercube(
    quantiles.map(() => ({ lower: 0, upper: 1 })),
    count,
    { seed },
  );
  return buildMatrix(count, prior.dimension, (row, at) => quantiles[at](shares.get(row, at)));
}
