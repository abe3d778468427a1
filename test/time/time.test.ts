import fc from "fast-check";
import { expect, test } from "vitest";
import { CALENDAR_NAMES, Calendar } from "../../src/time/calendar.js";
import { formatDate, parseDate } from "../../src/time/dates.js";
import { durationLabel, formatDuration, parseDuration } from "../../src/time/duration.js";
import { meanPreserving } from "../../src/time/time-interpolation.js";
import { Timeline } from "../../src/time/timeline.js";

const timeline = (name, start) => new Timeline(new Calendar(name), parseDate(start, new Calendar(name)));
const DAY = 86400;

test("the proleptic Gregorian calendar agrees with JavaScript's", () => {
  const line = timeline("proleptic_gregorian", "1970-01-01");
  const property = fc.property(
    fc.integer({ min: -6e10, max: 2e11 }),
    (t) => formatDate(line.dateAt(t), true) === new Date(1000 * t).toISOString().slice(0, 19),
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("the standard calendar is Julian before October 1582", () => {
  expect(timeline("standard", "0001-01-01").describe(17067072 * 3600)).toBe("1948-01-01");
  expect(timeline("standard", "1582-10-04").describe(DAY)).toBe("1582-10-15");
});

test.each([
  ["standard", 365],
  ["proleptic_gregorian", 365],
  ["julian", 366],
  ["noleap", 365],
  ["all_leap", 366],
  ["360_day", 360],
])("in the %s calendar, 1900 has %i days", (name, days) =>
  expect(timeline(name, "19000101").after(parseDuration("1years"))).toBe(days * DAY),
);

test.each(CALENDAR_NAMES)("every day of the %s calendar has one date", (name) => {
  const calendar = new Calendar(name);
  fc.assert(
    fc.property(
      fc.integer({ min: -1e5, max: 1e6 }),
      (day) => calendar.toSeconds(calendar.toDate(day * DAY + 5)) === day * DAY + 5,
    ),
    { seed: 1, numRuns: 500 },
  );
});

test("whether a date exists depends on the calendar", () => {
  expect(parseDate("1979-02-30", new Calendar("360_day")).day).toBe(30);
  for (const [text, name] of [
    ["1979-02-29", "standard"],
    ["1980-02-29", "noleap"],
    ["19790131", "360_day"],
    ["1582-10-10", "standard"],
    ["1979-13-01", "julian"],
    ["1979-01-01T24:00", "standard"],
  ]) {
    expect(() => parseDate(text, new Calendar(name))).toThrow(`does not exist in the ${name} calendar`);
  }
  expect(() => parseDate("01/02/1979", new Calendar("standard"))).toThrow("year, month, day");
});

test.each([
  ["40mins", "40mins", "40m"],
  ["10 Days", "10days", "10d"],
  ["1.5days", "36hours", "36h"],
  ["0.5years", "6months", "6M"],
  ["12months", "1years", "1y"],
  ["1e3 s", "1000secs", "1000s"],
])("%s is %s", (text, written, label) =>
  expect([formatDuration(parseDuration(text)), durationLabel(parseDuration(text))]).toEqual([written, label]),
);

test.each(["10", "1m", "1M", "-1days", "1,5days", "1.5months", "0.5secs", "1e9years", "2 fortnights"])(
  "the duration %s is refused",
  (text) => {
    expect(() => parseDuration(text)).toThrow(`"${text}"`);
  },
);

test("periods of months and years end on the calendar's own boundaries", () => {
  const line = timeline("standard", "1979-12-15");
  const ends = (period) => {
    const first = line.nextBoundary(parseDuration(period), 0);
    return [first, line.nextBoundary(parseDuration(period), first)].map((t) => line.describe(t));
  };
  expect(ends("1months")).toEqual(["1980-01-01", "1980-02-01"]);
  expect(ends("3months")).toEqual(["1980-03-01", "1980-06-01"]);
  expect(ends("1years")).toEqual(["1980-01-01", "1981-01-01"]);
  expect(timeline("standard", "1980-01-31").after(parseDuration("1months"))).toBe(29 * DAY);
});

test("interpolation keeps each month's mean, stays within its limits, and crosses the year's end", () => {
  const line = timeline("standard", "1979-11-01");
  const share = fc.oneof(fc.constantFrom(0, 1), fc.double({ min: 0, max: 1, noNaN: true }));
  const property = fc.property(fc.array(share, { minLength: 12, maxLength: 12 }), (means) => {
    const fill = meanPreserving((month) => Float64Array.of(means[month % 12]), line, 0, 1);
    const field = new Float64Array(1);
    for (let month = 11; month < 16; month++) {
      const [start, end] = [line.monthStart(1979, month), line.monthStart(1979, month + 1)];
      let total = 0;
      for (let i = 0.5; i < 8; i++) {
        fill(start + (i * (end - start)) / 8, field);
        expect(Math.abs(field[0] - 0.5)).toBeLessThanOrEqual(0.5);
        total += field[0] / 8;
      }
      expect(total).toBeCloseTo(means[(month - 1) % 12], 13);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("monthly means of a smooth cycle give the cycle back, with no jump at New Year", () => {
  const phase = (month) => (month * Math.PI) / 6 + 1;
  const fill = meanPreserving(
    (month) => Float64Array.of(((Math.sin(phase(month + 1)) - Math.sin(phase(month))) * 6) / Math.PI),
    timeline("360_day", "1979-01-01"),
  );
  const onDay = (day) => {
    const field = new Float64Array(1);
    fill(Math.round(day * DAY), field);
    return field[0];
  };
  // Joining the means themselves would miss by 0.045.
  for (let day = 0; day < 400; day += 7) expect(Math.abs(onDay(day) - Math.cos(phase(day / 30)))).toBeLessThan(0.015);
  expect(onDay(360 - 1e-4)).toBeCloseTo(onDay(360), 5);
});
