import type { Command } from "commander";
import { resumeWith } from "../experiments/launch/resume-simulation.js";
import { inform, runToEnd } from "./run-to-end.js";
import { collect, setOptions } from "./set-option.js";
import { warn } from "./terminal.js";
import { threadsOption } from "./threads-option.js";

export function addCommand(program: Command): void {
  program
    .command("resume")
    .description("Carry on a run from its newest checkpoint.")
    .argument("<DIR>", "the run's folder")
    .option("--set <key=value>", "change t_end, or how checkpoints are kept; may be repeated", collect)
    .addOption(threadsOption())
    .option("--json", "print only summary.json")
    .action((folder: string, flags: { set?: string[]; json?: boolean; threads: number }) =>
      runToEnd(
        () => resumeWith(folder, setOptions(flags.set ?? []), { warn, inform, threads: flags.threads }),
        flags.json === true,
      ),
    );
}
