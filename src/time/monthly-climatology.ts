import type { Field } from "../grids/lat-lon-grid.js";
import type { Timeline } from "./timeline.js";

/** Fills `field` with its values at time `t`. */
export type TimeVaryingField = (t: number, field: Field) => void;

/** Twelve monthly fields that repeat each year, interpolated linearly between the middles of the months. */
export function monthlyClimatology(months: readonly Field[], timeline: Timeline): TimeVaryingField {
  const middle = (year: number, month: number): number =>
    (timeline.monthStart(year, month) + timeline.monthStart(year, month + 1)) / 2;
  return (t, field) => {
    const { year, month } = timeline.dateAt(t);
    const first = t < middle(year, month) ? month - 1 : month;
    const weight = (t - middle(year, first)) / (middle(year, first + 1) - middle(year, first));
    const earlier = months[(first + 11) % 12];
    const later = months[first % 12];
    for (let cell = 0; cell < field.length; cell++)
      field[cell] = earlier[cell] + weight * (later[cell] - earlier[cell]);
  };
}
