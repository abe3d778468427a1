import { InputError } from "../errors.js";

/** Whole seconds, or whole calendar months (whose length depends on the date). */
export interface Duration {
  readonly unit: "seconds" | "months";
  readonly count: number;
}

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

/** Reads `40mins`, `10 days`, `1.5days` or `2years`. */
export function parseDuration(text: string): Duration {
  const match = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*([a-z]+)$/.exec(text.trim().toLowerCase());
  const found = match && UNITS.find(({ spelling }) => spelling.test(match[3]));
  if (!match || !found) {
    const units = UNITS.map(({ name }) => name).join(", ");
    throw new InputError(`"${text}" is not a duration. Write a number and one of ${units}, as "10days" or "1.5hours".`);
  }
  const exact = Number(match[1] + (match[2] ?? "")) * found.size;
  const count = Math.round(exact);
  if (exact > LONGEST_YEARS * (found.unit === "months" ? 12 : 366 * 86400)) {
    throw new InputError(`"${text}" is past the limit of ${LONGEST_YEARS} years. Choose a shorter time.`);
  }
  if (Math.abs(exact - count) > 1e-6) {
    const remedy = found.unit === "months" ? "Months differ in length, so write it in days." : "Round it.";
    throw new InputError(`"${text}" is not a whole number of ${found.unit}. ${remedy}`);
  }
  return { unit: found.unit, count };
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
