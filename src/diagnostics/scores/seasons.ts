import type { Field } from "../../grids/grid.js";

export const SEASONS = {
  DJF: [12, 1, 2],
  MAM: [3, 4, 5],
  JJA: [6, 7, 8],
  SON: [9, 10, 11],
  ANN: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
} as const;
export type Season = keyof typeof SEASONS;
export const SEASON_NAMES = Object.keys(SEASONS) as Season[];

const MONTH_DAYS = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

export const seasonWeights = (season: Season): [month: number, days: number][] =>
  SEASONS[season].map((month) => [month, MONTH_DAYS[month - 1]]);

/** Averages records by calendar month, so that a season is not weighted towards the months that occur more often. */
export class MonthlyMeans {
  private readonly months = new Map<number, { sum: Field; weight: Field }>();

  /** NaN is left out. */
  add(month: number, field: Field, weight = 1): void {
    const held = this.months.get(month) ?? {
      sum: new Float64Array(field.length),
      weight: new Float64Array(field.length),
    };
    this.months.set(month, held);
    for (let cell = 0; cell < field.length; cell++) {
      if (Number.isNaN(field[cell])) continue;
      held.sum[cell] += weight * field[cell];
      held.weight[cell] += weight;
    }
  }

  month(month: number): Field | undefined {
    const held = this.months.get(month);
    return held?.sum.map((sum, cell) => sum / held.weight[cell]);
  }

  season(season: Season): Field | undefined {
    return this.over(seasonWeights(season));
  }

  /** Nothing unless every one of the months is present. A cell that lacks one of them is missing. */
  over(months: readonly (readonly [month: number, days: number])[]): Field | undefined {
    const parts = months.map(([month, days]) => ({ field: this.month(month), days }));
    if (parts.some(({ field }) => field === undefined)) return undefined;
    const total = parts.reduce((sum, { days }) => sum + days, 0);
    const mean = new Float64Array(parts[0].field?.length ?? 0);
    for (const { field = mean, days } of parts)
      for (let cell = 0; cell < mean.length; cell++) mean[cell] += (days / total) * field[cell];
    return mean;
  }
}
