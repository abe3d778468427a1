import { isDeepStrictEqual } from "node:util";
import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import type { Restoration, Snapshots } from "../../src/coupler/snapshot.js";
import { InputError, type Warn, within } from "../../src/errors.js";
import { notesOn } from "../../src/io/config-keys.js";
import type { Hdf5 } from "../../src/io/hdf5.js";
import { parseToml } from "../../src/io/toml.js";
import { type ParameterEntry, show } from "../../src/parameters/entries.js";
import { formatDuration, seconds } from "../../src/time/duration.js";
import type { Timeline } from "../../src/time/timeline.js";
import type { Config } from "../config/config.js";
import type { ConfigKey } from "../config/schema.js";
import { runSchema } from "../config/schema.js";
import { type FoundCheckpoint, findCheckpoint, listCheckpoints } from "./checkpoints.js";
import { impliedSettings } from "./earlier-runs.js";
import { directoryPaths } from "./run-folder.js";
import type { RunRecord } from "./run-output.js";
import { requireSameCoastline, warnOfCorrectedPhysics } from "./same-planet.js";

export interface Restart {
  readonly how: Restoration;
  readonly checkpoint: FoundCheckpoint;
  /** The resolved config of the run that wrote it. */
  readonly savedConfig: Record<string, unknown>;
}

/** What a resumed run may change: none of it alters a number that the run computes, or the files that it writes. */
export const CHANGEABLE_KEYS: readonly ConfigKey[] = [
  "t_end",
  "checkpoint_dt",
  "checkpoints_kept",
  "save_cache",
  "conservation_softfail",
  "strict_params",
  "report",
];

/** What even a branch must share with its parent. */
const STRUCTURAL_KEYS: readonly ConfigKey[] = [
  "mode_name",
  "domain_type",
  "scm_surface_type",
  "z_max",
  "truncation",
  "levels",
  "calendar",
  "start_date",
  "land_grid",
  "ocean_grid",
];

export function restartFrom(how: Restoration, checkpoint: FoundCheckpoint): Restart {
  return { how, checkpoint, savedConfig: parseToml(checkpoint.config, checkpoint.path, "text") };
}

/** The checkpoint that the config asks for, if any. A run's own checkpoints come before those of its parent. */
export function findRestart(config: Config, timeline: Timeline, hdf5: Hdf5, warn: Warn): Restart | undefined {
  const { detect_restart_files, coupler_output_dir: root, restart_dir, restart_t } = config.settings;
  if (detect_restart_files) {
    if (root === undefined)
      config.refuse("detect_restart_files", "there is no folder to look in. Set coupler_output_dir.");
    if (listCheckpoints(directoryPaths(root).checkpoints).length > 0)
      return restartFrom("resume", findCheckpoint(hdf5, root, undefined, warn));
  }
  if (restart_dir === undefined)
    return restart_t && config.refuse("restart_t", "there is no run to restart from. Set restart_dir too.");
  return restartFrom(
    "branch",
    config.about("restart_dir", () => findCheckpoint(hdf5, restart_dir, restart_t && timeline.after(restart_t), warn)),
  );
}

export function describeComponents({ modelSims }: CoupledSimulation): string {
  return Object.entries(modelSims)
    .map(([role, { name }]) => `${role}=${name}`)
    .join(", ");
}

/** Refuses a checkpoint that this run cannot take up. */
function requireCompatible(
  { how, checkpoint, savedConfig }: Restart,
  implied: Readonly<Record<string, unknown>>,
  record: RunRecord,
  config: Config,
  sim: CoupledSimulation,
): void {
  const { path, t } = checkpoint;
  const current = parseToml(record.config, "config", "text");
  const toBranch = "start a new experiment from it with restart_dir";
  const compared = how === "branch" ? STRUCTURAL_KEYS : (Object.keys({ ...savedConfig, ...current }) as ConfigKey[]);
  for (const key of compared) {
    // A key that an earlier version lacked had its default there, unless it says otherwise.
    const saved =
      savedConfig[key] ?? implied[key] ?? (key in current ? notesOn(runSchema.shape[key]).byDefault : undefined);
    if (CHANGEABLE_KEYS.includes(key) || isDeepStrictEqual(current[key], saved)) continue;
    const difference = key === "diagnostics" ? "another list" : (show(savedConfig[key]) ?? "none");
    config.refuse(
      key,
      `${path} was written with ${difference}. ${STRUCTURAL_KEYS.includes(key) ? "Use the same." : `Use the same, or ${toBranch}.`}`,
    );
  }
  if (checkpoint.components !== describeComponents(sim)) {
    throw new InputError(
      `${path} holds ${checkpoint.components}, and this run has ${describeComponents(sim)}. Build it with the same components.`,
    );
  }
  if (sim.tspan[1] < t || (sim.tspan[1] === t && how === "branch")) {
    config.refuse(
      "t_end",
      `it counts from start_date, and ${path} is already at ${formatDuration(seconds(t))}. Give a later end.`,
    );
  }
  if (how === "branch") return;
  for (const [name, { value }] of Object.entries(
    parseToml(checkpoint.parameters, path) as Record<string, ParameterEntry>,
  )) {
    const now = sim.parameters.entries.get(name)?.value;
    if (now === undefined || isDeepStrictEqual(now, value)) continue;
    throw new InputError(
      `${sim.parameters.placeOf(name)} is ${show(now)}, but ${path} was written with ${show(value)}. Use the same, or ${toBranch}.`,
    );
  }
}

/** Puts a simulation that has just been assembled into the checkpoint's state. */
export function restore(
  sim: CoupledSimulation,
  snapshots: Snapshots,
  restart: Restart,
  record: RunRecord,
  config: Config,
): void {
  const { checkpoint, how, savedConfig } = restart;
  requireCompatible(restart, impliedSettings(restart, config.settings), record, config, sim);
  const saved = parseToml(checkpoint.parameters, checkpoint.path) as Record<string, ParameterEntry | undefined>;
  const parameter = (name: string): number | undefined => saved[name]?.value as number | undefined;
  const hasChanged = (name: string): boolean =>
    name in saved && !isDeepStrictEqual(parameter(name), sim.parameters.entries.get(name)?.value);
  const { seed } = config.settings;
  const newSeed = savedConfig.seed === undefined || savedConfig.seed === seed ? undefined : seed;
  if (how === "branch") requireSameCoastline(sim, checkpoint, config);
  const parent = how === "branch" ? { parameter, newSeed } : undefined;
  within(checkpoint.path, () => snapshots.restore(checkpoint.arrays, checkpoint.t, how, parent));
  if (how === "resume") warnOfCorrectedPhysics(sim, checkpoint, parameter, config);
  for (const [name, { tags, used_in }] of sim.parameters.entries) {
    const setsOnlyTheStart =
      tags?.includes("initial state") && used_in?.length === 1 && name !== "initial_temperature_noise";
    if (setsOnlyTheStart && hasChanged(name))
      sim.warn(`${sim.parameters.placeOf(name)} sets only the initial state, so it has no effect in a branch.`);
  }
  if (savedConfig.save_cache === false && checkpoint.t > 0)
    sim.warn(`${checkpoint.path} was saved without the cache, so the restart is not exact.`);
}
