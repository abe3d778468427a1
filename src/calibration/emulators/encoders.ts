import { InputError } from "../../errors.js";
import { anomalies, columnOf, type Matrix, meanRow } from "../../numerics/linear-algebra/matrix.js";
import { columnProducts, rowProducts, times } from "../../numerics/linear-algebra/products.js";
import {
  gramSpectrum,
  leading,
  principalAxes,
  rootOf,
  type Spectrum,
  scaledVectors,
} from "../../numerics/linear-algebra/spectrum.js";
import { indices, meanOf, quantilesOf, rangeOf, sumOf } from "../../numerics/statistics.js";
import { spreadOf } from "./basis.js";
import { Encoding, type Stage } from "./encoding.js";

export interface EncoderInput {
  /** As the earlier stages have left them: the points of this side, those of the other, and this side's given covariance. */
  readonly data: Matrix;
  readonly other: Matrix;
  covariance(): Matrix;
}

export type Encoder = (input: EncoderInput) => Stage;

/** Encoders in order, each with the side that it acts on. */
export type EncoderSchedule = readonly (readonly [Encoder, "in" | "out" | "in_and_out"])[];

const elementwise =
  (measure: (values: Float64Array) => [centre: number, scale: number]): Encoder =>
  ({ data }) => {
    const columns = indices(data.columns).map((at) => columnOf(data, at));
    const found = columns.map(measure);
    return {
      centre: found.map(([centre]) => centre),
      scales: found.map(([centre, scale], at) => (scale > 1e-14 * Math.abs(centre) ? scale : spreadOf(columns[at]))),
    };
  };

/** To the range from 0 to 1. */
export const minMax = (): Encoder =>
  elementwise((values) => [rangeOf(values)[0], rangeOf(values)[1] - rangeOf(values)[0]]);

/** By the median and the interquartile range. */
export const quartiles = (): Encoder =>
  elementwise((values) => {
    const [lower, median, upper] = quantilesOf(values, [0.25, 0.5, 0.75]);
    return [median, upper - lower];
  });

export const zScore = (): Encoder => elementwise((values) => [meanOf(values), spreadOf(values)]);

export interface Truncation {
  /** The share of the variance to keep. By default, all. */
  readonly retain?: number;
  /** The most directions to keep. */
  readonly most?: number;
  /** The least variance of a direction that is kept. */
  readonly least?: number;
}

/** How many of these descending variances to keep. */
export function retainedCount(
  values: ArrayLike<number>,
  { retain = 1, most = Infinity, least = 0 }: Truncation,
): number {
  if (!(retain > 0 && retain <= 1))
    throw new InputError(`A share of ${retain} cannot be retained. Give one above 0, up to 1.`);
  const wanted = retain === 1 ? Infinity : retain * sumOf(values);
  let [count, sum] = [0, 0];
  while (count < Math.min(values.length, most) && sum < wanted && (count === 0 || values[count] >= least))
    sum += values[count++];
  return count;
}

function whitening(data: Matrix, spread: Matrix, truncation: Truncation): Stage {
  const centre = [...meanRow(data)];
  // With nothing to drop, the axes come from the correlations, so that a column in small units is not lost in rounding.
  if (Object.values(truncation).every((limit) => limit === undefined)) {
    const { whitener, root } = principalAxes(spread);
    return { centre, forward: whitener.to2DArray(), back: root.to2DArray() };
  }
  const all = gramSpectrum(spread);
  const kept = leading(all, retainedCount(all.values, truncation));
  return {
    centre,
    forward: scaledVectors(kept, (value) => value ** -0.5).to2DArray(),
    back: scaledVectors(kept, Math.sqrt).to2DArray(),
  };
}

/** To principal components of unit variance. */
export const decorrelateSample =
  (truncation: Truncation = {}): Encoder =>
  ({ data }) =>
    whitening(data, anomalies(data), truncation);

/** So that the given covariance, the noise of the outputs or the prior of the inputs, becomes the identity. */
export const decorrelateGiven =
  (truncation: Truncation = {}): Encoder =>
  ({ data, covariance }) =>
    whitening(data, rootOf(covariance()), truncation);

/** To the combinations that are most correlated with the other side (Hotelling 1936). `retain` is a share of the squared correlations. */
export const canonicalCorrelation =
  (truncation: Truncation = {}): Encoder =>
  ({ data, other }) => {
    const [own, theirs] = [data, other].map((points) => ({
      spread: anomalies(points),
      ...principalAxes(anomalies(points)),
    }));
    const all: Spectrum = gramSpectrum(
      columnProducts(rowProducts(theirs.spread, theirs.whitener), rowProducts(own.spread, own.whitener)),
    );
    const { vectors } = leading(all, retainedCount(all.values, truncation));
    return {
      centre: [...meanRow(data)],
      forward: times(vectors, own.whitener).to2DArray(),
      back: times(vectors, own.root).to2DArray(),
    };
  };

export function fitEncoders(
  schedule: EncoderSchedule,
  data: Record<"in" | "out", Matrix>,
  covariances: Record<"in" | "out", () => Matrix | undefined>,
): Record<"in" | "out", Encoding> {
  const encodings = { in: new Encoding(), out: new Encoding() };
  for (const [encoder, sides] of schedule) {
    if (!["in", "out", "in_and_out"].includes(sides))
      throw new InputError(`An encoder cannot act on "${sides}". Give "in", "out" or "in_and_out".`);
    const before = { ...encodings };
    for (const [side, other] of [
      ["in", "out"],
      ["out", "in"],
    ] as const) {
      if (sides !== side && sides !== "in_and_out") continue;
      const covariance = (): Matrix => {
        const given = covariances[side]();
        if (given) return before[side].encodeCovariance(given);
        throw new InputError(
          `There is no covariance to decorrelate by. Give ${side === "in" ? "inputCovariance" : "observationNoise"}.`,
        );
      };
      encodings[side] = new Encoding([
        ...before[side].stages,
        encoder({ data: before[side].encode(data[side]), other: before[other].encode(data[other]), covariance }),
      ]);
    }
  }
  return encodings;
}
