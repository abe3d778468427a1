import type { Command } from "commander";
import { diagnoseQFlux } from "../experiments/analysis/diagnose-qflux.js";
import { number, parseWith, table } from "../src/io/config-values.js";
import { SPINUP_HELP } from "./score-options.js";

export function addCommand(program: Command): void {
  program
    .command("qflux")
    .description("Diagnose from an amip run the heat that currents must bring to a slab ocean.")
    .argument("<DIR>", "the run's folder")
    .argument("<out.nc>", "the file to write, for qflux_file")
    .option("--spinup <DURATION>", SPINUP_HELP)
    .option("--depth <METRES>", "the depth of the slab that will use it (default: slab_ocean_depth)")
    .option("--force", "overwrite existing output")
    .action(async (folder: string, path: string, flags: { spinup?: string; depth?: string; force?: boolean }) => {
      const { depth } = parseWith(
        table({ depth: number(0.1, 1000).optional() }),
        { depth: flags.depth },
        () => "terrella qflux",
      );
      console.log(
        `It adds ${(await diagnoseQFlux(folder, path, { ...flags, depth })).toFixed(2)} W m-2 to the planet.`,
      );
    });
}
