import type { Command } from "commander";
import type { ScoreOptions } from "../experiments/analysis/score-run.js";
import { SEASON_NAMES } from "../src/diagnostics/scores/seasons.js";
import { InputError } from "../src/errors.js";
import { choice, number, parseWith, table } from "../src/io/config-values.js";
import { collect } from "./set-option.js";
import { warn } from "./terminal.js";

export interface ScoreFlags {
  readonly obs?: string[];
  readonly spinup?: string;
  readonly units?: string[];
  readonly season?: string;
  readonly level?: string;
}

export const SPINUP_HELP = "how much of the start to leave out (default: 1years in a run of two or more)";

export function withScoreOptions(command: Command): Command {
  return command
    .argument("<DIR>", "the run's folder")
    .option("--obs <FILE...>", "NetCDF files of observations, in place of the bundled ones; may be repeated")
    .option("--spinup <DURATION>", SPINUP_HELP)
    .option("--units <NAME=UNITS>", "an observed variable's units, in place of its file's; may be repeated", collect)
    .option("--season <SEASON>", "the season of files that hold one map")
    .option("--level <HPA>", "the pressure of files that hold one level");
}

export function scoreOptions({ obs, spinup, units = [], season, level }: ScoreFlags): ScoreOptions {
  const checked = parseWith(
    table({ season: choice(SEASON_NAMES).optional(), level: number(1, 1100).optional() }),
    { season, level },
    () => "options",
  );
  const pairs = units.map((pair) => {
    if (!pair.includes("=")) throw new InputError(`--units ${pair}: name the variable too, as --units pr=mm/day.`);
    return pair.split("=").map((part) => part.trim());
  });
  return {
    observations: obs,
    spinup,
    units: Object.fromEntries(pairs),
    season: checked.season,
    pressure: checked.level && 100 * checked.level,
    warn,
  };
}
