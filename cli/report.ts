import type { Command } from "commander";
import { writeReport } from "../experiments/analysis/run-report.js";
import { type ScoreFlags, scoreOptions, withScoreOptions } from "./score-options.js";
import { printable } from "./terminal.js";

export function addCommand(program: Command): void {
  withScoreOptions(program.command("report").description("Write a run's artifacts/report.html.")).action(
    async (folder: string, flags: ScoreFlags) => {
      console.log(printable(await writeReport(folder, scoreOptions(flags))));
    },
  );
}
