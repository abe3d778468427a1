import type { NamedArrays } from "../coupler/component.js";
import type { ModelContext } from "../coupler/model-context.js";

export const REDUCTIONS = ["average", "instantaneous", "max", "min"] as const;
export type Reduction = (typeof REDUCTIONS)[number];

/** The mean, maximum or minimum of the samples in one period. NaN marks a missing value, which is left out. */
export class Reducer {
  /** The sum or the extreme so far. */
  private readonly values: Float64Array;
  private readonly samples = new Float64Array(1);
  /** How many samples each point has missed; only for a variable that can be missing. */
  private readonly missed: Float64Array | undefined;

  constructor(
    private readonly context: ModelContext,
    private readonly reduction: Exclude<Reduction, "instantaneous">,
    length: number,
    mayBeMissing: boolean,
  ) {
    this.values = context.memory.allocate(length);
    this.missed = mayBeMissing ? new Float64Array(length) : undefined;
    this.reset();
  }

  get isEmpty(): boolean {
    return this.samples[0] === 0;
  }

  add(sample: Float64Array): void {
    const { values, missed, reduction } = this;
    this.samples[0]++;
    if (reduction === "average" && missed === undefined) {
      this.context.math.combine(values, 1, values, 1, sample);
      return;
    }
    for (let at = 0; at < values.length; at++) {
      if (missed !== undefined && Number.isNaN(sample[at])) missed[at]++;
      else if (reduction === "average") values[at] += sample[at];
      else values[at] = reduction === "max" ? Math.max(values[at], sample[at]) : Math.min(values[at], sample[at]);
    }
  }

  /** Writes the period's result, and starts the next period. */
  finish(result: Float64Array): Float64Array {
    for (let at = 0; at < result.length; at++) {
      const count = this.samples[0] - (this.missed?.[at] ?? 0);
      result[at] = count === 0 ? Number.NaN : this.values[at] / (this.reduction === "average" ? count : 1);
    }
    this.reset();
    return result;
  }

  state(): NamedArrays {
    return { values: this.values, samples: this.samples, ...(this.missed && { missed: this.missed }) };
  }

  private reset(): void {
    this.values.fill({ average: 0, max: Number.NEGATIVE_INFINITY, min: Number.POSITIVE_INFINITY }[this.reduction]);
    this.missed?.fill(0);
    this.samples[0] = 0;
  }
}
