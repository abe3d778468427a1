import { InputError } from "../../errors.js";

/** Limits on the largest implausibility, the second largest, and so on. Leading zeros are wildcards, which limit nothing. */
export class Cuts {
  /** The place of the first that is not a wildcard. */
  readonly first: number;

  constructor(
    readonly limits: readonly number[],
    dataCount: number,
  ) {
    this.first = limits.findIndex((limit) => limit !== 0);
    const real = limits.slice(this.first);
    if (this.first < 0 || !real.every((limit, at) => limit > 0 && limit < Infinity && !(limit > real[at - 1])))
      throw new InputError(
        `The cuts [${limits}] are not valid. Give any zeros first, then numbers above zero that do not rise, as [0, 4, 3.5].`,
      );
    if (this.first >= dataCount)
      throw new InputError(
        `The cuts [${limits}] ignore the worst ${this.first} data, and there are only ${dataCount}. Give fewer zeros.`,
      );
  }

  /** Puts a value among the largest so far, which descend. */
  include(largest: Float64Array, start: number, value: number): void {
    let carried = value;
    for (let at = start; at < start + this.limits.length; at++)
      if (carried > largest[at]) [carried, largest[at]] = [largest[at], carried];
  }

  /** The worst ratio of an implausibility to its cut. A point is plausible up to 1. */
  score(largest: Float64Array, start: number): number {
    let worst = 0;
    for (let at = this.first; at < this.limits.length; at++)
      worst = Math.max(worst, largest[start + at] / this.limits[at]);
    return worst;
  }
}
