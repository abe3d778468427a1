// What the commands that run ensembles share.
import { constants } from "node:os";
import { basename, extname, join } from "node:path";
import { runInNewContext } from "node:vm";
import type { Command } from "commander";
import { presetNames } from "../experiments/run/config-files.js";
import type { ProblemOptions } from "../src/calibration/drivers/problem.js";
import type { BatchProgress, FailedMember } from "../src/calibration/ensemble-runner.js";
import { integer, parseWith, table } from "../src/io/config-values.js";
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

export function wholeNumber(flag: string, text: string | undefined): number | undefined {
  return parseWith(table({ [flag]: integer(0, 2 ** 31 - 1).optional() }), { [flag]: text }, () => "options")[flag];
}

export function failureLines(failures: readonly FailedMember[]): string[] {
  if (failures.length === 0) return [];
  const [{ batch, member, reason }] = failures;
  return [
    "",
    `${failures.length === 1 ? "1 run" : `${failures.length} runs`} failed; the JSON result says why. The first was member ${member} of ${batch}: ${reason.split("\n")[0]}`,
  ];
}

/** A signal's handler would wait for a long computation to end. So Ctrl-C breaks into one, and SIGTERM ends the process. */
function interruptibly<Result>(work: () => Result, stop: AbortController): Result {
  const handlers = process.listeners("SIGTERM");
  process.removeAllListeners("SIGTERM");
  try {
    return runInNewContext("work()", { work }, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") stop.abort("SIGINT");
    throw error;
  } finally {
    for (const handler of handlers) process.on("SIGTERM", handler);
  }
}

/** Shows the work's progress, stops it on a signal, and prints its result as lines or as JSON. */
export async function runAndPrint<Result>(
  flags: Pick<EnsembleFlags, "set" | "json">,
  work: (options: Omit<ProblemOptions, "out" | "force">) => Promise<Result>,
  describe: (result: Result) => string[],
): Promise<void> {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => stop.abort(signal));
  // A model's module is loaded here too, and what it prints is not the result.
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    const result = await work({
      warn,
      changes: nestedSettings(flags.set ?? []),
      signal: stop.signal,
      interruptibly: (computation) => interruptibly(computation, stop),
      onProgress: progressDisplay(),
      log: (line) => console.error(printable(line)),
    });
    process.stdout.write = write;
    console.log(flags.json ? JSON.stringify(result, null, 2) : printable(describe(result).join("\n")));
  } catch (error) {
    if (!stop.signal.aborted) throw error;
    console.error("\nStopped. The finished members are saved: give the same command to carry on.");
    process.exitCode = 128 + constants.signals[stop.signal.reason as NodeJS.Signals];
  }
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
        out = join(
          "output",
          `${basename(target, extname(target))}${command.name() === "calibrate" ? "" : `_${command.name()}`}`,
        ),
        force,
      } = flags;
      await runAndPrint(
        flags,
        (options) => solve(target, { ...options, out, force }),
        (result) => [...describe(result), "", `Output is in ${out}`],
      );
    });
}
