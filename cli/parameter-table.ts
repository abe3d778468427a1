import type { Marginal, ParameterSummary } from "../src/calibration/priors/marginals.js";
import { MARGINAL_HEADINGS, marginalCells } from "../src/calibration/reports/sections.js";
import { alignColumns } from "./terminal.js";

export function parameterTable(parameters: Readonly<Record<string, ParameterSummary>>): string {
  const rows = Object.entries(parameters).flatMap(([name, summary]) =>
    [summary.mean].flat().flatMap((_, index) => {
      const marginal = Object.fromEntries(
        Object.entries(summary).map(([key, value]) => [key, [value].flat()[index]]),
      ) as Marginal;
      return marginalCells([Array.isArray(summary.mean) ? `${name}[${index + 1}]` : name], [marginal]);
    }),
  );
  return alignColumns([MARGINAL_HEADINGS, ...rows]);
}
