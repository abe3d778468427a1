// The text files of data and of parameter ranges: our own tables, hm2's tables, and PRISM's lists.
import { InputError, within } from "../../errors.js";
import { readTable, type TableLayout, type TableRow } from "../../io/table-file.js";
import { readTextFile } from "../../io/text-file.js";
import { type ParameterRange, parameterRange } from "../priors/ranges.js";
import { type DataPoint, dataPoint } from "./data-points.js";
import { type DataId, type IdPart, idKey, parseId, parseIdPart } from "./ids.js";

const ERROR = ["stdev", "std", "stddev", "std_dev", "sigma", "error", "standard_deviation", "upper_sd", "upper_error"];
const DATA_LAYOUTS: TableLayout[] = [
  {
    required: { id: [], value: [], sd: ERROR },
    optional: { lower_sd: ["lower_error", "lower_stdev", "lower_std", "lower_sigma"], space: [], group: [] },
  },
  { required: { observation_id: [], time: [], observation: [], value: [], stdev: ["sd", ...ERROR] }, isStrict: true },
];
const BARE_LAYOUT = { required: { id: [], value: [] }, optional: { ...DATA_LAYOUTS[0].optional, sd: ERROR } };
const RANGE_LAYOUTS = [
  { required: { name: ["parameter"], min: ["lower"], max: ["upper"] }, optional: { estimate: [] }, isStrict: true },
];

/** PRISM's lines are `key : words`, where a table's header has no colon. */
function prismLines(path: string): { line: number; key: string; words: IdPart[] }[] | undefined {
  const lines = readTextFile(path)
    .split("\n")
    .map((text, index) => ({ line: index + 1, text: text.replace(/#.*/, "").replaceAll("\u2212", "-").trim() }))
    .filter(({ text }) => text !== "");
  const isListed = ({ text }: { text: string }): boolean => /^[^:]+:\s*[+-]?[\d.,]+(e[+-]?\d+)?\s+[^;]*$/i.test(text);
  if (lines.filter(isListed).length * 2 < lines.length || lines.length === 0) return undefined;
  return lines.map(({ line, text }) => {
    const [key, rest, ...extra] = text.split(":").map((part) => part.trim());
    if (!key || !rest || extra.length > 0)
      throw new InputError(`${path}, line ${line}: this is not "name : numbers". Correct it, or start it with #.`);
    return {
      line,
      key,
      words: rest.split(/\s+/).map((word) => (/^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(word) ? Number(word) : word)),
    };
  });
}

/** Each item with its line, so that a repeat is refused by both. */
function distinct<Item>(
  path: string,
  items: readonly { line: number; key: string; item: Item }[],
  what: string,
): Item[] {
  const lines = new Map<string, number>();
  for (const { line, key } of items) {
    if (lines.has(key))
      throw new InputError(`${path}, line ${line}: ${what} "${key}" is also on line ${lines.get(key)}. Keep one.`);
    lines.set(key, line);
  }
  return items.map(({ item }) => item);
}

const prismId = (key: string): DataId =>
  key
    .replace(/^\(|,?\s*\)$/g, "")
    .split(",")
    .map((part) => part.trim())
    .map((part) =>
      /^(true|false)$/i.test(part)
        ? part.toLowerCase() === "true"
        : /^(["']).*\1$/.test(part)
          ? part.slice(1, -1)
          : parseIdPart(part),
    );

/** An observation in time has the id [observation, time]. */
function timedPoints(path: string, rows: readonly TableRow[]): { row: TableRow; id: DataId; entry: number[] }[] {
  distinct(
    path,
    rows.map((row) => ({ line: row.line, key: row.text("observation_id"), item: row })),
    "observation_id",
  );
  const latest = new Map<string, number>();
  return rows.map((row) => {
    const [name, time] = [
      row.text("observation"),
      row.has("time") && !/^(nan|na)$/i.test(row.text("time")) ? row.number("time") : undefined,
    ];
    const before = latest.get(name);
    if (time !== undefined && before !== undefined && time <= before)
      row.refuse(
        time === before
          ? `${name} is observed twice at time ${time}. Keep one.`
          : `the times of ${name} do not increase. Sort the rows by time.`,
      );
    if (time !== undefined) latest.set(name, time);
    return { row, id: time === undefined ? name : [name, time], entry: [row.number("value"), row.number("stdev")] };
  });
}

/** Where the table has no `sd`, each datum has `defaultError`, if that is given. */
export function readDataFile(path: string, defaultError?: number): DataPoint[] {
  const keyed = (line: number, make: () => DataPoint): { line: number; key: string; item: DataPoint } => {
    const item = within(`${path}, line ${line}`, make);
    return { line, item, key: idKey(item.id) };
  };
  const listed = prismLines(path);
  if (listed)
    return distinct(
      path,
      listed.map(({ line, key, words }) => keyed(line, () => dataPoint(prismId(key), words as (number | string)[]))),
      "the id",
    );
  const { layout, rows } = readTable(path, defaultError === undefined ? DATA_LAYOUTS : [BARE_LAYOUT, DATA_LAYOUTS[1]]);
  const errorIn = (row: TableRow): number =>
    defaultError === undefined || row.has("sd") ? row.number("sd") : defaultError;
  const found =
    layout === 1
      ? timedPoints(path, rows)
      : rows.map((row) => ({
          row,
          id: parseId(row.withPoint("id")),
          entry: [
            row.number("value"),
            errorIn(row),
            row.has("lower_sd") ? row.number("lower_sd") : errorIn(row),
            row.has("space") ? row.text("space") : "lin",
          ],
        }));
  return distinct(
    path,
    found.map(({ row, id, entry }) =>
      keyed(row.line, () => ({ ...dataPoint(id, entry), ...(row.has("group") && { group: row.text("group") }) })),
    ),
    "the id",
  );
}

export function readRangeFile(path: string): ParameterRange[] {
  const found =
    prismLines(path)?.map(({ line, key, words }) => ({
      line,
      key,
      entry: words.filter((word, at) => !(at === 2 && /^none$/i.test(String(word)))),
    })) ??
    readTable(path, RANGE_LAYOUTS).rows.map((row) => ({
      line: row.line,
      key: row.text("name"),
      entry: ["min", "max", ...(row.has("estimate") ? ["estimate"] : [])].map((column) => row.number(column)),
    }));
  return distinct(
    path,
    found.map(({ line, key, entry }) => ({
      line,
      key,
      item: within(`${path}, line ${line}`, () => parameterRange(key, entry as number[])),
    })),
    "the parameter",
  );
}
