import { columnOf } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf, rangeOf } from "../../numerics/statistics.js";
import { type DataId, idKey } from "../observations/ids.js";
import type { HistoryMatch } from "./history-match.js";

export interface Obstacle {
  readonly id: DataId;
  /** Whether it rules out, on its own, all that the earlier waves left. */
  readonly alone: boolean;
  /** At the point that comes nearest to passing. */
  readonly implausibility: number;
}

/** The data that rule everything out: any that do so alone, or else those over the cut where the model comes nearest. */
export function obstaclesOf(match: HistoryMatch): Obstacle[] {
  if (!match.isEmpty) return [];
  const { regions, data, cuts, prior } = match;
  const last = regions.length - 1;
  const nearest = indices(regions.length).map((wave) => match.implausibilityAt(regions[last].points, wave));
  const before = match.implausibilityAt(regions[last - 1]?.points ?? prior.sample(5000), last);
  const cut = cuts.limits[cuts.limits.length - 1];
  const found = data
    .map(({ id }, at) => {
      const implausibility = Math.max(...nearest.map((values) => meanOf(columnOf(values, at))));
      return {
        id,
        implausibility,
        alone: implausibility > cut && rangeOf(columnOf(before, at))[0] > cuts.limits[cuts.first],
      };
    })
    .filter(({ implausibility }) => implausibility > cut)
    .sort((a, b) => b.implausibility - a.implausibility);
  return found.some(({ alone }) => alone) ? found.filter(({ alone }) => alone) : found;
}

const MOST_NAMED = 8;

export function describeObstacles(obstacles: readonly Obstacle[]): string {
  const named = obstacles
    .slice(0, MOST_NAMED)
    .map(({ id, implausibility }) => `"${idKey(id)}" (${implausibility.toFixed(1)} sd)`)
    .join(", ");
  const cause = obstacles[0]?.alone
    ? `The model cannot reach ${named}`
    : `The model can match each datum, but not these together: ${named}`;
  return `Nothing is plausible. ${cause}. Check those data and their errors, widen the ranges, or allow a discrepancy.`;
}
