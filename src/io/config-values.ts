// Building blocks for the schemas of files that people write. Each is lenient about spelling (case, spaces, a number
// in quotes), and its error says how to write the value.
import { DateTime } from "luxon";
import { z } from "zod";
import { InputError } from "../errors.js";
import { isTable, show } from "../parameters/entries.js";
import { didYouMean } from "../suggest.js";
import { dateTimeToText } from "../time/dates.js";
import { type Duration, type DurationInput, formatDuration, isLuxonDuration, parseDuration } from "../time/duration.js";
import { type TextNotes, withTextAsTyped } from "./typed-text.js";

const MISSING = "is missing.";

/** A schema from a function that returns the value or throws an InputError. `kind` names the type in the docs. */
function parsed<Input, Output>(
  kind: string,
  parse: (value: unknown) => Output,
  notes: TextNotes = {},
): z.ZodType<Output, Input> {
  const schema = z.custom<Input>().transform((value, context) => {
    try {
      if (value === undefined) throw new InputError(`${MISSING} Add it: ${kind}.`);
      return parse(value);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: error.message });
      return z.NEVER;
    }
  });
  return schema.meta({ kind, ...notes });
}

function refuse(value: unknown, expected: string): never {
  throw new InputError(`${show(value)} is not valid. Give ${expected}.`);
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const toNumber = (value: unknown): unknown =>
  typeof value === "string" && DECIMAL.test(value.trim()) ? Number(value) : value;

export function number(lowest: number, highest: number, whole = false): z.ZodType<number, number> {
  const kind = `${whole ? "a whole number" : "a number"} from ${lowest} to ${highest}`;
  return parsed(kind, (written) => {
    const value = toNumber(written);
    const isValid =
      typeof value === "number" && value >= lowest && value <= highest && (!whole || Number.isInteger(value));
    return isValid ? value : refuse(written, kind);
  });
}

export const integer = (lowest: number, highest: number): z.ZodType<number, number> => number(lowest, highest, true);

export function positive(): z.ZodType<number, number> {
  return parsed("a number above zero", (written) => {
    const value = toNumber(written);
    return typeof value === "number" && value > 0 && Number.isFinite(value)
      ? value
      : refuse(written, "a number above zero");
  });
}

function toWord(value: unknown): string {
  const isWord = typeof value === "number" || (typeof value === "string" && !value.includes("\0"));
  return isWord ? String(value) : refuse(value, "text, in quotes");
}

/** Text to be handed to another program as it is. A number from a program is taken as its digits. */
export function word(): z.ZodType<string, string | number> {
  return parsed("text", toWord, { isText: true });
}

/** The same, or a luxon Duration, which becomes text such as `90mins`. */
export function wordOrDuration(): z.ZodType<string, DurationInput | number> {
  const read = (value: unknown): string =>
    isLuxonDuration(value) ? formatDuration(parseDuration(value)) : toWord(value);
  return parsed("text", read, { isText: true });
}

/** One number, or a list of [place, value] whose places rise. `unit` is that of the places. */
export function profile(
  unit: "m" | "s",
  lowest: number,
  highest: number,
  valueUnits: string,
): z.ZodType<[number, number][], number | number[][]> {
  const kind = `a number, or a list of [${unit === "m" ? "height in m" : "time in s"}, value]`;
  return parsed(kind, (written) => {
    const points = Array.isArray(written) ? written : [[0, toNumber(written)]];
    const isPoint = (point: unknown): boolean =>
      Array.isArray(point) && point.length === 2 && point.every(Number.isFinite);
    if (points.length === 0 || !points.every(isPoint)) refuse(written, kind);
    if (points.some(([place], at) => at > 0 && place <= points[at - 1][0]))
      refuse(written, `a list whose ${unit === "m" ? "heights" : "times"} rise`);
    const stray = points.find(([, value]) => value < lowest || value > highest);
    return stray ? refuse(stray[1], `values from ${lowest} to ${highest}, in ${valueUnits}`) : points;
  });
}

/** A table whose keys something else checks. */
export function anyTable(): z.ZodType<Record<string, unknown>, Record<string, unknown>> {
  return parsed("a table", (value) => (isTable(value) ? value : refuse(value, "a table, as { name = value }")));
}

export function flag(): z.ZodType<boolean, boolean> {
  return parsed("true or false", (value) => {
    const word = String(value).trim().toLowerCase();
    if (["true", "yes", "on"].includes(word)) return true;
    return ["false", "no", "off"].includes(word) ? false : refuse(value, "true or false");
  });
}

export function text(kind: string): z.ZodType<string, string> {
  return parsed(
    kind,
    (value) =>
      // The units 1 may arrive as a number.
      (typeof value === "string" && value.trim() !== "") || value === 1 ? String(value).trim() : refuse(value, kind),
    { isText: true },
  );
}

/** One of `choices`, or of the other spellings that `aliases` maps to them. */
export function choice<const Choice extends string>(
  choices: readonly Choice[],
  aliases: Readonly<Record<string, Choice>> = {},
): z.ZodType<Choice, string> {
  const kind = `one of ${choices.join(", ")}`;
  return parsed(kind, (value) => {
    const word = String(value)
      .trim()
      .toLowerCase()
      .replace(/[\s-]+/g, "_");
    const found =
      choices.find((known) => known.toLowerCase() === word) ??
      (Object.hasOwn(aliases, word) ? aliases[word] : undefined);
    if (found !== undefined) return found;
    throw new InputError(`${show(value)} is not a choice.${didYouMean(word, choices)} Give ${kind}.`);
  });
}

export function duration(
  allowed: { months?: boolean; zero?: boolean; bare?: boolean } = {},
): z.ZodType<Duration, DurationInput> {
  return parsed("a duration", (written) => {
    const value = allowed.bare && typeof toNumber(written) === "number" ? `${written}secs` : written;
    if (typeof value !== "string" && !isLuxonDuration(value))
      refuse(value, 'a number with its unit, in quotes, as "10days" or "40mins"');
    const span = parseDuration(value);
    if (span.count === 0 && !allowed.zero) refuse(value, "a duration longer than zero");
    return span.unit === "months" && !allowed.months ? refuse(value, "a fixed length, in secs, mins or hours") : span;
  });
}

/** A date as text, for a calendar to judge. Unquoted, 19790101 arrives as a number. */
export function dateText(): z.ZodType<string, string | number | Date | DateTime> {
  return parsed("a date", (value) => {
    if (DateTime.isDateTime(value)) return dateTimeToText(value);
    if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
    if (typeof value === "number" && value >= 10101) return String(value).padStart(8, "0");
    return typeof value === "string" ? value : refuse(value, 'a date, as "1979-01-01"');
  });
}

/** A list, which may be written as its only item. */
export function list<Output, Input>(
  item: z.ZodType<Output, Input>,
  kind: string,
  least = 0,
): z.ZodType<Output[], Input | Input[]> {
  const items = z.array(item).min(least, { error: `is empty or missing. Give ${kind}.` });
  const schema = z.preprocess((value: Input | Input[]) => (value === undefined ? [] : [value].flat()), items);
  return schema.meta({ kind, item });
}

/** A table whose unknown keys are errors, with a suggestion. */
export function table<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `has no key "${issue.keys[0]}".${didYouMean(issue.keys[0], keys)} Its keys are ${keys.join(", ")}; in TOML, other keys go above the first [table].`
        : `is not a table. Give one with the keys ${keys.join(", ")}.`,
  });
}

