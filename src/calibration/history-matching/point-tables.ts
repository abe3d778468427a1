import { readTable } from "../../io/table-file.js";
import { type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { idKey } from "../observations/ids.js";
import type { HistoryMatch } from "./history-match.js";

/** Runs that were made elsewhere: a column for each parameter, and one for each id. */
export function readOutsideRuns(path: string, match: HistoryMatch): { points: Matrix; outputs: number[][] } {
  const [{ labels }, keys] = [match.prior, match.data.map(({ id }) => idKey(id))];
  const { rows } = readTable(path, [
    { required: Object.fromEntries([...labels, ...keys].map((name) => [name, []])), isVerbatim: true },
  ]);
  return {
    points: match.unconstrained(
      rows.map((row) => labels.map((label) => row.number(label))),
      "refuse",
    ),
    outputs: rows.map((row) =>
      keys.map((key) => (!row.has(key) || /^(nan|na)$/i.test(row.text(key)) ? Number.NaN : row.number(key))),
    ),
  };
}

/** A spreadsheet would run a cell that starts like a formula. */
const csvCell = (text: string): string =>
  /^[\w[\].]+$/.test(text) ? text : `"${text.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;

export function formatPoints(labels: readonly string[], points: Matrix): string {
  return `${[labels.map(csvCell), ...rowsOf(points)].map((row) => row.join()).join("\n")}\n`;
}
