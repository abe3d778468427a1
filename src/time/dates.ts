import { InputError } from "../errors.js";
import type { Calendar, CalendarDate } from "./calendar.js";

const COMPACT = /^(\d{4})(\d{2})(\d{2})(?:[-T ](\d{2}):?(\d{2})(?::?(\d{2}))?)?$/i;
const ISO = /^(\d{4})[-/](\d{1,2})[-/](\d{1,2})(?:[T ]+(\d{1,2}):(\d{2})(?::(\d{2})(?:\.0+)?)?\s*(?:Z|\+00:00)?)?$/i;

/** Reads `19790101`, `1979-01-01` or `1979-01-01T06:00:00`. */
export function parseDate(text: string, calendar: Calendar): CalendarDate {
  const match = COMPACT.exec(text.trim()) ?? ISO.exec(text.trim());
  if (!match) {
    throw new InputError(`"${text}" is not a date. Write year, month, day in UTC, as "1979-01-01" or "19790101".`);
  }
  const [year, month, day, hour, minute, second] = match.slice(1).map((part) => Number(part ?? 0));
  const date = { year, month, day, second: 3600 * hour + 60 * minute + second };
  if (year < 1 || hour > 23 || minute > 59 || second > 59 || !calendar.has(date)) {
    throw new InputError(`"${text}" does not exist in the ${calendar.name} calendar. Choose a date that does.`);
  }
  return date;
}

/** ISO 8601, without the time at midnight unless `withTime` is set. */
export function formatDate({ year, month, day, second }: CalendarDate, withTime = second !== 0): string {
  const pad = (value: number, width = 2): string => String(Math.floor(value)).padStart(width, "0");
  const time = `T${pad(second / 3600)}:${pad((second / 60) % 60)}:${pad(second % 60)}`;
  return `${year < 0 ? "-" : ""}${pad(Math.abs(year), 4)}-${pad(month)}-${pad(day)}${withTime ? time : ""}`;
}
