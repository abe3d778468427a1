import type { RunSummary } from "../experiments/output/summary.js";
import { SECONDS_PER_DAY } from "../src/time/calendar.js";
import { alignColumns, printable } from "./terminal.js";

function globalMeanRows({ tas, pr, evspsbl, rsdt, rsut, rlut, ps }: Record<string, number>): string[][] {
  const rows: [string, number, string][] = [
    ["near-surface temperature", tas, "K"],
    ["precipitation", pr * SECONDS_PER_DAY, "mm/day"],
    ["evaporation", evspsbl * SECONDS_PER_DAY, "mm/day"],
    ["absorbed sunlight", rsdt - rsut, "W m-2"],
    ["outgoing longwave", rlut, "W m-2"],
    ["net flux in at the top", rsdt - rsut - rlut, "W m-2"],
    ["surface pressure", ps / 100, "hPa"],
  ];
  return rows
    .filter(([, value]) => Number.isFinite(value))
    .map(([name, value, units]) => [name, value.toFixed(2).padStart(8), units]);
}

export function formatSummary(summary: RunSummary, folder: string): string {
  const { status, simulated_days, start_date, end_date, wall_seconds, sypd, conservation } = summary;
  const days = Number(simulated_days.toFixed(3));
  const budgets = Object.entries(conservation ?? {}).map(([name, { residual, fixer, units }]) => [
    name,
    `residual ${residual.toExponential(1).padStart(8)}`,
    `fixer ${fixer.toPrecision(3)}`,
    units,
  ]);
  return [
    `Run ${status}: ${days} days, ${start_date} to ${end_date}, in ${wall_seconds.toFixed(1)} s (${sypd.toFixed(0)} simulated years per day).`,
    `Global means\n${alignColumns(globalMeanRows(summary.global_means), "  ")}`,
    ...(budgets.length > 0 ? [`Budgets\n${alignColumns(budgets, "  ")}`] : []),
    `Output is in ${printable(folder)}`,
  ].join("\n\n");
}
