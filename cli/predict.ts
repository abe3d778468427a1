import type { Command } from "commander";
import { predictPosterior } from "../experiments/calibration/commands.js";
import { coverageLines } from "../src/calibration/drivers/predict.js";
import { parseId } from "../src/calibration/observations/ids.js";
import { predictionRows } from "../src/calibration/reports/prediction-report.js";
import { failureLines, runAndPrint, wholeNumber } from "./ensemble-command.js";
import { collect } from "./set-option.js";
import { alignColumns } from "./terminal.js";

interface PredictFlags {
  readonly out?: string;
  readonly runs?: string;
  readonly id?: string[];
  readonly config?: string;
  readonly set?: string[];
  readonly seed?: string;
  readonly json?: boolean;
}

const MOST_PRINTED = 30;

export function addCommand(program: Command): void {
  program
    .command("predict")
    .description("Run the model at draws from a posterior, and compare its bands with the data.")
    .argument("<DIR>", "a calibration's folder, after terrella sample")
    .option("--out <DIR>", "where to write (default: that folder)")
    .option("--runs <N>", "how many runs (default: 100, or 20 of a coupled run)")
    .option(
      "--id <ID>",
      "an output to predict that has no datum, with commas between its parts; may be repeated",
      collect,
    )
    .option("--config <file|preset>", "the calibration's file, if the folder does not say where its model is")
    .option("--set <key=value>", "set a key for the runs, as backend.workers=4; may be repeated", collect)
    .option("--seed <N>", "chooses the draws (default: 1)")
    .option("--json", "print only prediction.json")
    .action(async (source: string, flags: PredictFlags) => {
      const { out = source, config } = flags;
      const [runs, seed] = [wholeNumber("runs", flags.runs), wholeNumber("seed", flags.seed)];
      await runAndPrint(
        flags,
        (options) => predictPosterior(source, { ...options, out, config, runs, seed, ids: flags.id?.map(parseId) }),
        (result) => {
          const unfitted = result.outputs.filter(({ role }) => role !== "fitted");
          const printed = result.outputs.length <= MOST_PRINTED ? result.outputs : unfitted.slice(-MOST_PRINTED);
          return [
            ...(printed.length > 0 ? [alignColumns(predictionRows(printed)), ""] : []),
            ...coverageLines(result),
            ...result.cautions,
            ...failureLines(result.failures),
            "",
            `Output is in ${out}`,
          ];
        },
      );
    });
}
