import { columnOf, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";

/** How an emulator did on points that it had not seen. */
export interface Validation {
  readonly heldOut: number;
  /** For each output, the root-mean-square error, and that over the output's own standard deviation. */
  readonly error: readonly number[];
  readonly relativeError: readonly number[];
  /** The share of the held-out values within their 95% intervals. */
  readonly coverage: number;
  /** Why it cannot be trusted. */
  readonly warning?: string;
  /** Some of the held-out values, for plots. Each is in standard deviations of its output, from that output's mean. */
  readonly points: readonly { observed: number; predicted: number; sd: number }[];
}

/** An emulator's error beneath this share of the data's own changes no conclusion. */
export const NEGLIGIBLE_SHARE = 0.03;

const Z95 = 1.959964;
const MOST_POINTS = 1000;
const WORST_ERROR = 0.7;

/** Coverage this low is more than bad luck among so many values. */
export const leastCoverage = (values: number): number => 0.9 - 2 * Math.sqrt((0.95 * 0.05) / values);

/** `all` holds every output, and the others those that were held out. */
export function validate(all: Matrix, observed: Matrix, predicted: Matrix, variance: Matrix): Validation {
  const outputs = indices(all.columns).map((at) => {
    const [values, own] = [columnOf(all, at), columnOf(observed, at)];
    const [centre, spread] = [meanOf(values), Math.sqrt(varianceOf(values))];
    const rounding = 1e-9 * spread + 1e-13 * Math.abs(centre);
    const points = Array.from(own, (value, row) => ({
      observed: value - centre,
      predicted: predicted.get(row, at) - centre,
      sd: Math.sqrt(variance.get(row, at)) + rounding,
    }));
    return {
      points,
      spread,
      varies: spread > 2 * rounding,
      error: Math.sqrt(meanOf(points.map((point) => (point.observed - point.predicted) ** 2))),
    };
  });
  const points = outputs.flatMap(({ points: own, spread, varies }) =>
    varies
      ? own.map((point) => ({
          observed: point.observed / spread,
          predicted: point.predicted / spread,
          sd: point.sd / spread,
        }))
      : [],
  );
  const coverage =
    points.length === 0
      ? 1
      : meanOf(points.map((point) => Number(Math.abs(point.observed - point.predicted) <= Z95 * point.sd)));
  const relativeError = outputs.map(({ error, spread, varies }) => (varies ? error / spread : 0));
  const best = Math.min(...relativeError.filter((_, at) => outputs[at].varies).slice(0, 10_000));
  const warning =
    coverage < leastCoverage(observed.rows)
      ? `its 95% intervals hold only ${Math.round(100 * coverage)}% of the held-out values`
      : best > WORST_ERROR && best < Infinity
        ? `its held-out error is at least ${Math.round(100 * best)}% of the outputs' own spread`
        : undefined;
  const every = Math.ceil(points.length / MOST_POINTS);
  return {
    heldOut: observed.rows,
    error: outputs.map(({ error }) => error),
    relativeError,
    coverage,
    warning,
    points: points.filter((_, at) => at % every === 0),
  };
}
