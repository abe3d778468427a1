import type { Command } from "commander";
import { sobolIndices } from "../experiments/calibration/commands.js";
import { sobolRows } from "../src/calibration/reports/sensitivity-report.js";
import { addEnsembleCommand, failureLines, wholeNumber } from "./ensemble-command.js";
import { alignColumns } from "./terminal.js";

export function addCommand(program: Command): void {
  const command = program
    .command("sensitivity")
    .description("Give Sobol indices and main effects, from an emulator of runs across the prior.")
    .option("--runs <N>", "how many runs (default: 300)");
  addEnsembleCommand(
    command,
    (target, options) => sobolIndices(target, { ...options, runs: wholeNumber("runs", command.opts().runs) }),
    (result) => [alignColumns(sobolRows(result)), ...result.cautions, ...failureLines(result.failures)],
  );
}
