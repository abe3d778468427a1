import type { Command } from "commander";
import { matchHistory } from "../experiments/calibration/commands.js";
import { addEnsembleCommand, failureLines } from "./ensemble-command.js";
import { parameterTable } from "./parameter-table.js";

export function addCommand(program: Command): void {
  addEnsembleCommand(
    program.command("match").description("Rule out the parameters that cannot match the data."),
    matchHistory,
    ({ parameters, waves, model_runs, cuts, discrepancy, cautions, failures }) => [
      ...(Object.keys(parameters).length > 0 ? [parameterTable(parameters), ""] : []),
      `After ${model_runs} runs, ${(100 * waves[waves.length - 1].plausible_fraction).toPrecision(3)}% of the space is plausible. Cuts: ${cuts.join(", ")}. Discrepancy: ${discrepancy}.`,
      ...cautions,
      ...failureLines(failures),
    ],
  );
}
