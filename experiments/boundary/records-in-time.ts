import type { Field } from "../../src/grids/grid.js";
import { type CalendarDate, SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { formatDate } from "../../src/time/dates.js";
import { linearInTime, meanPreserving, monthNumber, type TimeVaryingField } from "../../src/time/time-interpolation.js";
import { Timeline } from "../../src/time/timeline.js";
import type { InputRecords } from "./boundary-data.js";

export interface RecordUse {
  readonly timeline: Timeline;
  /** The first and last time at which the run needs the field. */
  readonly span: readonly [number, number];
  /** Overrules what the file says. */
  readonly isClimatology?: boolean;
  readonly limits: readonly [number, number];
  /** Is given the records that the run will need, before any is read, and what they are. */
  announce(records: readonly number[], description: string): void;
}

/** Enough for a year of months, so that a climatology is read once. */
const MOST_HELD = 12;

function holdingRecent(read: (record: number) => Field): (record: number) => Field {
  const held = new Map<number, Field>();
  return (record) => {
    const field = held.get(record) ?? read(record);
    held.set(record, field);
    if (held.size > MOST_HELD) held.delete(held.keys().next().value as number);
    return field;
  };
}

const monthName = (number: number): string =>
  formatDate({ year: Math.floor(number / 12), month: (number % 12) + 1, day: 1, second: 0 }).slice(0, -3);

function refuseDates(file: InputRecords, covered: string, { timeline, span }: RecordUse): never {
  const needed = span.map((t) => timeline.describe(t)).join(" to ");
  const isOneYear = file.records === 12 && new Set(file.time?.middles.map(({ month }) => month)).size === 12;
  const repeat = isOneYear ? `, or set ${file.name}_climatology = true to repeat its year` : "";
  return file.refuse(`${covered}, and the run needs ${needed}. Change start_date or t_end${repeat}.`);
}

function monthlySeries(
  file: InputRecords,
  months: number[],
  read: (record: number) => Field,
  use: RecordUse,
): TimeVaryingField {
  const { timeline, span, limits } = use;
  const [first, last] = [span[0], Math.max(span[0], span[1] - 1)].map((t) => monthNumber(timeline.dateAt(t)));
  const records = new Map(months.map((month, record) => [month, record]));
  if (first < months[0] || last > months[months.length - 1])
    refuseDates(file, `covers ${monthName(months[0])} to ${monthName(months[months.length - 1])}`, use);
  for (let month = first; month <= last; month++)
    if (!records.has(month)) refuseDates(file, `lacks ${monthName(month)}`, use);
  // Beyond the data, the nearest month stands in for the neighbours that shape the curve.
  const recordOf = (month: number): number => records.get(month) ?? recordOf(month + (month < first ? 1 : -1));
  use.announce(
    [...months.keys()].filter((record) => months[record] >= first - 2 && months[record] <= last + 2),
    `monthly means of ${monthName(months[0])} to ${monthName(months[months.length - 1])}, of which the run takes ${monthName(first)} to ${monthName(last)}`,
  );
  return meanPreserving((month) => read(recordOf(month)), timeline, ...limits);
}

/** Records that are not monthly are taken as values at their dates. A date that the run's calendar lacks is skipped. */
function datedSeries(
  file: InputRecords,
  dates: readonly CalendarDate[],
  read: (record: number) => Field,
  use: RecordUse,
): TimeVaryingField {
  const { calendar, startDate } = use.timeline;
  const records = [...dates.keys()].filter((record) => calendar.has(dates[record]));
  const times = records.map((record) => calendar.toSeconds(dates[record]) - calendar.toSeconds(startDate));
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  const usual = [...gaps].sort((a, b) => a - b)[(gaps.length - 1) >> 1];
  if (!(use.span[0] >= times[0] - usual / 2 && use.span[1] <= times[times.length - 1] + usual)) {
    refuseDates(file, `covers ${formatDate(dates[0])} to ${formatDate(dates[dates.length - 1])}`, use);
  }
  const hole = gaps.findIndex(
    (gap, index) =>
      gap > 3 * Math.max(usual, SECONDS_PER_DAY) && times[index + 1] > use.span[0] && times[index] < use.span[1],
  );
  if (hole >= 0)
    refuseDates(
      file,
      `has nothing from ${formatDate(dates[records[hole]])} to ${formatDate(dates[records[hole + 1]])}`,
      use,
    );
  const needed = records.filter((_, at) => !(times[at + 1] <= use.span[0] || times[at - 1] > use.span[1]));
  const between = (from: number, to: number): string => `${formatDate(dates[from])} to ${formatDate(dates[to])}`;
  use.announce(
    needed,
    `records of ${between(0, dates.length - 1)}, of which the run takes ${between(needed[0], needed[needed.length - 1])}`,
  );
  return linearInTime(times, (index) => read(records[index]));
}

function climatology(
  file: InputRecords,
  read: (record: number) => Field,
  { timeline, limits, announce }: RecordUse,
): TimeVaryingField {
  const { time, records } = file;
  const months = time?.middles.map(({ month }) => month - 1) ?? [...Array(records).keys()];
  const all = [...Array(records).keys()];
  if (records === 12 && new Set(months).size === 12) {
    announce(all, `a climatology of 12 monthly means, of which record ${months.indexOf(0) + 1} is January`);
    return meanPreserving((month) => read(months.indexOf(((month % 12) + 12) % 12)), timeline, ...limits);
  }
  const shares = time?.middles.map((date) => new Timeline(time.calendar, date).yearFraction(0)) ?? [];
  const order = [...shares.keys()].sort((a, b) => shares[a] - shares[b]);
  const wrapped = [order[order.length - 1], ...order, order[0]];
  const points = wrapped.map((record, index) => shares[record] + (index === 0 ? -1 : index > order.length ? 1 : 0));
  const span = time ? time.calendar.toSeconds(time.middles[records - 1]) - time.calendar.toSeconds(time.middles[0]) : 0;
  const isOneYear =
    order.length > 0 &&
    Math.abs(span) < 366 * SECONDS_PER_DAY &&
    points.slice(1).every((point, i) => point > points[i] && point - points[i] < 0.27);
  if (!isOneYear)
    file.refuse(
      `is not one whole year, so it cannot be a climatology. Give one${time?.isClimatology === false ? `, or leave out ${file.name}_climatology` : ""}.`,
    );
  announce(all, `a climatology of ${records} records`);
  const inYear = linearInTime(points, (index) => read(wrapped[index]));
  return (t, field) => inYear(timeline.yearFraction(t), field);
}

/** Follows a file's records through the run, reading each when it is needed. It refuses a run outside their dates. */
export function followRecords(
  file: InputRecords,
  readRecord: (record: number) => Field,
  use: RecordUse,
): TimeVaryingField {
  const read = holdingRecent(readRecord);
  const { time } = file;
  if (file.records === 1) {
    use.announce([0], "one map, for every date");
    return (_t, field) => field.set(read(0));
  }
  if (use.isClimatology ?? time?.isClimatology) return climatology(file, read, use);
  if (time === undefined)
    return file.refuse(
      `has ${file.records} records but no dates. Give it a time coordinate${file.records === 12 ? `, or set ${file.name}_climatology = true if they are January to December` : ""}.`,
    );
  const seconds = time.middles.map((date) => time.calendar.toSeconds(date));
  const disorder = seconds.findIndex((value, record) => record > 0 && value <= seconds[record - 1]);
  if (disorder >= 0)
    file.refuse(`is out of order at ${formatDate(time.middles[disorder])}. Sort its times, and remove repeats.`);
  const months = time.middles.map(monthNumber);
  const steps = months.slice(1).map((month, record) => month - months[record]);
  const isMonthly = !steps.includes(0) && steps.filter((step) => step === 1).length >= steps.length / 2;
  return isMonthly ? monthlySeries(file, months, read, use) : datedSeries(file, time.middles, read, use);
}

/** Whether undelimited monthly records run from 1 February to 1 January, as whole years stamped at their ends do. */
export function mayBeStampedAtEnds(time: InputRecords["time"]): boolean {
  if (time === undefined || time.redating || time.dates.length % 12 !== 0) return false;
  return time.middles.every(({ month, day, second }, at) => day === 1 && second === 0 && month === ((at + 1) % 12) + 1);
}
