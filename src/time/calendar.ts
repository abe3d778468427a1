export const SECONDS_PER_DAY = 86400;

export const CALENDAR_NAMES = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"] as const;
export type CalendarName = (typeof CALENDAR_NAMES)[number];

export interface CalendarDate {
  readonly year: number;
  /** 1 to 12. */
  readonly month: number;
  readonly day: number;
  /** Seconds since midnight. */
  readonly second: number;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

/** Julian day 1 January of year 1 fell two days before the proleptic Gregorian one. */
const JULIAN_OFFSET_DAYS = -2;

/** The CF calendars. `standard` is Julian up to 4 October 1582, and Gregorian from the next day, 15 October. */
export class Calendar {
  constructor(readonly name: CalendarName) {}

  /** Days from a fixed origin. Month 13 is January of the next year, and so on. */
  dayNumber(year: number, month: number, day: number): number {
    const y = year + Math.floor((month - 1) / 12);
    const m = month - 12 * (y - year);
    if (this.name === "360_day") return 360 * (y - 1) + 30 * (m - 1) + day - 1;
    const withoutLeapDays = 365 * (y - 1) + DAYS_BEFORE_MONTH[m - 1] + day - 1;
    // The last year whose February has passed.
    const passed = m > 2 ? y : y - 1;
    if (this.name === "noleap") return withoutLeapDays;
    if (this.name === "all_leap") return withoutLeapDays + passed;
    const julian = withoutLeapDays + Math.floor(passed / 4);
    const beforeReform = this.name === "standard" && y * 10000 + m * 100 + day < 15821015;
    if (this.name === "julian" || beforeReform) return julian + JULIAN_OFFSET_DAYS;
    return julian - Math.floor(passed / 100) + Math.floor(passed / 400);
  }

  /** Seconds from the origin of `dayNumber`. */
  toSeconds({ year, month, day, second }: CalendarDate): number {
    return this.dayNumber(year, month, day) * SECONDS_PER_DAY + second;
  }

  toDate(seconds: number): CalendarDate {
    const dayNumber = Math.floor(seconds / SECONDS_PER_DAY);
    const meanYear = (this.dayNumber(401, 1, 1) - this.dayNumber(1, 1, 1)) / 400;
    let year = Math.floor(dayNumber / meanYear) + 1;
    while (this.dayNumber(year, 1, 1) > dayNumber) year--;
    while (this.dayNumber(year + 1, 1, 1) <= dayNumber) year++;
    let month = 12;
    while (this.dayNumber(year, month, 1) > dayNumber) month--;
    let day = dayNumber - this.dayNumber(year, month, 1) + 1;
    if (this.name === "standard" && year === 1582 && month === 10 && day > 4) day += 10;
    return { year, month, day, second: seconds - dayNumber * SECONDS_PER_DAY };
  }

  /** Whether the date occurs in this calendar. */
  has(date: CalendarDate): boolean {
    if (!(date.month >= 1 && date.month <= 12 && date.day >= 1 && date.day <= 31)) return false;
    const found = this.toDate(this.toSeconds(date));
    return found.year === date.year && found.month === date.month && found.day === date.day;
  }

  /** The same day and time `months` later, or the nearest earlier day if that month lacks it. */
  addMonths(date: CalendarDate, months: number): CalendarDate {
    const index = date.year * 12 + date.month - 1 + months;
    const year = Math.floor(index / 12);
    let result = { ...date, year, month: index - 12 * year + 1 };
    while (!this.has(result)) result = { ...result, day: result.day - 1 };
    return result;
  }
}
