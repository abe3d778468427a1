import { existsSync } from "node:fs";
import { basename, extname, join } from "node:path";
import type { Command } from "commander";
import type { ConfigSource } from "../experiments/config/config.js";
import { describeKeys } from "../experiments/config/describe-keys.js";
import { runSchema } from "../experiments/config/schema.js";
import { buildSimulation } from "../experiments/launch/create-simulation.js";
import { presetNames, readConfigSource } from "../experiments/run/config-files.js";
import { inform, runToEnd } from "./run-to-end.js";
import { collect, setOptions } from "./set-option.js";
import { alignColumns, warn } from "./terminal.js";
import { threadsOption } from "./threads-option.js";

interface RunFlags {
  readonly out?: string;
  readonly set?: string[];
  readonly force?: boolean;
  readonly ignoreUnknown?: boolean;
  readonly threads: number;
  readonly json?: boolean;
}

/** output/amip, then output/amip_2, so that running the same command again loses nothing. */
function defaultFolder(target: string, mayExist: boolean): string {
  const first = join("output", basename(target, extname(target)));
  let folder = first;
  for (let number = 2; !mayExist && existsSync(folder); number++) folder = `${first}_${number}`;
  return folder;
}

async function run(target: string, flags: RunFlags): Promise<void> {
  const sources: ConfigSource[] = [readConfigSource(target), setOptions(flags.set ?? [])];
  const hasFolder = sources.some(({ values }) => values.coupler_output_dir);
  const resumes = sources.some(({ values }) => values.detect_restart_files === true);
  const folder = flags.out ?? (hasFolder ? undefined : defaultFolder(target, flags.force === true || resumes));
  sources.push({ origin: "--out", values: { coupler_output_dir: folder }, directory: "." });
  const { force, ignoreUnknown, threads } = flags;
  await runToEnd(
    () =>
      buildSimulation(sources, {
        force,
        ignoreUnknown,
        threads,
        warn,
        inform,
        refuseUnknownParameters: !ignoreUnknown,
      }),
    flags.json === true,
  );
}

export function addCommand(program: Command): void {
  program
    .command("run")
    .description("Run an experiment.")
    .argument("<file|preset>", `a TOML or YAML file, or one of ${presetNames().join(", ")}`)
    .option("--out <DIR>", "the output folder (default: a new one under output/)")
    .option("--set <key=value>", "set a key, or a parameter as parameters.name=value; may be repeated", collect)
    .option("--force", "overwrite a run in the output folder")
    .option("--ignore-unknown", "list unknown keys and parameters, and go on")
    .addOption(threadsOption())
    .option("--json", "print only summary.json")
    .addHelpText(
      "after",
      () =>
        `\nKeys:\n${alignColumns(
          describeKeys(runSchema).map(({ key, byDefault, help }) => [key, byDefault, help]),
          "  ",
        )}`,
    )
    .action(run);
}
