// The noise covariance as a square table: bare, in the order of the data, or with the ids along its top and perhaps its side.
import { InputError } from "../../errors.js";
import { readTable, type TableRow } from "../../io/table-file.js";
import { readTextFile } from "../../io/text-file.js";
import { fromRows, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import { type DataId, idKey, parseId } from "./ids.js";
import { requireDense } from "./noise.js";

const SEPARATORS = [";", "\t", ",", "|", " "];

function cellsOf(line: string, separator: string): string[] {
  const cells = (separator === " " ? line.trim().replace(/ +/g, " ") : line)
    .replace(/"[^"]*"/g, (quoted) => quoted.replaceAll(separator, "\0"))
    .split(separator)
    .map((cell) =>
      cell
        .replaceAll("\0", separator)
        .replaceAll("\u2212", "-")
        .replace(/[\u200b\ufeff]/g, "")
        .trim()
        .replace(/^"(.*)"$/, "$1"),
    );
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

export function readCovarianceFile(path: string, ids: readonly DataId[]): Matrix {
  const size = ids.length;
  requireDense(size, "A noise covariance from a file", "Average the data, or give only their errors.");
  const places = new Map(ids.map((id, at) => [idKey(id), at]));
  const placeOf = (text: string): number | undefined =>
    places.get(text) ?? places.get(idKey(parseId(text))) ?? places.get(idKey(parseId(text.replace(",", "."))));
  const lines = readTextFile(path)
    .split("\n")
    .filter((line) => /[^\s,;|"]/.test(line) && !/^\s*#/.test(line));
  const shape = `Give ${size} rows of ${size} numbers, in the order of the data or under a header of their ids.`;
  const separator = SEPARATORS.find((mark) => [size, size + 1].includes(cellsOf(lines.at(-1) ?? "", mark).length));
  if (separator === undefined || lines.length < size)
    throw new InputError(`${path} is not a square table for the ${size} data. ${shape}`);
  const hasLabels = cellsOf(lines[lines.length - 1], separator).length > size;
  const numbersIn = (rows: readonly TableRow[], columns: readonly string[]): number[][] =>
    rows.map((row) => columns.map((column) => row.number(column)));
  const layoutOf = (columns: readonly string[]): Record<string, string[]> =>
    Object.fromEntries(columns.map((name) => [name, []]));

  if (lines.length === size) {
    if (hasLabels) throw new InputError(`${path} has ${size + 1} columns and no header. ${shape}`);
    const columns = indices(size).map((at) => `column ${at + 1}`);
    return fromRows(numbersIn(readTable(path, [{ required: layoutOf(columns), mayLackHeader: true }]).rows, columns));
  }
  const header = cellsOf(lines[lines.length - size - 1], separator);
  const columns = header.slice(Number(hasLabels));
  const order = columns.map(placeOf);
  const stray = columns.find((_, at) => order[at] === undefined || order.indexOf(order[at]) < at);
  if (stray !== undefined || columns.length !== size)
    throw new InputError(
      `${path}: ${stray === undefined ? `its header has ${columns.length} ids` : `"${stray}", in the line above its last ${size} rows, is repeated or is no datum's id`}. ${shape}`,
    );
  const { rows } = readTable(path, [{ required: layoutOf(header), isVerbatim: true }]);
  if (rows.length !== size) throw new InputError(`${path} has ${rows.length} rows under its header. ${shape}`);
  const rowOrder = hasLabels ? rows.map((row) => placeOf(row.text(header[0]))) : order;
  for (const [at, row] of rows.entries())
    if (rowOrder[at] === undefined || rowOrder.indexOf(rowOrder[at]) < at)
      row.refuse(`"${row.text(header[0])}" is repeated, or is no datum's id. Give one row for each datum.`);
  const values = numbersIn(
    rows,
    indices(size).map((at) => columns[order.indexOf(at)]),
  );
  return fromRows(indices(size).map((at) => values[rowOrder.indexOf(at)]));
}
