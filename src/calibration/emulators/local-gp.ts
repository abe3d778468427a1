// Gaussian processes that each serve one region of the parameters, from unconstrained points to whitened residuals.
import {
  addScaled,
  anomalies,
  dot,
  fromRows,
  Matrix,
  meanRow,
  rowsOf,
  scaleColumns,
} from "../../numerics/linear-algebra/matrix.js";
import { columnProducts } from "../../numerics/linear-algebra/products.js";
import { scaledVectors, spectrumOf } from "../../numerics/linear-algebra/spectrum.js";
import { indices } from "../../numerics/statistics.js";
import type { Constraint } from "../priors/constraints.js";
import { readConstraint } from "../priors/interpret.js";
import { MultiOutputGp, type MultiOutputModel } from "./multi-output-gp.js";
import type { Regressor } from "./regressor.js";

/** Coordinates along a cloud's principal axes, in its standard deviations. */
export interface Frame {
  readonly centre: readonly number[];
  readonly axes: readonly number[][];
}

/** `scales` are the natural sizes of the coordinates, in which the axes are orthogonal. */
export function frameOf(cloud: readonly ArrayLike<number>[], scales: readonly number[]): Frame & { logVolume: number } {
  const points = fromRows(cloud);
  const inverses = scales.map((scale) => 1 / scale);
  const spectrum = spectrumOf(columnProducts(scaleColumns(anomalies(points), inverses)));
  const floored = (value: number): number => Math.max(value, 1e-15 * spectrum.values[0], 1e-28);
  return {
    centre: [...meanRow(points)],
    axes: scaleColumns(
      scaledVectors(spectrum, (value) => floored(value) ** -0.5),
      inverses,
    ).to2DArray(),
    logVolume: spectrum.values.reduce((sum, value) => sum + Math.log(floored(value)) / 2, 0),
  };
}

export function inFrame({ centre, axes }: Frame, point: ArrayLike<number>): Float64Array {
  const result = new Float64Array(axes.length);
  for (let k = 0; k < result.length; k++) {
    const axis = axes[k];
    for (let at = 0; at < centre.length; at++) result[k] += axis[at] * (point[at] - centre[at]);
  }
  return result;
}

/** An ellipsoid of unconstrained points. */
export interface Region extends Frame {
  readonly radius: number;
}

/** The Mahalanobis distance from the centre, over the radius. */
export function reachIn(region: Region, point: ArrayLike<number>): number {
  const z = inFrame(region, point);
  return Math.sqrt(dot(z, z)) / region.radius;
}

/** The first region that holds the point, or else the nearest. List the smallest first. */
export function regionAt(regions: readonly Region[], point: ArrayLike<number>): number {
  let [nearest, least] = [0, Infinity];
  for (let at = 0; at < regions.length && regions.length > 1 && least > 1; at++) {
    const reach = reachIn(regions[at], point);
    if (reach < least) [nearest, least] = [at, reach];
  }
  return nearest;
}

/** As JSON. */
export interface LocalGpModel {
  readonly region: Region;
  /** The Gaussian process sees each parameter through a constraint, and then in this frame. */
  readonly constraints: readonly string[];
  readonly frame: Frame;
  /** The residuals are `offset`, plus each output of the process times its row of `basis`, which is orthonormal. */
  readonly offset: readonly number[];
  readonly basis: readonly number[][];
  readonly gp: MultiOutputModel;
}

export function constrained(constraints: readonly Constraint[], point: ArrayLike<number>): Float64Array {
  const values = new Float64Array(constraints.length);
  for (let at = 0; at < values.length; at++) values[at] = constraints[at].toPhysical(point[at]);
  return values;
}

export class LocalGp {
  constructor(
    readonly model: LocalGpModel,
    readonly gp = new MultiOutputGp(model.gp),
    private readonly constraints = model.constraints.flatMap((text) => readConstraint(text)),
  ) {}

  inputAt(point: ArrayLike<number>): Float64Array {
    return inFrame(this.model.frame, constrained(this.constraints, point));
  }

  /** The principal components of the residuals, about `offset`. */
  componentsAt(point: ArrayLike<number>): Float64Array {
    return this.gp.mean(this.inputAt(point));
  }

  residualAt(point: ArrayLike<number>): Float64Array {
    const { offset, basis } = this.model;
    return this.componentsAt(point).reduce(
      (sum: Float64Array, value, k) => addScaled(sum, value, basis[k]),
      Float64Array.from(offset),
    );
  }
}

export const LOCAL_GP = "local_gaussian_process";

/** All the regions' processes, as one emulator's regressor. */
export class LocalGps implements Regressor {
  constructor(readonly parts: readonly LocalGp[]) {}

  static restore(stored: unknown): LocalGps {
    return new LocalGps((stored as LocalGpModel[]).map((model) => new LocalGp(model)));
  }

  predict(inputs: Matrix): ReturnType<Regressor["predict"]> {
    const points = rowsOf(inputs);
    const regions = this.parts.map(({ model }) => model.region);
    const owners = points.map((point) => regionAt(regions, point));
    const [mean, variance, scatter] = [0, 1, 2].map(() => new Matrix(points.length, this.parts[0].model.offset.length));
    for (const [index, part] of this.parts.entries()) {
      const rows = indices(points.length).filter((row) => owners[row] === index);
      const variances = part.gp.variance(rows.map((row) => part.inputAt(points[row])));
      const squares = part.model.basis.map((pattern) => pattern.map((value) => value * value));
      const scatters = part.gp.scatter;
      for (const [at, row] of rows.entries()) {
        rowsOf(mean)[row].set(part.residualAt(points[row]));
        for (const [k, pattern] of squares.entries()) {
          addScaled(rowsOf(variance)[row], variances[k][at], pattern);
          addScaled(rowsOf(scatter)[row], scatters[k], pattern);
        }
      }
    }
    return { mean, variance, scatter };
  }

  toJSON(): LocalGpModel[] {
    return this.parts.map(({ model }) => model);
  }
}
