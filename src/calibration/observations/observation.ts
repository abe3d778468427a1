import { InputError, within } from "../../errors.js";
import { addScaled, dot, fromRows, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { type DataId, requireDistinct, simplestId } from "./ids.js";
import { blockNoise, type Noise, type NoiseLike, toNoise } from "./noise.js";

export interface ObservationOptions {
  readonly values: ArrayLike<number>;
  readonly noise: NoiseLike;
  readonly name?: string;
  /** By default the position from 0, after the name if there is one. */
  readonly ids?: readonly DataId[];
}

/** Data, and the covariance of their errors. */
export class Observation {
  readonly name: string;
  readonly ids: readonly DataId[];
  readonly values: Float64Array;
  readonly noise: Noise;

  constructor({ values, noise, name, ids }: ObservationOptions) {
    this.name = name ?? "data";
    this.values = Float64Array.from(values);
    this.ids =
      ids?.map(simplestId) ?? Array.from(this.values, (_, index) => (name === undefined ? index : [name, index]));
    this.noise = within(`Observation "${this.name}"`, () => {
      const bad = this.values.findIndex((value) => !Number.isFinite(value));
      if (values.length === 0) throw new InputError("There are no values. Give at least one.");
      if (bad >= 0) throw new InputError(`Value ${bad + 1} is not a finite number. Leave out data that are missing.`);
      if (this.ids.length !== values.length)
        throw new InputError(`There are ${values.length} values and ${this.ids.length} ids. Give one for each.`);
      if (ids) requireDistinct(ids);
      return toNoise(noise, values.length);
    });
  }

  /** One after another, with independent errors. */
  static combine(parts: readonly Observation[]): Observation {
    if (parts.length === 1) return parts[0];
    return new Observation({
      name: parts.map(({ name }) => name).join(", "),
      ids: parts.flatMap(({ ids }) => ids),
      values: parts.flatMap(({ values }) => [...values]),
      noise: blockNoise(parts.map(({ noise }) => noise)),
    });
  }

  /** (g - y)' Gamma^-1 (g - y) */
  misfit(outputs: ArrayLike<number>): number {
    const [white] = rowsOf(this.noise.whiten(fromRows([addScaled(Float64Array.from(outputs), -1, this.values)])));
    return dot(white, white);
  }
}

/** A misfit beyond the 99.9th percentile of chi-squared for so many data (Wilson and Hilferty 1931). */
export const isPoorFit = (misfit: number, count: number): boolean =>
  misfit > count * (1 - 2 / (9 * count) + 3.09 * Math.sqrt(2 / (9 * count))) ** 3;
