// Which runs a region's emulator learns from, and which patterns of their residuals.
import { addScaled, anomalies, dot, fromRows, meanRow, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { gramSpectrum } from "../../numerics/linear-algebra/spectrum.js";
import { indices } from "../../numerics/statistics.js";
import { squaredDistance } from "../emulators/kernels.js";
import { inFrame, type Region, reachIn } from "../emulators/local-gp.js";
import { outlyingRuns } from "../observations/outliers.js";
import { type GoodRun, hasSucceeded, type WhitenedRun } from "./runs.js";

/** The order in which each point is the farthest from `taken` and those before it. It ends at a gap under `spacing`. */
export function maximinOrder(
  points: readonly Float64Array[],
  taken: readonly Float64Array[],
  count: number,
  spacing = 0,
): number[] {
  const gaps = points.map((point) =>
    taken.reduce((least, other) => Math.min(least, squaredDistance(point, other)), Infinity),
  );
  const order: number[] = [];
  while (order.length < Math.min(count, points.length)) {
    const next = gaps.reduce((best, gap, at) => (gap > gaps[best] ? at : best), 0);
    if (gaps[next] < spacing ** 2) break;
    order.push(next);
    for (let at = 0; at < gaps.length; at++) gaps[at] = Math.min(gaps[at], squaredDistance(points[at], points[next]));
    gaps[next] = -1;
  }
  return order;
}

export interface TrainingSet {
  /** Any first part of them is spread through the region. */
  readonly runs: readonly GoodRun[];
  readonly outliers: readonly GoodRun[];
  /** All the runs in and about the region, failed or not. */
  readonly nearby: readonly WhitenedRun[];
}

/** In the region's standard deviations. A deterministic run this near another adds nothing. */
const SPACING = 0.08;
/** Scatter hides the slopes over a short distance, so a stochastic model's runs are taken from so many radii. */
const STOCHASTIC_REACH = 2;

/** A misfit this much above the least, for each parameter, is far outside the posterior. */
const FAR_OFF = 100;

/** The ellipsoid about a curved ridge holds many runs that are far off it. They may be a third of the set. */
function withFewFarOff(runs: readonly GoodRun[], fewest: number): GoodRun[] {
  const misfits = runs.map(({ residual }) => dot(residual, residual));
  const sorted = misfits.toSorted((a, b) => a - b);
  const near = sorted.filter((misfit) => misfit < sorted[0] + FAR_OFF * runs[0].point.length).length;
  const limit = sorted[Math.max(fewest, Math.ceil(1.5 * near))] ?? Infinity;
  return runs.filter((_, at) => misfits[at] <= limit);
}

export function trainingSetOf(
  region: Region,
  all: readonly WhitenedRun[],
  most: number,
  isDeterministic: boolean,
): TrainingSet {
  const fewest = (isDeterministic ? 3 : 6) * (region.axes.length + 2);
  const sorted = all
    .map((run) => ({ run, reach: reachIn(region, run.point) }))
    .filter(({ reach }) => reach < Infinity)
    .sort((a, b) => a.reach - b.reach);
  const within = sorted.filter(({ reach }) => reach <= (isDeterministic ? 1 : STOCHASTIC_REACH)).length;
  for (let count = Math.max(within, fewest); ; count = Math.ceil(1.3 * count)) {
    const nearby = sorted.slice(0, count).map(({ run }) => run);
    const good = nearby.filter(hasSucceeded);
    const outliers = outlyingRuns(good.map(({ residual }) => residual)).map((at) => good[at]);
    const kept = good.filter((run) => !outliers.includes(run));
    const usable = isDeterministic ? withFewFarOff(kept, fewest) : kept;
    const places = usable.map(({ point }) => inFrame(region, point));
    const runs = maximinOrder(places, [], most, isDeterministic ? SPACING : 0).map((at) => usable[at]);
    if (runs.length >= Math.min(fewest, most) || count >= sorted.length)
      return { runs: runs.length > region.axes.length + 1 ? runs : usable.slice(0, most), outliers, nearby };
  }
}

/** A pattern whose variance over the runs is under this share of the noise's says nothing of the parameters. */
const LEAST_VARIANCE = 1e-5;
/** Or two for each parameter, if that is more. */
const MOST_PATTERNS = 30;

/**
 * The mean residual, and the leading principal components about it. The rest of the mean is a last pattern: however
 * little the runs vary along it, a large misfit there tilts the likelihood.
 */
export function residualBasis(runs: readonly GoodRun[]): { offset: Float64Array; basis: Float64Array[] } {
  const residuals = fromRows(runs.map(({ residual }) => residual));
  const offset = meanRow(residuals);
  const { values, vectors } = gramSpectrum(anomalies(residuals));
  const count = Math.min(
    values.filter((value) => value > LEAST_VARIANCE).length,
    Math.max(MOST_PATTERNS, 2 * runs[0].point.length),
  );
  const basis: Float64Array[] = [];
  for (const pattern of [...rowsOf(vectors).slice(0, count), offset]) {
    const rest = pattern.slice();
    for (const _pass of indices(2)) for (const other of basis) addScaled(rest, -dot(rest, other), other);
    const size = Math.sqrt(dot(rest, rest));
    if (size > 1e-9 * Math.sqrt(dot(pattern, pattern))) basis.push(rest.map((value) => value / size));
  }
  return { offset, basis: basis.length > 0 ? basis : [offset.map((_, at) => Number(at === 0))] };
}
