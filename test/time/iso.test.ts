import { DateTime, Duration } from "luxon";
import { expect, test } from "vitest";
import { createSimulation, createTomlDict } from "../../experiments/index.js";
import { Calendar } from "../../src/time/calendar.js";
import { dateTimeToText, formatDate, parseDate } from "../../src/time/dates.js";
import { formatDuration, parseDuration } from "../../src/time/duration.js";
import { SMALL } from "../support/models.js";

const read = (text, calendar = "standard") => formatDate(parseDate(text, new Calendar(calendar)));

test.each([
  ["19790101-0600", "standard", "1979-01-01T06:00:00"],
  ["1979/1/2 6:30", "standard", "1979-01-02T06:30:00"],
  ["1979-01-01T06:00:00+02:00", "standard", "1979-01-01T04:00:00"],
  ["1979-01-01 20:00:00.000 -05:30", "standard", "1979-01-02T01:30:00"],
  ["19790101T0600Z", "standard", "1979-01-01T06:00:00"],
  ["1979-01-01t06z", "standard", "1979-01-01T06:00:00"],
  ["2001-07-01T12:00[Europe/Paris]", "standard", "2001-07-01T10:00:00"],
  ["1979-03", "standard", "1979-03-01"],
  ["1980-060", "standard", "1980-02-29"],
  ["1980-060", "noleap", "1980-03-01"],
  ["1980-060", "360_day", "1980-02-30"],
  ["2009-W01-1", "standard", "2008-12-29"],
  ["1980-03-01T00:00+01", "standard", "1980-02-29T23:00:00"],
  ["1980-03-01T00:00+01", "noleap", "1980-02-28T23:00:00"],
  ["1979-02-30T23:00-02:00", "360_day", "1979-03-01T01:00:00"],
  ["1500-02-29T12:00+03:00", "standard", "1500-02-29T09:00:00"],
  ["1582-10-15T00:00+01:00", "standard", "1582-10-04T23:00:00"],
])("%s in the %s calendar is %s", (text, calendar, utc) => expect(read(text, calendar)).toBe(utc));

test.each([
  ["1980-02-29T12:00+01:00", "noleap", "does not exist"],
  ["1979-361", "360_day", "does not exist"],
  ["0001-01-01T00:00+01:00", "standard", "does not exist"],
  ["2009-W01-1", "360_day", "counts weeks"],
  ["1979-01-01T00:00:00.5Z", "standard", "whole number of seconds"],
  ["1979-01-01T25:00+01:00", "standard", "not a date"],
  ["06:00", "standard", "not a date"],
  ["1979011", "standard", "not a date"],
  ["790101", "standard", "not a date"],
])("%s is refused in the %s calendar", (text, calendar, cause) => expect(() => read(text, calendar)).toThrow(cause));

test("a DateTime stands for its instant, even in a local mean time", () => {
  expect(read(dateTimeToText(DateTime.fromISO("1979-01-01T09:00", { zone: "Asia/Tokyo" })))).toBe("1979-01-01");
  expect(read(dateTimeToText(DateTime.utc(1850).setZone("Europe/Paris")))).toBe("1850-01-01");
  expect(() => dateTimeToText(DateTime.utc(1979, 2, 30))).toThrow("not valid");
});

test.each([
  ["P1Y", "1years"],
  ["P1Y6M", "18months"],
  ["p0,5y", "6months"],
  ["P1M", "1months"],
  ["PT1M", "1mins"],
  ["P2W", "14days"],
  ["P1DT1.5H", "1530mins"],
  ["PT0S", "0secs"],
  [Duration.fromObject({ quarters: 1 }), "3months"],
  [Duration.fromObject({ days: 1, hours: -6 }), "18hours"],
  [Duration.fromMillis(90_000), "90secs"],
])("the duration %s is %s", (given, written) => expect(formatDuration(parseDuration(given))).toBe(written));

test.each([
  ["P", "not a duration"],
  ["P1H", "not a duration"],
  ["-P1D", "negative"],
  ["P1M15D", "mixes months"],
  ["P1.5M", "whole number of months"],
  ["PT0.5S", "whole number of seconds"],
  ["P20000Y", "limit"],
  [Duration.invalid("made so"), "not valid"],
])("the duration %s is refused", (given, cause) => expect(() => parseDuration(given)).toThrow(cause));

test("a simulation takes luxon's objects for its start, its length, its steps and its schedules", async () => {
  const sim = await createSimulation({
    ...SMALL,
    mode_name: "held_suarez",
    start_date: DateTime.fromISO("1980-02-01T01:00+01:00", { setZone: true }),
    t_end: Duration.fromObject({ months: 1 }),
    dt_cpl: Duration.fromObject({ hours: 3 }),
  });
  const seen = [];
  sim.addCallback("note", { schedule: Duration.fromISO("PT6H"), run: () => seen.push(sim.timeline.describe(sim.t)) });
  for (let step = 0; step < 3; step++) sim.step();
  sim.close();
  expect([sim.tspan[1], seen]).toEqual([29 * 86400, ["1980-02-01T06:00:00"]]);
});

test("a parameter that is a date may be a DateTime", () => {
  const { entries } = createTomlDict({ defaultFile: { epoch: DateTime.utc(2000, 1, 1, 12) } });
  expect(entries.get("epoch").value).toEqual(new Date("2000-01-01T12:00Z"));
});
