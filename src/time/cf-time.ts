import { InputError } from "../errors.js";
import { CALENDAR_NAMES, Calendar, type CalendarDate, type CalendarName, SECONDS_PER_DAY } from "./calendar.js";

/** Other names for the calendars, from CF and from GFDL's models. */
export const CALENDAR_ALIASES: Readonly<Record<string, CalendarName>> = {
  gregorian: "standard",
  no_leap: "noleap",
  "365_day": "noleap",
  "365_days": "noleap",
  "366_day": "all_leap",
  "360day": "360_day",
  "360_days": "360_day",
  "360": "360_day",
  thirty_day_months: "360_day",
};

export function calendarNamed(name = "standard"): Calendar {
  const word = name.trim().toLowerCase();
  const found =
    CALENDAR_NAMES.find((known) => known === word) ??
    (Object.hasOwn(CALENDAR_ALIASES, word) ? CALENDAR_ALIASES[word] : undefined);
  if (found === undefined)
    throw new InputError(`the calendar "${name}" is unknown. Give the file one of ${CALENDAR_NAMES.join(", ")}.`);
  return new Calendar(found);
}

const FIXED_UNITS: [RegExp, number][] = [
  [/^(nanoseconds?|ns)$/, 1e-9],
  [/^(microseconds?|us)$/, 1e-6],
  [/^(milliseconds?|msecs?|ms)$/, 1e-3],
  [/^(seconds?|secs?|s)$/, 1],
  [/^(minutes?|mins?)$/, 60],
  [/^(hours?|hrs?|h)$/, 3600],
  [/^(days?|d)$/, SECONDS_PER_DAY],
  [/^weeks?$/, 7 * SECONDS_PER_DAY],
];
const SINCE =
  /^([a-z]+)\s+since\s+(-?\d{1,6})(?:-(\d{1,2})(?:-(\d{1,2}))?)?(?:[t\s]+(\d{1,2})(?::(\d{1,2})(?::(\d{1,2}(?:\.\d*)?))?)?)?\s*(?:z|utc|gmt|([+-])(\d{1,2})(?::?(\d\d))?|0?0:00)?$/;
const PACKED_DATE = /^day as %y%m%d\.%f$/;
const MONTH_NUMBER = /^(months?|month[ _]of[ _](the[ _])?year|calendar[ _]month)$/;
const FURTHEST_SECONDS = 1e6 * 366 * SECONDS_PER_DAY;

/** Month numbers have no year. They are given this one. */
export const CLIMATOLOGY_YEAR = 1;

export const isMonthNumber = (units: string): boolean => MONTH_NUMBER.test(units.trim().toLowerCase());
export const isDatedUnits = (units: string): boolean =>
  /\ssince\s/i.test(units) || PACKED_DATE.test(units.trim().toLowerCase());

/** Seconds in the calendar, `months` after a date. A fraction is a share of the month in which it falls. */
function afterMonths(calendar: Calendar, origin: CalendarDate, months: number): number {
  const whole = Math.floor(months);
  const [start, end] = [whole, whole + 1].map((count) => calendar.toSeconds(calendar.addMonths(origin, count)));
  return start + (months - whole) * (end - start);
}

/** A function from a time coordinate's values to seconds in the calendar. */
function decoderFor(units: string, calendar: Calendar): (value: number) => number {
  const text = units.trim().toLowerCase();
  const existing = (date: CalendarDate): CalendarDate => {
    if (Math.abs(date.year) <= 1e6 && calendar.has(date)) return date;
    throw new InputError(
      `the date ${date.year}-${date.month}-${date.day} does not exist in the ${calendar.name} calendar. Correct the file.`,
    );
  };
  if (isMonthNumber(text)) {
    return (month) => afterMonths(calendar, existing({ year: CLIMATOLOGY_YEAR, month, day: 1, second: 0 }), 0.5);
  }
  if (PACKED_DATE.test(text)) {
    return (packed) => {
      const whole = Math.floor(packed);
      const date = {
        year: Math.floor(whole / 10000),
        month: Math.floor(whole / 100) % 100,
        day: whole % 100,
        second: 0,
      };
      return calendar.toSeconds(existing(date)) + (packed - whole) * SECONDS_PER_DAY;
    };
  }
  const match = SINCE.exec(text);
  const step = FIXED_UNITS.find(([spelling]) => match && spelling.test(match[1]))?.[1];
  const monthsPerStep = match && (/^months?$/.test(match[1]) ? 1 : /^(years?|yrs?)$/.test(match[1]) ? 12 : 0);
  if (!match || !(step || monthsPerStep))
    throw new InputError(
      `the time units "${units}" are not understood. Give the file units such as "days since 1979-01-01".`,
    );
  const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = match
    .slice(2, 8)
    .map((part) => (part === undefined ? undefined : Number(part)));
  const zone = Number(`${match[8] ?? "+"}1`) * (3600 * Number(match[9] ?? 0) + 60 * Number(match[10] ?? 0));
  const midnight = existing({ year: year ?? 0, month, day, second: 0 });
  const timeOfDay = 3600 * hour + 60 * minute + second - zone;
  if (step) return (value) => calendar.toSeconds(midnight) + timeOfDay + value * step;
  return (value) =>
    Math.abs(value) < 1e7 ? afterMonths(calendar, midnight, value * (monthsPerStep ?? 1)) + timeOfDay : Number.NaN;
}

/**
 * The dates of a time coordinate, to the nearest second. Months and years are the calendar's own. Years are counted
 * astronomically, so year 0 exists in every calendar.
 */
export function decodeTimes(values: ArrayLike<number>, units: string, calendar: Calendar): CalendarDate[] {
  const decode = decoderFor(units, calendar);
  return Array.from(values, (value) => {
    const seconds =
      Number.isFinite(value) && !(isMonthNumber(units) && !Number.isInteger(value))
        ? Math.round(decode(value))
        : Number.NaN;
    if (!(Math.abs(seconds) < FURTHEST_SECONDS))
      throw new InputError(`the time ${value} is missing, or is no date in "${units}". Correct the file.`);
    return calendar.toDate(seconds);
  });
}
