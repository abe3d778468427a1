// Why nothing is plausible, and which data the model does not reach.
import { columnOf } from "../../numerics/linear-algebra/matrix.js";
import { indices, meanOf, rangeOf } from "../../numerics/statistics.js";
import { type DataId, idKey } from "../observations/ids.js";
import type { HistoryMatch } from "./history-match.js";

export interface Obstacle {
  readonly id: DataId;
  /** Whether the model cannot reach it anywhere, whatever the other data. */
  readonly alone: boolean;
  /** At the point that comes nearest to passing. */
  readonly implausibility: number;
}

const PRIOR_DRAWS = 5000;

/** The data that lie beyond the cut on one side of every run, and of all that the first wave's emulator foresees. */
export function unreachedData(match: HistoryMatch): Obstacle[] {
  const { data, cuts, prior } = match;
  const ofRuns = match.residualsOfRuns();
  const draws = prior.sample(PRIOR_DRAWS);
  const gapOf = (residuals: ArrayLike<number>): number => {
    const [lowest, highest] = rangeOf(residuals);
    return Math.max(lowest, -highest, 0);
  };
  const cut = cuts.limits[cuts.first];
  return indices(data.length)
    .map((at) => ({ at, implausibility: gapOf(columnOf(ofRuns, at)) }))
    .filter(
      ({ at, implausibility }) =>
        implausibility > cut &&
        !(match.waves[0].verdicts[at].passes && gapOf(match.expectedResiduals(draws, at)) <= cut),
    )
    .map(({ at, implausibility }) => ({ id: data[at].id, alone: true, implausibility }))
    .sort((a, b) => b.implausibility - a.implausibility);
}

/** The data that rule everything out: those out of the model's reach, or else those over the cut where it comes nearest. */
export function obstaclesOf(match: HistoryMatch): Obstacle[] {
  if (!match.isEmpty) return [];
  const { regions, data, cuts } = match;
  const unreached = unreachedData(match);
  if (unreached.length > cuts.first) return unreached;
  const nearest = indices(regions.length).map((wave) =>
    match.implausibilityAt(regions[regions.length - 1].points, wave),
  );
  const found = data
    .map(({ id }, at) => ({
      id,
      alone: unreached.some((other) => other.id === id),
      implausibility: Math.max(...nearest.map((values) => meanOf(columnOf(values, at)))),
    }))
    .sort((a, b) => b.implausibility - a.implausibility);
  return found.filter(({ implausibility }, rank) => rank === 0 || implausibility > cuts.limits[cuts.limits.length - 1]);
}

const MOST_NAMED = 8;

export const listedObstacles = (obstacles: readonly Obstacle[]): string =>
  obstacles
    .slice(0, MOST_NAMED)
    .map(({ id, implausibility }) => `"${idKey(id)}" (${implausibility.toFixed(1)} sd)`)
    .join(", ");

export function describeObstacles(obstacles: readonly Obstacle[]): string {
  const [alone, together] = [true, false].map((wanted) =>
    listedObstacles(obstacles.filter((obstacle) => obstacle.alone === wanted)),
  );
  const cause = [
    alone && `The model cannot reach ${alone}.`,
    together &&
      `The model can match each ${alone ? "other " : ""}datum, but not these together with the rest: ${together}.`,
  ];
  return `Nothing is plausible. ${cause.filter(Boolean).join(" ")} Check those data and their errors, widen the ranges, or allow a discrepancy.`;
}
