import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../src/errors.js";
import { REGRID_METHODS, type RegridMethod } from "../src/grids/regridder.js";
import { regridFile } from "../src/io/netcdf/regrid-file.js";
import { saveWeights } from "../src/io/netcdf/weights-file.js";

interface RegridFlags {
  readonly var: string;
  readonly grid: string;
  readonly method?: RegridMethod;
  readonly threshold?: number;
  readonly weights?: string;
  readonly saveWeights?: string;
  readonly layout: "esmf" | "scrip";
  readonly force?: boolean;
}

// These two are checked by hand, because loading the schema library would add a tenth to the command's time.
function parseMethod(text: string): RegridMethod {
  const method = REGRID_METHODS.find((name) => name === text.trim().toLowerCase());
  if (method) return method;
  throw new InputError(`--method: "${text}" is not valid. Give one of ${REGRID_METHODS.join(", ")}.`);
}

function parseThreshold(text: string): number {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InputError(`--threshold: "${text}" is not valid. Give a number, such as 0.5.`);
}

async function regrid(input: string, output: string, flags: RegridFlags): Promise<void> {
  const { method, threshold } = flags;
  for (const path of [output, flags.saveWeights ?? output]) {
    if (!existsSync(dirname(path))) throw new InputError(`${path}: its folder does not exist. Make it first.`);
  }
  if (
    flags.saveWeights &&
    ([input, output].includes(flags.saveWeights) || (existsSync(flags.saveWeights) && !flags.force))
  ) {
    throw new InputError(`--save-weights: ${flags.saveWeights} would overwrite a file. Choose another name.`);
  }
  const regridder = await regridFile(input, output, {
    variable: flags.var,
    grid: flags.grid,
    method,
    threshold,
    weights: flags.weights,
    force: flags.force,
  });
  if (flags.saveWeights) await saveWeights(flags.saveWeights, regridder, flags.layout);
}

export function addCommand(program: Command): void {
  program
    .command("regrid")
    .description("Write one variable of a NetCDF file on another grid.")
    .argument("<in.nc>")
    .argument("<out.nc>")
    .requiredOption("--var <NAME>", "the variable")
    .requiredOption("--grid <GRID>", "T31, n80, r180x90, cs16, cs6np4, or a NetCDF file that is on the grid")
    .option("--method <METHOD>", `${REGRID_METHODS.join(", ")} (default: conservative)`, parseMethod)
    .option("--threshold <VALUE>", "write a mask: 1 where the result reaches this value", parseThreshold)
    .option("--weights <FILE>", "use these weights, in ESMF's or SCRIP's layout")
    .option("--save-weights <FILE>", "also write the weights")
    .addOption(
      new Option("--layout <LAYOUT>", "the layout of the saved weights").choices(["esmf", "scrip"]).default("esmf"),
    )
    .option("--force", "overwrite existing output")
    .action(regrid);
}
