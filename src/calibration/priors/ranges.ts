import { InputError } from "../../errors.js";

export interface ParameterRange {
  readonly name: string;
  readonly lower: number;
  readonly upper: number;
  /** Drawn in plots. */
  readonly estimate?: number;
}

/** By name: [lower, upper], or [lower, upper, estimate]. */
export type RangeTable = Readonly<Record<string, readonly number[]>>;

export function parameterRange(name: string, entry: readonly number[]): ParameterRange {
  if (!Array.isArray(entry) || entry.length < 2 || entry.length > 3 || !entry.every(Number.isFinite))
    throw new InputError(`${name} is not a range. Give a lower and an upper bound, and perhaps an estimate.`);
  const [lower, upper, estimate] = entry;
  if (!(lower < upper))
    throw new InputError(
      `${name} has a maximum of ${upper}, which is not above its minimum of ${lower}. Swap or widen them.`,
    );
  if (estimate < lower || estimate > upper)
    throw new InputError(
      `${name} has an estimate of ${estimate}, outside its range. Give one from ${lower} to ${upper}.`,
    );
  return { name, lower, upper, ...(entry.length === 3 && { estimate }) };
}
