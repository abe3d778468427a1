import { DateTime } from "luxon";
import { InputError } from "../errors.js";
import { type Calendar, type CalendarDate, SECONDS_PER_DAY } from "./calendar.js";

/** Forms that modellers type, most of which ISO 8601 does not allow: `19790101-0600`, `1979/1/1 6:00`. */
const COMPACT = /^(\d{4})(\d{2})(\d{2})(?:[-T ](\d{2}):?(\d{2})(?::?(\d{2}))?)?$/i;
const SEPARATED =
  /^(\d{4})[-/](\d{1,2})[-/](\d{1,2})(?:[T ]+(\d{1,2}):(\d{2})(?::(\d{2})(?:\.0+)?)?\s*(?:Z|\+00:00)?)?$/i;

const ISO_DAY_AND_TIME = /^([\dW-]+)(?:[T ]+(\d.*))?$/i;
const ISO_CALENDAR_DAY = /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?$|^(\d{4})(\d\d)(\d\d)$/;
/** Without its hyphen, an ordinal date could be a calendar date with a digit missing. */
const ISO_ORDINAL_DAY = /^(\d{4})-(\d{3})$/;
const ISO_WEEK_DAY = /^\d{4}-?W/i;

/** A fixed locale spares luxon the loading of the system's. */
const IN_UTC = { zone: "utc", locale: "en-US" };

function notADate(text: string): never {
  throw new InputError(
    `"${text}" is not a date. Write year, month, day, as "1979-01-01", "19790101" or "1979-01-01T06:00+02:00".`,
  );
}

function notInCalendar(text: string, calendar: Calendar): never {
  throw new InputError(`"${text}" does not exist in the ${calendar.name} calendar. Choose a date that does.`);
}

/** The midnight that begins an ISO 8601 day. luxon knows only the Gregorian calendar, so the model's counts the days. */
function readIsoDay(written: string, text: string, calendar: Calendar): CalendarDate {
  const numbered = ISO_CALENDAR_DAY.exec(written);
  if (numbered) {
    const [year, month = 1, day = 1] = numbered.slice(1).filter(Boolean).map(Number);
    return { year, month, day, second: 0 };
  }
  const ordinal = ISO_ORDINAL_DAY.exec(written);
  if (ordinal) {
    const [year, dayOfYear] = ordinal.slice(1).map(Number);
    const date = calendar.toDate((calendar.dayNumber(year, 1, 1) + dayOfYear - 1) * SECONDS_PER_DAY);
    return date.year === year ? date : notInCalendar(text, calendar);
  }
  const ofWeek = ISO_WEEK_DAY.test(written) ? DateTime.fromISO(written.toUpperCase(), IN_UTC) : undefined;
  if (!ofWeek?.isValid) return notADate(text);
  if (calendar.name === "proleptic_gregorian" || (calendar.name === "standard" && ofWeek.year > 1582))
    return { year: ofWeek.year, month: ofWeek.month, day: ofWeek.day, second: 0 };
  throw new InputError(`"${text}" counts weeks, which only Gregorian years have. Write year, month, day.`);
}

/** Seconds from the day's midnight in UTC to a time of that day in any zone. They may be negative, or past a day. */
function readIsoTime(written: string, text: string, { year, month, day }: CalendarDate): number {
  // The day matters only for a named zone's summer time. 30 February, say, borrows that of the 28th.
  const exact = DateTime.fromObject({ year, month, day }, IN_UTC);
  const midnight = exact.isValid ? exact : DateTime.fromObject({ year, month, day: 28 }, IN_UTC);
  const time = DateTime.fromISO(`${midnight.toISODate()}T${written.replace(/\s+/g, "")}`, IN_UTC);
  if (!time.isValid) return notADate(text);
  if (time.millisecond !== 0) throw new InputError(`"${text}" is not a whole number of seconds. Round it.`);
  return (time.toMillis() - midnight.toMillis()) / 1000;
}

function parseIsoDate(text: string, calendar: Calendar): CalendarDate {
  const [, day, time] = ISO_DAY_AND_TIME.exec(text.trim()) ?? notADate(text);
  const midnight = readIsoDay(day, text, calendar);
  if (!calendar.has(midnight)) notInCalendar(text, calendar);
  return calendar.toDate(calendar.toSeconds(midnight) + (time === undefined ? 0 : readIsoTime(time, text, midnight)));
}

/** Reads `19790101`, or an ISO 8601 date, as a date of the calendar in UTC. A time with no zone is in UTC. */
export function parseDate(text: string, calendar: Calendar): CalendarDate {
  const match = COMPACT.exec(text.trim()) ?? SEPARATED.exec(text.trim());
  const [year, month, day, hour, minute, second] = match?.slice(1).map((part) => Number(part ?? 0)) ?? [];
  const date = match ? { year, month, day, second: 3600 * hour + 60 * minute + second } : parseIsoDate(text, calendar);
  if (date.year < 1 || hour > 23 || minute > 59 || second > 59 || !calendar.has(date)) notInCalendar(text, calendar);
  return date;
}

/** A luxon DateTime as the text that `parseDate` reads. */
export function dateTimeToText(dateTime: DateTime): string {
  // ISO 8601 cannot write the seconds in the offset of a local mean time.
  const text = (Number.isInteger(dateTime.offset) ? dateTime : dateTime.toUTC()).toISO();
  if (text !== null) return text;
  throw new InputError(`the DateTime is not valid (${dateTime.invalidReason}). Correct it, or give the date as text.`);
}

/** ISO 8601, without the time at midnight unless `withTime` is set. */
export function formatDate({ year, month, day, second }: CalendarDate, withTime = second !== 0): string {
  const pad = (value: number, width = 2): string => String(Math.floor(value)).padStart(width, "0");
  const time = `T${pad(second / 3600)}:${pad((second / 60) % 60)}:${pad(second % 60)}`;
  return `${year < 0 ? "-" : ""}${pad(Math.abs(year), 4)}-${pad(month)}-${pad(day)}${withTime ? time : ""}`;
}
