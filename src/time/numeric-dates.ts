// Dates written as plain numbers, outside CF: 1979.042, 197901, 19790101 or 1979010112.
import { InputError } from "../errors.js";
import { type Calendar, type CalendarDate, SECONDS_PER_DAY } from "./calendar.js";

export type NumericDateForm = "year" | "yyyymm" | "yyyymmdd" | "yyyymmddhh";

const BY_UNITS: [RegExp, NumericDateForm][] = [
  [/yyyymmddhh/, "yyyymmddhh"],
  [/yyyymmdd|^day as %y%m%d/, "yyyymmdd"],
  [/yyyymm|^month as %y%m/, "yyyymm"],
  [/^year as %y|^(decimal|fractional|calendar)[ _]?years?$/, "year"],
];
/** Each form's values for the years 1000 to 3000 are these multiples of them. */
const SCALES: [NumericDateForm, number][] = [
  ["year", 1],
  ["yyyymm", 100],
  ["yyyymmdd", 1e4],
  ["yyyymmddhh", 1e6],
];

/** From a coordinate's units, or else from the size of its values, if its name or units speak of time. */
export function numericDateForm(name: string, units = "", read: () => Float64Array): NumericDateForm | undefined {
  const text = units.trim().toLowerCase();
  const stated = BY_UNITS.find(([spelling]) => spelling.test(text))?.[1];
  if (stated) return stated;
  const isYears = /^(years?|yrs?|a)([ _]?\(?(a\.?d\.?|c\.?e\.?)\)?)?$/.test(text);
  if (!isYears && !(/^(1|-|none|date)?$/.test(text) && /(^|[/_])(time|date|years?|t|yyyymm(dd)?)$/i.test(name)))
    return undefined;
  const values = read();
  const form = SCALES.find(([, scale]) => values.every((value) => value >= 1000 * scale && value < 3000 * scale))?.[0];
  // Whole numbers of that size could as well count days or steps.
  const couldBeCounts = form === "year" && !isYears && !/year/i.test(name) && values.every(Number.isInteger);
  return couldBeCounts ? undefined : form;
}

function decimalYears(values: Float64Array, calendar: Calendar, isSingle: boolean, areBounds: boolean): CalendarDate[] {
  const monthStart = (year: number, month: number): number => calendar.toSeconds({ year, month, day: 1, second: 0 });
  const shift = !areBounds && values.every(Number.isInteger) ? 0.5 : 0;
  // Monthly series count in twelfths, or by days near them, from the start or the middle of a month, and are rounded.
  const halves = values.map((value) => Math.round(24 * (value + shift)));
  const isByMonths = values.every(
    (value, at) => Math.abs(24 * (value + shift) - halves[at]) < 0.25 && (halves[at] - halves[0]) % 2 === 0,
  );
  const hasRepeats = !areBounds && new Set(halves).size < new Set(values).size;
  return Array.from(values, (value, at) => {
    if (isByMonths && !hasRepeats) {
      const [year, month] = [Math.floor(halves[at] / 24), Math.floor((halves[at] % 24) / 2) + 1];
      const [start, end] = [monthStart(year, month), monthStart(year, month + 1)];
      return calendar.toDate(halves[at] % 2 === 0 ? start : (start + end) / 2);
    }
    const year = Math.floor(value);
    const seconds = monthStart(year, 1) + (value - year) * (monthStart(year + 1, 1) - monthStart(year, 1));
    const midnight = SECONDS_PER_DAY * Math.round(seconds / SECONDS_PER_DAY);
    return calendar.toDate(Math.abs(seconds - midnight) < (isSingle ? 4000 : 1600) ? midnight : Math.round(seconds));
  });
}

/** A whole year or month stands for its middle, unless it is a bound. `isSingle` says that the values were float32. */
export function decodeNumericDates(
  values: Float64Array,
  form: NumericDateForm,
  calendar: Calendar,
  { isSingle = false, areBounds = false } = {},
): CalendarDate[] {
  const refuse = (value: number): never => {
    throw new InputError(
      `the time ${value} is no date of the form ${form}. Give the file units such as "days since 1979-01-01".`,
    );
  };
  for (const value of values) if (!(value >= 0 && value < 1e10) || (isSingle && form === "yyyymmddhh")) refuse(value);
  if (form === "year") return decimalYears(values, calendar, isSingle, areBounds);
  return Array.from(values, (value) => {
    const days =
      form === "yyyymm"
        ? 100 * Math.floor(value) + (areBounds ? 1 : 15)
        : form === "yyyymmdd"
          ? value
          : Math.floor(value / 100);
    const share = form === "yyyymmddhh" ? (value % 100) / 24 : days % 1;
    const whole = Math.floor(days);
    const date = { year: Math.floor(whole / 1e4), month: Math.floor(whole / 100) % 100, day: whole % 100, second: 0 };
    // float32 has only even numbers of this size, so 19790101 becomes 19790100, and 19790131 becomes 19790132.
    const tried = isSingle && form === "yyyymmdd" ? [0, 1, -1] : [0];
    const found = tried.map((slip) => ({ ...date, day: date.day + slip })).find((each) => calendar.has(each));
    return found && share < 1 ? { ...found, second: Math.floor(share * SECONDS_PER_DAY + 1e-3) } : refuse(value);
  });
}
