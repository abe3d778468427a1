import { existsSync } from "node:fs";
import { join } from "node:path";
import { budgetRows, globalMeanRows, type RunSummary } from "../experiments/run/summary.js";
import { alignColumns, printable } from "./terminal.js";

export function formatSummary(summary: RunSummary, folder: string): string {
  const { status, simulated_days, start_date, end_date, wall_seconds, sypd } = summary;
  const report = join(folder, "artifacts", "report.html");
  const days = Number(simulated_days.toFixed(3));
  const listed = (rows: string[][]): string =>
    alignColumns(
      rows.map(([name, value, units]) => [name, value.padStart(8), units]),
      "  ",
    );
  return [
    `Run ${status}: ${days} days, ${start_date} to ${end_date}, in ${wall_seconds.toFixed(1)} s (${sypd.toFixed(0)} simulated years per day).`,
    `Global means\n${listed(globalMeanRows(summary))}`,
    `Budgets\n${listed(budgetRows(summary))}`,
    `Output is in ${printable(folder)}${existsSync(report) ? `\nThe report is ${printable(report)}` : ""}`,
  ].join("\n\n");
}
