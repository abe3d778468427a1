import { InputError } from "../../errors.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { Observation } from "./observation.js";

/** The batches of one epoch, as positions among `count` observations. Every epoch must have as many. */
export type Minibatcher = (count: number, epoch: number) => readonly (readonly number[])[];

/** The same batches in every epoch: in the given order, or with `seed` in a new order each time. */
export function fixedMinibatcher(
  batches: readonly (readonly number[])[],
  { seed }: { seed?: number } = {},
): Minibatcher {
  return (count, epoch) => {
    const isValid = (batch: readonly number[]): boolean =>
      batch.length > 0 && batch.every((at) => Number.isInteger(at) && at >= 0 && at < count);
    if (batches.length === 0 || !batches.every(isValid))
      throw new InputError(`The minibatches do not fit. Give lists of positions from 0 to ${count - 1}.`);
    return seed === undefined
      ? batches
      : new Random(seed, "minibatch", epoch).permutation(batches.length).map((at) => batches[at]);
  };
}

export interface RandomBatchOptions {
  readonly seed?: number;
  /** What is left at the end of an epoch makes a smaller batch, joins the last one, or is dropped. */
  readonly remainder?: "keep" | "extend" | "trim";
  readonly shuffle?: boolean;
}

/** Each epoch deals all the observations into batches of this size. */
export function randomMinibatcher(
  size: number,
  { seed = 1, remainder = "keep", shuffle = true }: RandomBatchOptions = {},
): Minibatcher {
  return (count, epoch) => {
    if (!(Number.isInteger(size) && size >= 1 && size <= count))
      throw new InputError(`A minibatch of ${size} is not possible. Give a size from 1 to ${count}.`);
    const order = shuffle ? new Random(seed, "minibatch", epoch).permutation(count) : indices(count);
    const batches = remainder === "keep" ? Math.ceil(count / size) : Math.floor(count / size);
    return indices(batches).map((batch) =>
      order.slice(batch * size, remainder === "extend" && batch === batches - 1 ? count : (batch + 1) * size),
    );
  };
}

/** Observations, of which each iteration uses one batch. Without a minibatcher, it uses them all. */
export class ObservationSeries {
  readonly all: Observation;
  readonly batchesPerEpoch: number;

  constructor(
    readonly observations: readonly Observation[],
    private readonly minibatcher?: Minibatcher,
  ) {
    if (observations.length === 0) throw new InputError("There are no observations. Give at least one.");
    this.all = Observation.combine(observations);
    this.batchesPerEpoch = minibatcher?.(observations.length, 0).length ?? 1;
  }

  /** The same batches of other observations. */
  map(change: (observation: Observation) => Observation): ObservationSeries {
    return new ObservationSeries(this.observations.map(change), this.minibatcher);
  }

  /** The positions of the observations in an iteration, counted from 0. */
  batchAt(iteration: number): readonly number[] {
    const { batchesPerEpoch, observations } = this;
    return (
      this.minibatcher?.(observations.length, Math.floor(iteration / batchesPerEpoch))[iteration % batchesPerEpoch] ??
      indices(observations.length)
    );
  }

  observationAt(iteration: number): Observation {
    return this.minibatcher
      ? Observation.combine(this.batchAt(iteration).map((at) => this.observations[at]))
      : this.all;
  }
}
