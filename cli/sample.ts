import type { Command } from "commander";
import { samplePosterior } from "../experiments/calibration/commands.js";
import { POSTERIOR_SAMPLERS } from "../src/calibration/drivers/draw-posterior.js";
import type { PosteriorResult } from "../src/calibration/drivers/posterior-result.js";
import { TOOL_NAMES } from "../src/calibration/emulators/named-tools.js";
import { identifiabilityLines } from "../src/calibration/reports/findings.js";
import { peakRows } from "../src/calibration/reports/posterior-report.js";
import { choice, integer, parseWith, table } from "../src/io/config-values.js";
import { failureLines, runAndPrint } from "./ensemble-command.js";
import { parameterTable } from "./parameter-table.js";
import { collect } from "./set-option.js";
import { alignColumns } from "./terminal.js";

const FLAGS = table({
  emulator: choice(TOOL_NAMES, { gp: "gaussian_process" }).optional(),
  sampler: choice(POSTERIOR_SAMPLERS).optional(),
  runs: integer(6, 200_000).optional(),
  "new-runs": integer(0, 1e6).optional(),
  chains: integer(2, 1000).optional(),
  draws: integer(20, 1e6).optional(),
  seed: integer(0, 2 ** 31 - 1).optional(),
});

interface SampleFlags {
  readonly out?: string;
  readonly config?: string;
  readonly set?: string[];
  readonly json?: boolean;
  readonly newRuns?: string;
}

function describe({
  parameters,
  peaks,
  new_runs,
  check,
  identifiability,
  cautions,
  failures,
}: Omit<PosteriorResult, "folder">): string[] {
  const rHat = Math.max(...Object.values(parameters).flatMap(({ r_hat }) => r_hat));
  const effective = Math.min(...Object.values(parameters).flatMap(({ effective_size }) => effective_size));
  return [
    parameterTable(parameters),
    ...(peaks.length > 1 ? ["", alignColumns(peakRows(peaks))] : []),
    "",
    `R-hat is at most ${rHat.toFixed(3)}, with at least ${effective.toFixed(0)} effective draws.`,
    ...(check?.holds
      ? [`After ${new_runs} new runs, the emulator agrees with the model where the posterior lies.`]
      : []),
    ...identifiabilityLines(identifiability),
    ...cautions,
    ...failureLines(failures),
  ];
}

export function addCommand(program: Command): void {
  program
    .command("sample")
    .description("Sample a calibration's posterior, through an emulator that new runs check.")
    .argument("<DIR|file.nc>", "a calibration's folder, or a NetCDF file in the layout of its history.nc")
    .option("--out <DIR>", "where to write (default: that folder, or one beside the file)")
    .option(
      "--new-runs <N>",
      "the most new runs of the model, or 0 for none (default: what the calibration left of 1000)",
    )
    .option("--config <file|preset>", "the calibration's file, if the folder does not say where its model is")
    .option("--set <key=value>", "set a key for the new runs, as backend.workers=4; may be repeated", collect)
    .option("--emulator <KIND>", `one of ${TOOL_NAMES.join(", ")} (default: a local Gaussian process for each peak)`)
    .option("--runs <N>", "the most runs that it learns from (default: 300)")
    .option("--sampler <KIND>", `one of ${POSTERIOR_SAMPLERS.join(", ")} (default: the first)`)
    .option("--chains <N>", "how many chains (default: 8)")
    .option("--draws <N>", "the draws that each chain keeps (default: 4000)")
    .option("--seed <N>", "seeds every random number (default: 1)")
    .option("--json", "print only posterior.json")
    .action(async (source: string, { out, config, set, json, newRuns: given, ...flags }: SampleFlags) => {
      const { "new-runs": newRuns, ...settings } = parseWith(FLAGS, { ...flags, "new-runs": given }, () => "options");
      let written = "";
      await runAndPrint(
        { set, json },
        async (options) => {
          const { folder, ...result } = await samplePosterior(source, {
            ...options,
            ...settings,
            newRuns,
            config,
            out,
          });
          written = folder;
          return result;
        },
        (result) => [...describe(result), "", `Output is in ${written}`],
      );
    });
}
