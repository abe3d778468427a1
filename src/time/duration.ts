import { Duration as LuxonDuration } from "luxon";
import { InputError } from "../errors.js";

/** Whole seconds, or whole calendar months (whose length depends on the date). */
export interface Duration {
  readonly unit: "seconds" | "months";
  readonly count: number;
}

/** A duration as a user gives it: `"10days"`, ISO 8601's `"P10D"`, or luxon's. */
export type DurationInput = string | LuxonDuration;

/** Largest first. `label` is the unit's mark in the name of an output file. */
const UNITS = [
  { name: "years", label: "y", unit: "months", size: 12, spelling: /^(y|yrs?|years?)$/ },
  { name: "months", label: "M", unit: "months", size: 1, spelling: /^(mo|months?)$/ },
  { name: "days", label: "d", unit: "seconds", size: 86400, spelling: /^(d|days?)$/ },
  { name: "hours", label: "h", unit: "seconds", size: 3600, spelling: /^(h|hrs?|hours?)$/ },
  { name: "mins", label: "m", unit: "seconds", size: 60, spelling: /^(mins?|minutes?)$/ },
  { name: "secs", label: "s", unit: "seconds", size: 1, spelling: /^(s|secs?|seconds?)$/ },
] as const;

const LONGEST_YEARS = 10000;

function notADuration(text: string): never {
  const units = UNITS.map(({ name }) => name).join(", ");
  throw new InputError(
    `"${text}" is not a duration. Write a number and one of ${units}, as "10days" or "1.5hours", or ISO 8601, as "P1Y".`,
  );
}

/** A day is 86,400 s. Months stay months, where luxon's own conversions would make them 30 days. */
function fromLuxon(span: LuxonDuration, text: string): Duration {
  const months = 12 * span.years + 3 * span.quarters + span.months;
  const hours = 24 * (7 * span.weeks + span.days) + span.hours;
  const fixed = 3600 * hours + 60 * span.minutes + span.seconds + span.milliseconds / 1000;
  if (months !== 0 && fixed !== 0)
    throw new InputError(`"${text}" mixes months, which differ in length, with a fixed time. Write it in days.`);
  if (months < 0 || fixed < 0) throw new InputError(`"${text}" is negative. Give a length of time.`);
  return months === 0 ? seconds(fixed) : { unit: "months", count: months };
}

/** Its count may not be whole. */
function readText(text: string): Duration {
  if (/^\s*-?P.*\d/i.test(text)) {
    // A fixed locale spares luxon the loading of the system's.
    const span = LuxonDuration.fromISO(text.trim().toUpperCase().replace(",", "."), { locale: "en-US" });
    return span.isValid ? fromLuxon(span, text) : notADuration(text);
  }
  const match = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*([a-z]+)$/.exec(text.trim().toLowerCase());
  const found = match && UNITS.find(({ spelling }) => spelling.test(match[3]));
  if (!match || !found) return notADuration(text);
  return { unit: found.unit, count: Number(match[1] + (match[2] ?? "")) * found.size };
}

export const isLuxonDuration = (value: unknown): value is LuxonDuration => LuxonDuration.isDuration(value);

/** Reads `40mins`, `10 days`, `1.5days`, `2years`, ISO 8601's `P1Y` or `PT6H`, or a luxon Duration. */
export function parseDuration(given: DurationInput): Duration {
  const text = isLuxonDuration(given) ? given.toISO() : String(given);
  if (text === null)
    throw new InputError(`the Duration is not valid (${(given as LuxonDuration).invalidReason}). Correct it.`);
  const { unit, count: exact } = isLuxonDuration(given) ? fromLuxon(given, text) : readText(text);
  const count = Math.round(exact);
  if (exact > LONGEST_YEARS * (unit === "months" ? 12 : 366 * 86400)) {
    throw new InputError(`"${text}" is past the limit of ${LONGEST_YEARS} years. Choose a shorter time.`);
  }
  if (Math.abs(exact - count) > 1e-6) {
    const remedy = unit === "months" ? "Months differ in length, so write it in days." : "Round it.";
    throw new InputError(`"${text}" is not a whole number of ${unit}. ${remedy}`);
  }
  return { unit, count };
}

export function seconds(count: number): Duration {
  return { unit: "seconds", count };
}

function inLargestUnit({ unit, count }: Duration, suffix: "name" | "label"): string {
  if (count === 0) return `0${UNITS[5][suffix]}`;
  const largest = UNITS.find((candidate) => candidate.unit === unit && count % candidate.size === 0) ?? UNITS[5];
  return `${count / largest.size}${largest[suffix]}`;
}

/** As `parseDuration` reads it: `40mins`. */
export function formatDuration(duration: Duration): string {
  return inLargestUnit(duration, "name");
}

/** As in the name of an output file: `1M`, `6h`. */
export function durationLabel(duration: Duration): string {
  return inLargestUnit(duration, "label");
}
