import type { Command } from "commander";
import { screenParameters } from "../experiments/calibration/commands.js";
import { screeningRows } from "../src/calibration/reports/sensitivity-report.js";
import { addEnsembleCommand, failureLines, wholeNumber } from "./ensemble-command.js";
import { alignColumns } from "./terminal.js";

export function addCommand(program: Command): void {
  const command = program
    .command("screen")
    .description("Rank many parameters by their effect on the data, before a fit.")
    .option("--trajectories <N>", "how many, each of two runs more than there are parameters (default: 6)");
  addEnsembleCommand(
    command,
    (target, options) =>
      screenParameters(target, { ...options, trajectories: wholeNumber("trajectories", command.opts().trajectories) }),
    ({ parameters, cautions, failures }) => [
      alignColumns(screeningRows(parameters)),
      ...cautions,
      ...failureLines(failures),
    ],
  );
}
