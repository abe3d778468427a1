import { parse, stringify, TomlError } from "smol-toml";
import { InputError } from "../errors.js";
import { isTable } from "../parameters/entries.js";
import { Calendar } from "../time/calendar.js";

const STRING_OR_COMMENT = /"""[\s\S]*?"""|'''[\s\S]*?'''|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*/;
const BARE_DATE = /(?<![\w.-])(\d{4})-(\d\d)-(\d\d)([Tt ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?([Zz]|[+-]\d\d:\d\d)?/;
const BARE_TIME = /(?<![\w.:+-])\d\d:\d\d(?::\d\d(?:\.\d+)?)?/;
const TOKENS = new RegExp(`${STRING_OR_COMMENT.source}|${BARE_DATE.source}|${BARE_TIME.source}`, "g");
/** A number, flag, date or time that is not a key. */
const BARE_VALUE = /(?<![\w.:+-])(?:[+-]?(?:\d|inf|nan)|true|false)(?:[\w.:+-]|(?<=-\d\d) (?=\d\d:))*(?![\w.:+-]|\s*=)/;
const VALUE_TOKENS = new RegExp(`${STRING_OR_COMMENT.source}|(${BARE_VALUE.source})`, "g");

/**
 * `dates: "text"` returns bare dates and times as they were typed, for a model calendar to judge. Otherwise they become Dates,
 * after a check: the TOML library would turn 30 February into 2 March.
 */
export function parseToml(
  text: string,
  origin: string,
  dates: "text" | "checked" = "checked",
): Record<string, unknown> {
  const gregorian = new Calendar("proleptic_gregorian");
  const prepared = text.replace(TOKENS, (token, year?: string, month?: string, day?: string) => {
    if (dates === "text" && /^\d/.test(token)) return `"${token}"`;
    if (year === undefined) return token;
    if (gregorian.has({ year: Number(year), month: Number(month), day: Number(day), second: 0 })) return token;
    throw new InputError(`${origin}: the date ${token} does not exist. Correct it.`);
  });
  try {
    return parse(prepared);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const line = text.split("\n")[error.line - 1] ?? "";
    const cause = error.message.split("\n")[0].replace("Invalid TOML document: ", "");
    throw new InputError(
      `${origin}, line ${error.line}: ${cause}, in ${JSON.stringify(line.trim().slice(0, 120))}. ${remedyFor(line)}`,
    );
  }
}

/** The tables of a TOML text, with every bare value left as text. */
export function readTomlAsTyped(text: string): unknown {
  const quoted = text.replace(VALUE_TOKENS, (token, bare?: string) => (bare === undefined ? token : `"${token}"`));
  try {
    return parse(quoted);
  } catch {
    return undefined; // it is not TOML, or quoting a name such as [1.5] made two tables clash
  }
}

function remedyFor(line: string): string {
  if (/[\u2018\u2019\u201c\u201d]/.test(line)) return "Replace the curly quotes with straight ones.";
  if (/[\u00a0\u200b\u202f\u2212\ufeff]/.test(line)) return "It holds a typographic space or minus sign: retype it.";
  if (/=\s*-?\d+,\d+\s*(#|$)/.test(line)) return "Write numbers with a decimal point and no separators.";
  if (/=\s*0\d/.test(line)) return "Put text in quotes, and write numbers without leading zeros.";
  if (/"[^"]*\\/.test(line)) return "Put Windows paths in single quotes, or use forward slashes.";
  return 'Write each key once, as key = value, with text in quotes: t_end = "10days".';
}

/** Keeps floats as floats (`1.0`) in tables whose type says so, for readers that tell the two apart. */
export function formatParameterToml(entries: Record<string, Record<string, unknown>>): string {
  const integers = (value: unknown): unknown => (Array.isArray(value) ? value.map(integers) : BigInt(value as number));
  const typed = Object.entries(entries).map(([name, entry]) =>
    isTable(entry) && entry.type === "integer" ? [name, { ...entry, value: integers(entry.value) }] : [name, entry],
  );
  return stringify(Object.fromEntries(typed), { numbersAsFloat: true });
}
