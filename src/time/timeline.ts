import { type Calendar, type CalendarDate, SECONDS_PER_DAY } from "./calendar.js";
import { formatDate } from "./dates.js";
import type { Duration } from "./duration.js";

/** Ties model time, `t` in whole seconds since the start date, to a calendar. */
export class Timeline {
  private readonly origin: number;

  constructor(
    readonly calendar: Calendar,
    readonly startDate: CalendarDate,
  ) {
    this.origin = calendar.toSeconds(startDate);
  }

  dateAt(t: number): CalendarDate {
    return this.calendar.toDate(this.origin + t);
  }

  describe(t: number): string {
    return formatDate(this.dateAt(t));
  }

  /** The time at which a month begins. Month 0 is December of the year before, and month 13 January of the next. */
  monthStart(year: number, month: number): number {
    return this.calendar.dayNumber(year, month, 1) * SECONDS_PER_DAY - this.origin;
  }

  /** The time `duration` after the start date. */
  after({ unit, count }: Duration): number {
    if (unit === "seconds") return count;
    return this.calendar.toSeconds(this.calendar.addMonths(this.startDate, count)) - this.origin;
  }

  /** How much of its calendar year has passed at `t`, from 0 to 1. */
  yearFraction(t: number): number {
    const { year } = this.dateAt(t);
    const start = this.monthStart(year, 1);
    return (t - start) / (this.monthStart(year + 1, 1) - start);
  }

  /**
   * The first end of a period that is later than `t`. Fixed periods count from the start date. Months count from the
   * first of the start date's month, and whole years from its 1 January, so they are true calendar months and years.
   */
  nextBoundary({ unit, count }: Duration, t: number): number {
    if (unit === "seconds") return (Math.floor(t / count) + 1) * count;
    const firstMonth = count % 12 === 0 ? 1 : this.startDate.month;
    const { year, month } = this.dateAt(t);
    const elapsed = 12 * (year - this.startDate.year) + month - firstMonth;
    return this.monthStart(this.startDate.year, firstMonth + (Math.floor(elapsed / count) + 1) * count);
  }

  /** Whether a period ends after `from` and no later than `to`. */
  crosses(period: Duration, from: number, to: number): boolean {
    return this.nextBoundary(period, from) <= to;
  }
}
