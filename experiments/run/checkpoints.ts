import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Warn } from "../../src/errors.js";
import { type Checkpoint, DamagedCheckpointError, readCheckpoint } from "../../src/io/checkpoint-file.js";
import type { Hdf5 } from "../../src/io/hdf5.js";
import { formatDuration, seconds } from "../../src/time/duration.js";

export interface FoundCheckpoint extends Checkpoint {
  readonly path: string;
}

/** A branch's copy of the checkpoint that it started from, relative to its folder. */
export const ORIGIN_FILE = "checkpoints/origin.h5";

export const checkpointPath = (folder: string, t: number): string =>
  join(folder, `checkpoint_${String(t).padStart(12, "0")}.h5`);

/** The checkpoints in a folder, newest first. */
export function listCheckpoints(folder: string): { t: number; path: string }[] {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  return readdirSync(folder)
    .flatMap((name) =>
      /^checkpoint_\d+\.h5$/.test(name)
        ? [{ t: Number(name.slice("checkpoint_".length, -3)), path: join(folder, name) }]
        : [],
    )
    .sort((a, b) => b.t - a.t);
}

/** Keeps the newest `kept` of those up to time `t`. */
export function pruneCheckpoints(folder: string, t: number, kept: number): void {
  for (const { path } of listCheckpoints(folder)
    .filter((found) => found.t <= t)
    .slice(kept))
    rmSync(path);
}

/**
 * Reads the checkpoint for time `t` or else the newest that is whole. `place` is a run's folder, its checkpoints
 * folder, or one file.
 */
export function findCheckpoint(hdf5: Hdf5, place: string, t: number | undefined, warn: Warn): FoundCheckpoint {
  if (!existsSync(place)) throw new InputError(`${place} does not exist. Give the folder of an earlier run.`);
  const read = (path: string): FoundCheckpoint => ({ ...readCheckpoint(hdf5, path), path });
  const single = statSync(place).isFile() ? read(place) : undefined;
  const all = single ? [single] : [...listCheckpoints(join(place, "checkpoints")), ...listCheckpoints(place)];
  if (all.length === 0)
    throw new InputError(
      `${place} holds no checkpoint. Give the folder of an earlier run, or start one with terrella run.`,
    );
  if (t !== undefined) {
    const wanted = all.find((found) => found.t === t);
    if (wanted) return single ?? read(wanted.path);
    const times = all.map((found) => formatDuration(seconds(found.t))).join(", ");
    throw new InputError(
      `${place} has no checkpoint at ${formatDuration(seconds(t))}. Set restart_t to one of ${times}.`,
    );
  }
  if (single) return single;
  const damage: string[] = [];
  for (const { path } of all) {
    try {
      const checkpoint = read(path);
      if (damage.length > 0) warn(`${damage.join(" ")} Falling back to ${path}.`);
      return checkpoint;
    } catch (error) {
      if (!(error instanceof DamagedCheckpointError)) throw error;
      damage.push(error.message);
    }
  }
  throw new InputError(`${damage.join(" ")} No whole checkpoint is left: restore one, or start the run again.`);
}
