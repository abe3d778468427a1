import type { Field } from "../grids/grid.js";
import { intervalAt } from "../grids/lat-lon-grid.js";
import type { Timeline } from "./timeline.js";

/** Fills `field` with its values at time `t`. */
export type TimeVaryingField = (t: number, field: Field) => void;

/** Months are numbered as 12 year + month - 1. */
export const monthNumber = ({ year, month }: { year: number; month: number }): number => 12 * year + month - 1;

/**
 * Interpolates monthly means so that each month's mean is kept, as AMIP II asks (Taylor, Williamson and Zwiers 2000).
 * Interpolating between the means themselves would flatten the seasons.
 *
 * Within a month the curve runs straight from its first edge to its middle and on to its last edge. An edge takes the
 * fourth-order estimate from the two months on each side, and the middle whatever value makes the mean right. Edges
 * are limited so that the curve stays from `lowest` to `highest`; it jumps only if no shared edge allows that.
 */
export function meanPreserving(
  meanOf: (month: number) => Field,
  timeline: Timeline,
  lowest = Number.NEGATIVE_INFINITY,
  highest = Number.POSITIVE_INFINITY,
): TimeVaryingField {
  let held = Number.NaN;
  let knots: Field[] = [];
  const within = (edge: number, mean: number): number =>
    Math.max(lowest, 2 * mean - highest, Math.min(highest, 2 * mean - lowest, edge));
  return (t, field) => {
    const date = timeline.dateAt(t);
    if (monthNumber(date) !== held) {
      held = monthNumber(date);
      const [twoBefore, before, own, after, twoAfter] = [-2, -1, 0, 1, 2].map((offset) => meanOf(held + offset));
      const edge = (beyond: Field, neighbour: Field, behind: Field): Field =>
        own.map((mean, cell) =>
          within(within((7 * (mean + neighbour[cell]) - beyond[cell] - behind[cell]) / 12, neighbour[cell]), mean),
        );
      const [first, last] = [edge(twoBefore, before, after), edge(twoAfter, after, before)];
      knots = [
        first,
        own.map((mean, cell) => Math.max(lowest, Math.min(highest, 2 * mean - (first[cell] + last[cell]) / 2))),
        last,
      ];
    }
    const start = timeline.monthStart(date.year, date.month);
    const halves = (2 * (t - start)) / (timeline.monthStart(date.year, date.month + 1) - start);
    blend(field, knots[Math.floor(halves)], knots[Math.floor(halves) + 1], halves % 1);
  };
}

/** Straight lines between records at ascending `times`. Beyond the ends it keeps their values. */
export function linearInTime(times: readonly number[], recordAt: (index: number) => Field): TimeVaryingField {
  return (t, field) => {
    const index = Math.max(0, Math.min(times.length - 2, intervalAt(times, t)));
    blend(
      field,
      recordAt(index),
      recordAt(index + 1),
      Math.max(0, Math.min(1, (t - times[index]) / (times[index + 1] - times[index]))),
    );
  };
}

function blend(field: Field, earlier: Field, later: Field, share: number): void {
  for (let cell = 0; cell < field.length; cell++) field[cell] = earlier[cell] + share * (later[cell] - earlier[cell]);
}
