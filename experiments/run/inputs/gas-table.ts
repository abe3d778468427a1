// Tables of a gas's concentration in time: two columns, or more, as NOAA's and the IPCC's have.
import { InputError } from "../../../src/errors.js";
import { readTextFile } from "../../../src/io/text-file.js";
import { Calendar } from "../../../src/time/calendar.js";
import { CO2_LIMITS } from "../../boundary/keys.js";

export interface GasRow {
  /** The decimal year. */
  readonly year: number;
  /** Half the period that the row is a mean of, in years, if its date says so. */
  readonly reach: number;
  readonly ppm: number;
  refuse(problem: string): never;
}

interface Columns {
  readonly year: number;
  readonly value: number;
  /** These are -1 if there is none. */
  readonly month: number;
  readonly day: number;
  readonly decimal: number;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const ISO_DATE = /^(\d{4})-(\d\d)(?:-(\d\d))?$/;
/** NOAA's and Scripps's marks for a month with no value. */
const MISSING = /^(-9+\.9+|-99+|nan?|n\/a|)$/i;
const OTHER_GAS = /ch4|methane|n2o|nitrous|sf6|cfc|pp[bt]\b/i;
const CO2 = /co_?2|carbon[ _]dioxide/i;
const NOT_THE_MEAN =
  /unc|std|sdev|sigma|error|season|trend|growth|increase|emission|forcing|erf|equiv|2[ _-]?eq?\b|1[34]c|days/;
const GREGORIAN = new Calendar("proleptic_gregorian");

function cellsOf(line: string): string[] {
  const text = line
    .normalize("NFKC")
    .replaceAll("\u2212", "-")
    .replace(/[\u200b\ufeff]/g, "");
  const unquoted = text.replace(/"[^"]*"/g, (quoted) => quoted.slice(1, -1).replaceAll(",", "."));
  const separator = [";", "\t", "|", ","].find((mark) => unquoted.trim().includes(mark));
  // With any other separator, a comma can only be a decimal mark.
  const cells = separator
    ? unquoted.split(separator).map((cell) => cell.trim().replace(",", "."))
    : unquoted
        .trim()
        .replace(/(decimal) (date|year)| (\(.*?\)|\[.*?\])/gi, "$1$2$3")
        .split(/\s+/);
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

const isDatum = (cell: string): boolean => NUMBER.test(cell) || ISO_DATE.test(cell);

function byHeader(header: readonly string[]): Columns | undefined {
  const names = header.map((name) => name.toLowerCase());
  const find = (pattern: RegExp): number => names.findIndex((name) => pattern.test(name));
  const decimal = find(/^dec(imal)?([ _.-]?(date|year|time))?$|^(year|time)[ _]dec/);
  const year = [/^(years?|yr|yyyy)\b/, /^(date|time)/, /^day$/].map(find).find((at) => at >= 0) ?? decimal;
  const [values = []] = [CO2, /average|mean|value|ppm|concentration|mole.fraction|smoothed/]
    .map((pattern) =>
      [...names.keys()].filter(
        (at) => pattern.test(names[at]) && !NOT_THE_MEAN.test(names[at]) && !OTHER_GAS.test(names[at]),
      ),
    )
    .filter((found) => found.length > 0);
  const [value] = values.length > 1 ? values.filter((at) => /global|ppm/.test(names[at])) : values;
  if (year < 0 || value === undefined) return undefined;
  return { year, value, month: find(/^(months?|mo|mn|mon|mm)$/), day: find(/^(day|dd)$/), decimal };
}

/** Year, then any month, day and decimal date. The value follows a decimal date, or is the only column that could be it. */
function byPosition(rows: readonly string[][]): Columns | undefined {
  const all = (at: number, test: (value: number, row: string[]) => boolean): boolean =>
    rows.every((row) => test(Number(row[at]), row));
  const columns = { year: 0, month: -1, day: -1, decimal: -1, value: 1 };
  const width = rows[0].length;
  if (width <= 2) return columns;
  const isCount = (most: number) => (value: number) => Number.isInteger(value) && value >= 1 && value <= most;
  if (all(columns.value, isCount(12))) columns.month = columns.value++;
  if (columns.month > 0 && all(columns.value, isCount(31))) columns.day = columns.value++;
  if (columns.month > 0 && all(columns.value, (value, row) => Math.floor(value) === Number(row[0])))
    return { ...columns, decimal: columns.value, value: columns.value + 1 };
  // 1979,336,8 may be two columns with a decimal comma.
  const hasRival = rows.some((row) =>
    row.slice(columns.value + 1).some((cell) => Number(cell) >= CO2_LIMITS[0] || /^\d+$/.test(cell)),
  );
  return hasRival ? undefined : columns;
}

function dateOf(cells: readonly string[], columns: Columns): { year: number; reach: number } {
  const iso = ISO_DATE.exec(cells[columns.year]);
  const [year, month, day] = (iso?.slice(1) ?? [columns.year, columns.month, columns.day].map((at) => cells[at])).map(
    (cell) => (cell === undefined ? undefined : NUMBER.test(cell) ? Number(cell) : Number.NaN),
  );
  const reach = month === undefined ? 0 : day === undefined ? 1 / 22 : 1 / 365;
  if (columns.decimal >= 0) {
    const decimal = Number(cells[columns.decimal] || Number.NaN);
    // The two dates must agree, which a spreadsheet's row of sums does not.
    return { year: Math.abs(decimal - (year ?? decimal) - 0.5) < 0.51 ? decimal : Number.NaN, reach };
  }
  if (month === undefined || year === undefined) return { year: year ?? Number.NaN, reach };
  if (!Number.isInteger(year + month) || !GREGORIAN.has({ year, month, day: day ?? 1, second: 0 }))
    return { year: Number.NaN, reach };
  const [start, end] = [year, year + 1].map((each) => GREGORIAN.dayNumber(each, 1, 1));
  const share =
    day === undefined ? (month - 0.5) / 12 : (GREGORIAN.dayNumber(year, month, day) + 0.5 - start) / (end - start);
  return { year: year + share, reach };
}

const headingsOf = (line: string): string[] => cellsOf(line.replace(/^\s*#+/, ""));

/** Where the data begin. Columns of text, such as Entity and Code, may come before the year. */
function firstRow(lines: readonly string[], content: readonly string[][]): number {
  const start = content.findIndex((cells, index) => {
    const filled = cells.filter(Boolean);
    const above = index > 0 && cells.some(isDatum) ? byHeader(headingsOf(lines[index - 1])) : undefined;
    const found = above ? [above.year, above.value].filter((at) => isDatum(cells[at] ?? "")).length : 0;
    // Under a header that is surely one, a first row with one bad cell is still a row.
    if (found === 2 || (found === 1 && /[,;\t]/.test(lines[index - 1]))) return true;
    return isDatum(filled[0] ?? "")
      ? !(filled.length > 2 && !filled.slice(1).some(isDatum))
      : filled.length > 1 && isDatum(filled[1]) && (filled.length === 2 || filled.slice(1).every(isDatum));
  });
  return start >= 0 ? start : content.findIndex((cells) => cells.filter(isDatum).length > 1);
}

/** The rows that have a value of CO2. The header is a line of text above them, in a comment or not. */
export function readGasTable(path: string): GasRow[] {
  const lines = readTextFile(path).split("\n");
  const content = lines.map((line) => cellsOf(line.replace(/#.*/, "")));
  const start = firstRow(lines, content);
  if (start < 0) return [];
  const refuser =
    (index: number) =>
    (problem: string): never => {
      throw new InputError(`${path}, line ${index + 1}: ${problem}`);
    };
  const preamble = lines.slice(0, start);
  if (OTHER_GAS.test(preamble.join()) && !CO2.test(preamble.join()) && !/ppm/i.test(preamble.join()))
    refuser(preamble.findIndex((line) => OTHER_GAS.test(line)))(
      "this is a table of another gas. Give one of CO2, in ppm.",
    );
  const indices = [...content.keys()].filter((index) => index >= start && content[index].length > 0);
  const width = indices.reduce((most, index) => Math.max(most, content[index].length), 0);
  const headers = preamble.map(headingsOf).reverse();
  const header = headers.find(
    (names) =>
      names.length >= width &&
      byHeader(names) &&
      (names.length === width || preamble.some((line) => /[,;\t]/.test(line) && cellsOf(line).join() === names.join())),
  );
  const rows = indices.map((index) => (header ? content[index] : content[index].filter(Boolean)));
  const columns =
    (header && byHeader(header)) ??
    byPosition(rows) ??
    refuser(start)(
      "it is not clear which column is the concentration. Write two numbers a row, as 1979,336.8, or head the columns year and co2.",
    );
  const place = header?.findIndex((name) => /^(entity|country|region|station|site|scenario)$/i.test(name)) ?? -1;
  return rows.flatMap((cells, at) => {
    const refuse = refuser(indices[at]);
    const [date, value] = [dateOf(cells, columns), cells[columns.value] ?? ""];
    if (at > 0 && cells[place] !== rows[at - 1][place] && date.year <= dateOf(rows[at - 1], columns).year)
      refuse(`a second series, "${cells[place]}", follows "${rows[at - 1][place]}". Keep the rows of one.`);
    const isMissing = width > 2 && MISSING.test(value) && (header !== undefined || value !== "");
    if (
      !Number.isFinite(date.year) ||
      !(NUMBER.test(value) || isMissing) ||
      (!header && cells.length !== rows[0].length)
    )
      refuse(
        `"${lines[indices[at]].trim().slice(0, 60)}" is not a year and a concentration. Write two numbers, as 1979,336.8.`,
      );
    return isMissing ? [] : { ...date, ppm: Number(value), refuse };
  });
}
