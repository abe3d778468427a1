import { within } from "../../errors.js";
import type { Calendar, CalendarDate } from "../../time/calendar.js";
import { CLIMATOLOGY_YEAR, calendarNamed, decodeTimes, isDatedUnits, isMonthNumber } from "../../time/cf-time.js";
import type { NetcdfFile } from "./file.js";
import type { Variable } from "./variable.js";

export interface TimeAxis {
  /** Which of the variable's dimensions it is. */
  readonly axis: number;
  readonly calendar: Calendar;
  /** As the file stamps them. */
  readonly dates: readonly CalendarDate[];
  /** The middle of each record's bounds, if it has them: some models stamp a mean at the end of its month. */
  readonly middles: readonly CalendarDate[];
  /** The start and end of each record, if the file gives them. */
  readonly bounds?: readonly CalendarDate[];
  /** Whether it is a typical year, and not a particular one. */
  readonly isClimatology: boolean;
}

/** The units, if they are those of dates or of months of the year. */
function timeUnits(coordinate: Variable): string | undefined {
  const units = coordinate.units ?? (/(^|\/)month$/i.test(coordinate.name) ? "month" : "");
  if (isDatedUnits(units)) return units;
  return isMonthNumber(units) &&
    coordinate.read().every((month) => Number.isInteger(month) && month >= 1 && month <= 12)
    ? units
    : undefined;
}

/** The variable's time coordinate, if it has one that gives dates. */
export function findTimeAxis(file: NetcdfFile, variable: Variable): TimeAxis | undefined {
  for (const [axis, dimension] of variable.dimensions.entries()) {
    const coordinate = file.along(dimension).find((candidate) => timeUnits(candidate) !== undefined);
    if (coordinate === undefined) continue;
    const units = timeUnits(coordinate) ?? "";
    const edges = file.near(coordinate, coordinate.text("bounds"));
    const [values, edgeValues] = [
      coordinate.read(),
      edges?.shape.join() === `${coordinate.shape[0]},2` ? edges.read() : undefined,
    ];
    return within(`${file.path}: ${coordinate.name}`, () => {
      const calendar = calendarNamed(coordinate.text("calendar") ?? coordinate.text("calendar_type"));
      const dates = decodeTimes(values, units, calendar);
      const hasBounds = edgeValues?.every(Number.isFinite) && !isMonthNumber(units);
      const bounds = hasBounds && edgeValues ? decodeTimes(edgeValues, edges?.units ?? units, calendar) : undefined;
      const seconds = bounds?.map((date) => calendar.toSeconds(date));
      // Bounds of more than a year say which years were averaged, as those of `cdo ymonmean` do.
      const spansYears = seconds !== undefined && dates.length > 1 && seconds[1] - seconds[2] > 300 * 86400;
      const middles =
        seconds && !spansYears
          ? dates.map((_, i) => calendar.toDate(Math.floor((seconds[2 * i] + seconds[2 * i + 1]) / 2)))
          : dates;
      const isOneEarlyYear = middles.every(
        ({ year }) => year === middles[0].year && year <= CLIMATOLOGY_YEAR && year >= 0,
      );
      const isClimatology =
        spansYears || isOneEarlyYear || ["climatology", "modulo"].some((name) => coordinate.attributes.has(name));
      return { axis, calendar, dates, middles, bounds: spansYears ? undefined : bounds, isClimatology };
    });
  }
  return undefined;
}
