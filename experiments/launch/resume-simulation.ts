import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { InputError, warnOnConsole } from "../../src/errors.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { readSettingsFile } from "../../src/io/settings-file.js";
import { parseToml } from "../../src/io/toml.js";
import { didYouMean } from "../../src/suggest.js";
import type { ConfigSource } from "../config/config.js";
import type { ConfigKey, RunConfig } from "../config/schema.js";
import { findCheckpoint } from "../run/checkpoints.js";
import type { SimulationOptions } from "../run/open-run.js";
import { PARAMETER_LOG } from "../run/resolved-config.js";
import { CHANGEABLE_KEYS, restartFrom } from "../run/restart.js";
import { CONFIG_FILE } from "../run/run-folder.js";
import { buildSimulation } from "./create-simulation.js";

export type ResumeChanges = Pick<
  RunConfig,
  "t_end" | "checkpoint_dt" | "checkpoints_kept" | "save_cache" | "conservation_softfail"
>;
export type ResumeOptions = Omit<SimulationOptions, "force" | "ignoreUnknown">;

/** Takes up the run in `folder` at its newest whole checkpoint. A run with components of your own needs them again. */
export function resumeSimulation(
  folder: string,
  changes: ResumeChanges = {},
  options: ResumeOptions = {},
): Promise<CoupledSimulation> {
  return resumeWith(folder, { origin: "changes", values: changes, directory: "." }, options);
}

export async function resumeWith(
  folder: string,
  changes: ConfigSource,
  options: ResumeOptions,
): Promise<CoupledSimulation> {
  const fixed = Object.keys(changes.values).find((key) => !CHANGEABLE_KEYS.includes(key as ConfigKey));
  if (fixed !== undefined) {
    const remedy =
      didYouMean(fixed, CHANGEABLE_KEYS) || " To change anything else, start a new experiment with restart_dir.";
    throw new InputError(
      `${changes.origin}: ${fixed} cannot change in a resumed run; ${CHANGEABLE_KEYS.join(", ")} can.${remedy}`,
    );
  }
  const hasOwnCheckpoints =
    !existsSync(folder) || (statSync(folder).isDirectory() && existsSync(join(folder, "checkpoints")));
  if (existsSync(join(folder, "calibration.json")))
    throw new InputError(`${folder} is a calibration's folder. To carry on, give the command that began it again.`);
  if (!hasOwnCheckpoints)
    throw new InputError(
      `${folder} is not a run's folder: it has no checkpoints folder. Give the one that --out named.`,
    );
  const restart = restartFrom(
    "resume",
    findCheckpoint(await loadHdf5(), folder, undefined, options.warn ?? warnOnConsole),
  );
  const { checkpoint, savedConfig } = restart;

  // The folder's own files are newer than the checkpoint's copies of them: they may hold a later t_end.
  const [configPath, logPath] = [join(folder, CONFIG_FILE), join(folder, PARAMETER_LOG)];
  const hasLog = existsSync(logPath);
  const values = {
    ...(existsSync(configPath) ? readSettingsFile(configPath) : savedConfig),
    coupler_toml: hasLog ? [PARAMETER_LOG] : [],
  };
  const parameters = hasLog ? {} : parseToml(checkpoint.parameters, checkpoint.path);
  const sources = [
    { origin: configPath, values: { ...values, coupler_output_dir: "." }, directory: folder },
    { origin: checkpoint.path, values: { parameters }, directory: folder },
    changes,
  ];
  return buildSimulation(sources, { ...options, restart });
}
