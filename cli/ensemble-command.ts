// What `calibrate` and `match` share.
import { constants } from "node:os";
import { basename, extname, join } from "node:path";
import type { Command } from "commander";
import { presetNames } from "../experiments/run/config-files.js";
import type { ProblemOptions } from "../src/calibration/drivers/problem.js";
import type { BatchProgress, FailedMember } from "../src/calibration/ensemble-runner.js";
import { collect, nestedSettings } from "./set-option.js";
import { CLEAR_LINE, printable, warn } from "./terminal.js";

interface EnsembleFlags {
  readonly out?: string;
  readonly set?: string[];
  readonly force?: boolean;
  readonly json?: boolean;
}

const LINE_INTERVAL_MS = 10_000;

function progressDisplay(): (progress: BatchProgress) => void {
  let shownAt = performance.now();
  return ({ name, finished, failed, total }) => {
    const line = `${name}: ${finished} of ${total} members${failed > 0 ? `, ${failed} failed` : ""}`;
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + (finished < total ? line : ""));
    else if (performance.now() - shownAt > LINE_INTERVAL_MS && finished < total) console.error(line);
    else return;
    shownAt = performance.now();
  };
}

export function failureLines(failures: readonly FailedMember[]): string[] {
  if (failures.length === 0) return [];
  const [{ batch, member, reason }] = failures;
  return [
    "",
    `${failures.length} runs failed; the report says why. The first was member ${member} of ${batch}: ${reason.split("\n")[0]}`,
  ];
}

export function addEnsembleCommand<Result>(
  command: Command,
  solve: (target: string, options: ProblemOptions) => Promise<Result>,
  describe: (result: Result) => string[],
): void {
  command
    .argument("<file|preset>", `a TOML or YAML file, or one of ${presetNames("calibrations").join(", ")}`)
    .option("--out <DIR>", "the folder, in which unfinished work is carried on (default: under output/)")
    .option("--set <key=value>", "set a key, as method.iterations=5; may be repeated", collect)
    .option("--force", "start again in a folder that holds other work")
    .option("--json", "print only result.json")
    .action(async (target: string, flags: EnsembleFlags) => {
      const {
        out = join("output", `${basename(target, extname(target))}${command.name() === "match" ? "_match" : ""}`),
        force,
      } = flags;
      const stop = new AbortController();
      for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => stop.abort(signal));
      // A model's module is loaded here too, and what it prints is not the result.
      const { write } = process.stdout;
      process.stdout.write = process.stderr.write.bind(process.stderr);
      try {
        const result = await solve(target, {
          out,
          force,
          warn,
          changes: nestedSettings(flags.set ?? []),
          signal: stop.signal,
          onProgress: progressDisplay(),
          log: (line) => console.error(printable(line)),
        });
        process.stdout.write = write;
        console.log(
          flags.json
            ? JSON.stringify(result, null, 2)
            : printable([...describe(result), "", `Output is in ${out}`].join("\n")),
        );
      } catch (error) {
        if (!stop.signal.aborted) throw error;
        console.error("\nStopped. The finished members are saved: give the same command to carry on.");
        process.exitCode = 128 + constants.signals[stop.signal.reason as NodeJS.Signals];
      }
    });
}
