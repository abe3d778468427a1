import type { Command } from "commander";
import { scoreRun } from "../experiments/analysis/score-run.js";
import { SCORE_HEADINGS, scoreCells } from "../src/diagnostics/scores/score.js";
import { type ScoreFlags, scoreOptions, withScoreOptions } from "./score-options.js";
import { alignColumns, printable } from "./terminal.js";

export function addCommand(program: Command): void {
  withScoreOptions(program.command("score").description("Measure a run's errors against observations, by season."))
    .option("--json", "print JSON")
    .action(async (folder: string, flags: ScoreFlags & { json?: boolean }) => {
      const scores = await scoreRun(folder, scoreOptions(flags));
      console.log(
        flags.json
          ? JSON.stringify({ scores }, null, 2)
          : printable(alignColumns([SCORE_HEADINGS, ...scores.map(scoreCells)])),
      );
    });
}
