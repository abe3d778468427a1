import type { Command } from "commander";
import { calibrate } from "../experiments/calibration/commands.js";
import { answerLines } from "../src/calibration/drivers/calibrate.js";
import { CASE_HEADINGS, caseCells } from "../src/calibration/reports/case-review.js";
import { addEnsembleCommand, failureLines } from "./ensemble-command.js";
import { parameterTable } from "./parameter-table.js";
import { alignColumns } from "./terminal.js";

export function addCommand(program: Command): void {
  addEnsembleCommand(
    program.command("calibrate").description("Fit parameters to data, with an ensemble Kalman method."),
    calibrate,
    ({ parameters, misfit, model_runs, cases, cautions, failures, ...verdict }) => [
      parameterTable(parameters),
      "",
      `The misfit of the members' mean output went from ${misfit[0].toPrecision(4)} to ${misfit[misfit.length - 1].toPrecision(4)}, in ${model_runs} runs.`,
      ...answerLines(verdict),
      ...(cases ? ["", alignColumns([CASE_HEADINGS, ...cases.map(caseCells)])] : []),
      ...cautions,
      ...failureLines(failures),
    ],
  );
}
