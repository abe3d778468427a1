// Tables as spreadsheets save them: any usual separator, decimal commas, titles above the header, and blank rows.
import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../errors.js";
import { didYouMean } from "../suggest.js";
import { readTextFile } from "./text-file.js";

/** Each column's name, with its other spellings. Headers are compared in lower case, with _ for a space. */
export interface TableLayout {
  readonly required: Readonly<Record<string, readonly string[]>>;
  readonly optional?: Readonly<Record<string, readonly string[]>>;
  /** Whether a file with no header has just the required columns, in order. */
  readonly mayLackHeader?: boolean;
  /** Whether the headers must be just as the names are. */
  readonly isVerbatim?: boolean;
  /** Whether any other column is refused. */
  readonly isStrict?: boolean;
}

const SEPARATORS = [",", ";", "\t", "|", " "];
const LATEST_HEADER = 50;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?$/i;
const WITH_COMMA = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const tidy = (cell: string): string =>
  cell
    .replaceAll("\u2212", "-")
    .replace(/[\u200b\ufeff]/g, "")
    .trim();
const spelling = (cell: string): string =>
  tidy(cell)
    .toLowerCase()
    .replace(/\(.*\)|\[.*\]|["#]/g, "")
    .trim()
    .replace(/[\s.-]+/g, "_");

export class TableRow {
  constructor(
    private readonly path: string,
    readonly line: number,
    private readonly cells: ReadonlyMap<string, string>,
    /** The decimal marks that the table's numbers show beyond doubt. */
    private readonly marks: ReadonlySet<string>,
  ) {}

  has(column: string): boolean {
    return Boolean(this.cells.get(column));
  }

  text(column: string): string {
    return this.cells.get(column) || this.refuse(`${column} is empty. Fill it in, or remove the row.`);
  }

  /** The text, with a point in place of a decimal comma. */
  withPoint(column: string): string {
    const text = this.text(column);
    return WITH_COMMA.test(text) && this.marks.has(",") ? text.replace(",", ".") : text;
  }

  number(column: string): number {
    const text = this.text(column);
    const mark = text.includes(",") ? "," : ".";
    if (THOUSANDS.test(text) && (mark === "," ? !this.marks.has(",") || this.marks.has(".") : this.marks.has(",")))
      this.refuse(
        `${column} is "${text}", whose "${mark}" may mark decimals or thousands. Use one decimal mark, and no separators.`,
      );
    const plain = this.withPoint(column);
    const value = DECIMAL.test(plain) ? Number(plain.replace(/d/i, "e")) : Number.NaN;
    return Number.isFinite(value)
      ? value
      : this.refuse(
          `${column} is "${text.slice(0, 40)}", which is not a finite number. Write it like 1234.5, or remove the row.`,
        );
  }

  refuse(problem: string): never {
    throw new InputError(`${this.path}, line ${this.line}: ${problem}`);
  }
}

export interface Table {
  /** The position of the layout that the header fits. */
  readonly layout: number;
  readonly rows: readonly TableRow[];
}

interface Header {
  readonly layout: number;
  readonly separator: string;
  /** Its line, or the one before the first row. */
  readonly line: number;
  readonly names: readonly string[];
}

/** Separators within quotes do not count. */
function split(line: string, separator: string): string[] {
  if (separator === " ") return line.trim().split(/ +/);
  const marked = line.replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(separator, "\0"));
  return marked.split(separator).map((cell) => cell.replaceAll("\0", separator));
}

function namesIn(cells: readonly string[], { required, optional, isVerbatim }: TableLayout): string[] {
  if (isVerbatim) return cells.map((cell) => tidy(cell).replace(/^"(.*)"$/, "$1"));
  const known = Object.entries({ ...required, ...optional });
  return cells
    .map(spelling)
    .map((cell) => known.find(([name, others]) => name === cell || others.includes(cell))?.[0] ?? cell);
}

function findHeader(path: string, lines: readonly string[], layouts: readonly TableLayout[]): Header {
  let closest = { count: 0, line: 0, lacking: "" };
  for (const [index, line] of lines.slice(0, LATEST_HEADER).entries()) {
    for (const separator of SEPARATORS) {
      for (const [layout, shape] of layouts.entries()) {
        const names = namesIn(split(line, separator), shape);
        const lacking = Object.keys(shape.required).filter((name) => !names.includes(name));
        const isProse =
          separator === " " && names.some((name) => !Object.hasOwn({ ...shape.required, ...shape.optional }, name));
        if (isProse) continue;
        if (lacking.length === 0) return { layout, separator, names, line: index + 1 };
        const count = Object.keys(shape.required).length - lacking.length;
        if (count > closest.count) closest = { count, line: index + 1, lacking: lacking[0] };
      }
    }
  }
  const names = Object.keys(layouts[0].required);
  const first = lines.find((line) => line.trim() !== "" && !line.startsWith("#")) ?? "";
  const separator = SEPARATORS.find((mark) => split(first, mark).length >= names.length);
  if (layouts[0].mayLackHeader && separator && closest.count === 0) return { layout: 0, separator, names, line: 0 };
  const forms = layouts.map(({ required }) => Object.keys(required).join(",")).join(" or ");
  throw new InputError(
    closest.count > 0
      ? `${path}, line ${closest.line}: there is no column "${closest.lacking}". Give the columns ${forms}.`
      : `${path}, line 1: there is no header. Start with the line ${forms}.`,
  );
}

function checkHeader(path: string, { names, line }: Header, { required, optional = {}, isStrict }: TableLayout): void {
  const known = Object.keys({ ...required, ...optional });
  for (const [index, name] of names.entries()) {
    if (known.includes(name) && names.indexOf(name) < index)
      throw new InputError(`${path}, line ${line}: two columns give ${name}. Remove one.`);
    if (isStrict && name !== "" && !known.includes(name))
      throw new InputError(
        `${path}, line ${line}: the column "${name}" does not belong. Keep only ${known.join(", ")}.`,
      );
    const meant =
      name.length > 3 &&
      !known.includes(name) &&
      didYouMean(
        name,
        Object.keys(optional).filter((other) => !names.includes(other)),
      );
    if (meant)
      throw new InputError(
        `${path}, line ${line}: the column "${name}" is not known.${meant} If not, give it a more different name.`,
      );
  }
}

function splitRows(
  path: string,
  lines: readonly string[],
  { separator, line: start }: Header,
): { cells: string[]; line: number }[] {
  const body = lines.map((line, index) =>
    index < start || /^\s*#/.test(line) ? "" : separator === " " ? line.trim().replace(/ +/g, " ") : line,
  );
  try {
    const found = parse(body.join("\n"), {
      delimiter: separator,
      trim: ![" ", "\t"].includes(separator),
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      info: true,
    });
    return (found as unknown as { record: string[]; info: { lines: number } }[])
      .map(({ record, info }) => ({ cells: record.map(tidy), line: info.lines }))
      .filter(({ cells }) => cells.some(Boolean));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = body.findIndex((text) => text.split('"').length % 2 === 0) + 1 || error.lines;
    throw new InputError(`${path}, line ${line}: its quotes do not pair up. Close them, or remove them.`);
  }
}

/** A spreadsheet's last row of sums would pass for a datum. */
function refuseTotals(rows: readonly TableRow[], [label, ...columns]: readonly string[]): void {
  const last = rows[rows.length - 1];
  if (rows.length < 3 || !last.has(label) || !/^(grand )?(total|sum)s?:?$/i.test(last.text(label))) return;
  const isSum = (column: string): boolean => {
    const values = rows.map((row) => (row.has(column) ? Number(row.withPoint(column)) : Number.NaN));
    return Math.abs(values.reduce((sum, value) => sum + value) / values[values.length - 1] - 2) < 1e-9;
  };
  if (columns.every(isSum)) last.refuse("this row is the sum of the others. Remove it, or give it another name.");
}

/** Reads the table whose header fits one of the layouts. Lines that start with # are comments. */
export function readTable(path: string, layouts: readonly TableLayout[]): Table {
  const lines = readTextFile(path).split("\n");
  const header = findHeader(path, lines, layouts);
  const { required, optional } = layouts[header.layout];
  checkHeader(path, header, layouts[header.layout]);
  const marks = new Set<string>();
  const width = header.names.findLastIndex(Boolean) + 1;
  const rows = splitRows(path, lines, header).map(({ cells, line }) => {
    const known = header.names.flatMap((name, at): [string, string][] =>
      Object.hasOwn({ ...required, ...optional }, name) ? [[name, cells[at] ?? ""]] : [],
    );
    const row = new TableRow(path, line, new Map(known), marks);
    if (cells.slice(width).some(Boolean))
      row.refuse(
        `it has more cells than the ${width} of the header. Quote text that holds "${header.separator}", and use decimal points.`,
      );
    for (const [name, cell] of known) {
      if (WITH_COMMA.test(cell) && name !== "id" && (header.separator === ";" || !THOUSANDS.test(cell))) marks.add(",");
      if (DECIMAL.test(cell) && name !== "id" && cell.includes(".") && !THOUSANDS.test(cell)) marks.add(".");
    }
    return row;
  });
  if (
    header.separator === ";" &&
    !marks.has(".") &&
    rows.some((row) => row.has("id") && WITH_COMMA.test(row.text("id")))
  )
    marks.add(",");
  if (rows.length === 0)
    throw new InputError(`${path}, line ${header.line}: there are no rows under the header. Add them.`);
  refuseTotals(rows, Object.keys(required));
  return { layout: header.layout, rows };
}
