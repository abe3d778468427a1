import type { Warn } from "../src/errors.js";

/** Shows control characters in a user's text, so that a terminal does not obey them. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

export const CLEAR_LINE = "\r\x1b[K";

export const warn: Warn = (message) =>
  console.error(`${process.stderr.isTTY ? CLEAR_LINE : ""}Warning: ${printable(message)}`);

/** Rows of cells, with every column but the last padded to its widest. */
export function alignColumns(rows: readonly (readonly string[])[], indent = ""): string {
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map(
      (row) =>
        indent +
        row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join("  ")
          .trimEnd(),
    )
    .join("\n");
}
