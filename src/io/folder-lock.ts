import { randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join, resolve, sep } from "node:path";
import { InputError, RunError } from "../errors.js";
import { replaceTextFile, writeGuards } from "./atomic-file.js";

interface Holder {
  readonly host: string;
  readonly pid: number;
  /** Tells the process from a later one with the same number. */
  readonly started?: string;
  /** A lock that was copied with its folder does not hold the copy. */
  readonly folder: string;
  /** The Slurm job that the process is part of, and how often that had been requeued. */
  readonly job?: string;
  readonly restarts?: number;
}

const PREFIX = ".lock-";
/**
 * A process on another machine cannot be asked whether it lives. Its lock lapses when it stops renewing it: sooner than
 * the 120 s after which Slurm may start a requeued job again.
 */
const LAPSE_MS = 90_000;
const RENEWAL_MS = 10_000;
const ATTEMPTS = 4;

/** When a live process started, where the system says. A zombie counts as gone. */
function startTime(pid: number): string | undefined {
  try {
    const [state, ...fields] = (readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1) ?? "").split(" ");
    return state === "Z" ? undefined : fields[18];
  } catch {
    return undefined;
  }
}

function isRunning({ pid, started }: Holder): boolean {
  if (started !== undefined) return startTime(pid) === started;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

function thisProcess(folder: string): Holder {
  const { SLURM_JOB_ID, SLURM_CLUSTER_NAME = "", SLURM_RESTART_COUNT = 0 } = process.env;
  const inSlurm = SLURM_JOB_ID && {
    job: `${SLURM_CLUSTER_NAME}/${SLURM_JOB_ID}`,
    restarts: Number(SLURM_RESTART_COUNT),
  };
  return { host: hostname(), pid: process.pid, started: startTime(process.pid), folder, ...inSlurm };
}

/** The lock's holder, or nothing if the lock is stale. `now` is by the file system's clock, which all machines share. */
function liveHolder(path: string, { host, folder, job, restarts = 0 }: Holder, now: number): Holder | undefined {
  try {
    const holder: Holder = JSON.parse(readFileSync(path, "utf8"));
    if (holder.host !== host) {
      const wasRequeued = job !== undefined && holder.job === job && (holder.restarts ?? 0) < restarts;
      return !wasRequeued && now - statSync(path).mtimeMs < LAPSE_MS ? holder : undefined;
    }
    const isCopy = holder.folder !== folder && existsSync(holder.folder);
    return isRunning(holder) && !isCopy ? holder : undefined;
  } catch {
    return undefined;
  }
}

/** The locks that this process has taken and not released. */
const taken = new Set<FolderLock>();

// Whatever replaces a file in a locked folder is stopped once the lock is lost.
writeGuards.add((path) => {
  if (taken.size === 0) return;
  const place = resolve(dirname(path)) + sep;
  const around = [...taken].filter(({ names }) => names.some((name) => place.startsWith(name + sep)));
  if (!around.some((lock) => lock.isHeld)) around[0]?.requireHeld();
});

/**
 * Keeps a second writer out of a folder. Each contender writes its own file and then looks for others, so two can
 * never both succeed; and a killed process leaves nothing that has to be removed by hand. The winner deletes stale
 * locks, by which a process that was only suspended learns that the folder is no longer its own.
 */
export class FolderLock {
  private renewedAt = performance.now();
  private readonly timer = setInterval(() => this.touch(), RENEWAL_MS).unref();

  /** `names` are the folder's path as it was given, and without links. */
  private constructor(
    private readonly path: string,
    readonly names: readonly string[],
  ) {
    taken.add(this);
  }

  static async acquire(root: string): Promise<FolderLock> {
    const folder = realpathSync(root);
    const own = join(folder, PREFIX + randomUUID());
    const self = thisProcess(folder);
    for (const lock of taken) if (lock.names.includes(folder) && !lock.isHeld) lock.release();
    for (let attempt = 1; ; attempt++) {
      replaceTextFile(own, JSON.stringify(self));
      const now = statSync(own, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      const others = readdirSync(folder)
        .filter((name) => name.startsWith(PREFIX))
        .map((name) => join(folder, name))
        .filter((path) => path !== own);
      const rival = others.map((path) => ({ path, holder: liveHolder(path, self, now) })).find(({ holder }) => holder);
      if (rival === undefined) {
        for (const path of others) rmSync(path, { force: true });
        return new FolderLock(own, [resolve(root), folder]);
      }
      rmSync(own, { force: true });
      if (attempt === ATTEMPTS) {
        const { pid, host } = rival.holder ?? self;
        const lapse = host === self.host ? "" : `wait ${LAPSE_MS / 1000} s or `;
        const remedy = `Wait for it to end, or choose another folder. If it is gone, ${lapse}delete ${rival.path}.`;
        throw new InputError(`${root} is in use by process ${pid} on ${host}. ${remedy}`);
      }
      // Two that start together both step back. A random wait lets one of them in.
      await new Promise((resolve) => setTimeout(resolve, 100 * Math.random()));
    }
  }

  get isHeld(): boolean {
    return existsSync(this.path);
  }

  /** Call before writing in the folder. */
  requireHeld(): void {
    if (this.isHeld) return;
    throw new RunError(
      `Lost the lock on ${this.names[0]}, so nothing more is written there: another process has taken the folder over, or the lock was deleted. If no other is at work, carry on from the folder.`,
    );
  }

  /** Renews the lock if that is due. It is for work that keeps timers from running. */
  renew(): void {
    if (performance.now() - this.renewedAt >= RENEWAL_MS) this.touch();
  }

  release(): void {
    clearInterval(this.timer);
    taken.delete(this);
    rmSync(this.path, { force: true });
  }

  /** Rewriting the first byte takes the time from the file server, and cannot bring a deleted lock back. */
  private touch(): void {
    this.renewedAt = performance.now();
    try {
      writeFileSync(this.path, "{", { flag: "r+" });
    } catch {
      // A lost lock is reported at the next write.
    }
  }
}