/** What the help and the manual say of a key. */
export interface KeyNotes {
  readonly kind: string;
  readonly help: string;
  /** As a user would write it; absent for a key that is worked out, or has none. */
  readonly byDefault?: unknown;
}

/** `scope` joins the key's notes. */
export function optional<Output, Input>(
  type: z.ZodType<Output, Input>,
  help: string,
  scope: object = {},
): z.ZodOptional<z.ZodType<Output, Input>> {
  return type.optional().meta({ ...type.meta(), help, ...scope });
}

export function defaulted<Output, Input>(
  type: z.ZodType<Output, Input>,
  byDefault: Input,
  help: string,
  scope: object = {},
): z.ZodPrefault<z.ZodType<Output, Input>> {
  return type.prefault(byDefault as z.core.util.NoUndefined<Input>).meta({ ...type.meta(), help, byDefault, ...scope });
}

/** Parses, or throws an InputError that names the key as `diagnostics[2].period`, counting from 1. */
export function parseWith<Output>(
  schema: z.ZodType<Output>,
  value: unknown,
  originOf: (key: string) => string,
): Output {
  const result = schema.safeParse(withTextAsTyped(schema, value));
  if (result.success) return result.data;
  const { issues } = result.error;
  // A misspelt key also shows as a missing one, and is the better thing to report.
  const { path, message } = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const key = path.map((part, index) =>
    typeof part === "number" ? `[${part + 1}]` : `${index > 0 ? "." : ""}${String(part)}`,
  );
  throw new InputError(`${originOf(String(path[0]))}: ${key.length > 0 ? `${key.join("")}:` : "it"} ${message}`);
}
