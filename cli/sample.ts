import type { Command } from "commander";
import { samplePosterior } from "../src/calibration/drivers/sample.js";
import { TOOL_NAMES } from "../src/calibration/emulators/named-tools.js";
import { SAMPLERS } from "../src/calibration/mcmc/chains.js";
import { choice, integer, parseWith, table } from "../src/io/config-values.js";
import { parameterTable } from "./parameter-table.js";
import { printable } from "./terminal.js";

const FLAGS = table({
  emulator: choice(TOOL_NAMES, { gp: "gaussian_process" }).optional(),
  sampler: choice(SAMPLERS).optional(),
  runs: integer(6, 200_000).optional(),
  chains: integer(2, 1000).optional(),
  draws: integer(20, 1e6).optional(),
  seed: integer(0, 2 ** 31 - 1).optional(),
});

export function addCommand(program: Command): void {
  program
    .command("sample")
    .description("Emulate a calibration's runs, and sample the posterior.")
    .argument("<DIR|file.nc>", "a calibration's folder, or a NetCDF file in the layout of its history.nc")
    .option("--out <DIR>", "where to write (default: that folder, or one beside the file)")
    .option("--emulator <KIND>", `one of ${TOOL_NAMES.join(", ")} (default: the first)`)
    .option("--runs <N>", "the most runs that it learns from (default: 300)")
    .option("--sampler <KIND>", `${SAMPLERS.join(" or ")} (default: the first)`)
    .option("--chains <N>", "how many chains (default: 8)")
    .option("--draws <N>", "the draws that each chain keeps (default: 4000)")
    .option("--seed <N>", "seeds every random number (default: 1)")
    .option("--json", "print only posterior.json")
    .action(async (source: string, { out, json, ...flags }: { out?: string; json?: boolean }) => {
      const { folder, ...result } = await samplePosterior(source, {
        ...parseWith(FLAGS, flags, () => "options"),
        out,
        log: (line) => console.error(line),
      });
      const rHat = Math.max(...Object.values(result.parameters).flatMap(({ r_hat }) => r_hat));
      const effective = Math.min(...Object.values(result.parameters).flatMap(({ effective_size }) => effective_size));
      const lines = [
        parameterTable(result.parameters),
        "",
        `R-hat is at most ${rHat.toFixed(3)}, with at least ${effective.toFixed(0)} effective draws.`,
        ...result.cautions,
        "",
        `Output is in ${folder}`,
      ];
      console.log(json ? JSON.stringify(result, null, 2) : printable(lines.join("\n")));
    });
}
