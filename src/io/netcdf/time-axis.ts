import { within } from "../../errors.js";
import { type Calendar, type CalendarDate, SECONDS_PER_DAY } from "../../time/calendar.js";
import { CLIMATOLOGY_YEAR, calendarNamed, decodeTimes, isDatedUnits, isMonthNumber } from "../../time/cf-time.js";
import { decodeNumericDates, numericDateForm } from "../../time/numeric-dates.js";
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
  /** How the records were dated, where a plain reading of the stamps or bounds gives other months. */
  readonly redating?: string;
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

type Decoder = (values: Float64Array, source: Variable, calendar: Calendar) => CalendarDate[];

/** Single precision can leave the first instant of a month in the month before. */
function decodeRounded(values: Float64Array, units: string, calendar: Calendar, isSingle: boolean): CalendarDate[] {
  const dates = decodeTimes(values, units, calendar);
  if (!isSingle || isMonthNumber(units)) return dates;
  const nudged = decodeTimes(
    values.map((value) => value + Math.abs(value) * 2 ** -23),
    units,
    calendar,
  );
  return dates.map((date, at) => (nudged[at].day === date.day ? date : { ...nudged[at], second: 0 }));
}

function findCoordinate(file: NetcdfFile, dimension: string): { coordinate: Variable; decode: Decoder } | undefined {
  const candidates = file.along(dimension);
  for (const coordinate of candidates) {
    const units = timeUnits(coordinate);
    if (units === undefined) continue;
    const form = /\sas\s/.test(units) && numericDateForm(coordinate.name, units, () => coordinate.read());
    if (form && coordinate.type === "float32") continue;
    const decode: Decoder = (values, source, calendar) =>
      decodeRounded(values, source.units ?? units, calendar, source.type === "float32");
    return { coordinate, decode };
  }
  for (const coordinate of candidates) {
    const form = numericDateForm(coordinate.name, coordinate.units, () => coordinate.read());
    if (form === undefined) continue;
    const decode: Decoder = (values, source, calendar) =>
      decodeNumericDates(values, form, calendar, {
        isSingle: source.type === "float32",
        areBounds: source !== coordinate,
      });
    return { coordinate, decode };
  }
  return undefined;
}

/** Climatological bounds run from a period's start in the first year to its end in the last (CF, section 7.4). */
function climatologicalMiddle(
  calendar: Calendar,
  stamp: CalendarDate,
  start: CalendarDate,
  end: CalendarDate,
): CalendarDate {
  const inYear = (date: CalendarDate, year: number): number =>
    calendar.toSeconds(calendar.addMonths(date, 12 * (year - date.year)));
  const middles = [0, -1, 1].map((offset) => {
    const from = inYear(start, stamp.year + offset);
    const to = [0, 1].map((later) => inYear(end, stamp.year + offset + later)).find((time) => time >= from) ?? from;
    return to > from && to - from < 200 * SECONDS_PER_DAY ? Math.floor((from + to) / 2) : calendar.toSeconds(stamp);
  });
  const away = (time: number): number => Math.abs(time - calendar.toSeconds(stamp));
  return calendar.toDate(middles.sort((a, b) => away(a) - away(b))[0]);
}

/** Whether a tool has put bounds halfway between stamps on the first or last day of each month, splitting the months. */
function areGuessed(calendar: Calendar, dates: readonly CalendarDate[], bounds: readonly CalendarDate[]): boolean {
  return dates.every((date, at) => {
    const [before, after] = [0, 1].map(
      (side) => Math.abs(calendar.toSeconds(bounds[2 * at + side]) - calendar.toSeconds(date)) / SECONDS_PER_DAY,
    );
    return (date.day === 1 || date.day >= 28) && [before, after].every((days) => days > 13 && days < 17);
  });
}

function readAxis(file: NetcdfFile, coordinate: Variable, decode: Decoder): Omit<TimeAxis, "axis"> {
  const calendar = calendarNamed(coordinate.text("calendar") ?? coordinate.text("calendar_type"));
  const dates = decode(coordinate.read(), coordinate, calendar);
  const climatological = file.near(coordinate, coordinate.text("climatology"));
  const edges = climatological ?? file.near(coordinate, coordinate.text("bounds"));
  const edgeValues = edges?.shape.join() === `${dates.length},2` ? edges.read() : undefined;
  const hasBounds = edgeValues?.every(Number.isFinite) && !isMonthNumber(timeUnits(coordinate) ?? "");
  const stated = hasBounds && edges && edgeValues ? decode(edgeValues, edges, calendar) : undefined;
  const seconds = stated?.map((date) => calendar.toSeconds(date)) ?? [];
  // Bounds of more than a year say which years were averaged, as those of `cdo ymonmean` do.
  const spansYears = dates.length > 1 && seconds[1] - seconds[2] > 300 * SECONDS_PER_DAY;
  const isPeriodic = spansYears || climatological !== undefined;
  const isGuessed = stated !== undefined && !isPeriodic && areGuessed(calendar, dates, stated);
  const plain =
    stated && !isPeriodic
      ? dates.map((_, i) => calendar.toDate(Math.floor((seconds[2 * i] + seconds[2 * i + 1]) / 2)))
      : dates;
  const middles = isGuessed
    ? dates
    : stated && isPeriodic
      ? dates.map((date, i) => climatologicalMiddle(calendar, date, stated[2 * i], stated[2 * i + 1]))
      : plain;
  const isOneEarlyYear = middles.every(({ year }) => year === middles[0].year && year <= CLIMATOLOGY_YEAR && year >= 0);
  const isClimatology =
    spansYears || isOneEarlyYear || ["climatology", "modulo"].some((name) => coordinate.attributes.has(name));
  const redating = isGuessed
    ? "its bounds lie halfway between its stamps, so each record is taken for the month of its stamp"
    : middles.some(({ month }, i) => month !== plain[i].month)
      ? "its months are those of its climatological bounds, and not of its stamps"
      : undefined;
  return { calendar, dates, middles, bounds: isPeriodic || isGuessed ? undefined : stated, isClimatology, redating };
}

/** The variable's time coordinate, if it has one that gives dates. */
export function findTimeAxis(file: NetcdfFile, variable: Variable): TimeAxis | undefined {
  for (const [axis, dimension] of variable.dimensions.entries()) {
    const { coordinate, decode } = findCoordinate(file, dimension) ?? {};
    if (coordinate && decode)
      return within(`${file.path}: ${coordinate.name}`, () => ({ axis, ...readAxis(file, coordinate, decode) }));
  }
  return undefined;
}
