import { randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync, realpathSync, rmSync, statSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "../errors.js";
import { replaceTextFile } from "./atomic-file.js";

interface Holder {
  readonly host: string;
  readonly pid: number;
  /** Tells the process from a later one with the same number. */
  readonly started?: string;
  /** A lock that was copied with its folder does not hold the copy. */
  readonly folder: string;
}

const PREFIX = ".lock-";
/** A process on another machine cannot be asked whether it lives. Its lock lapses when it stops renewing it. */
const LAPSE_MS = 10 * 60_000;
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

/** The lock's holder, or nothing if the lock is stale. */
function liveHolder(path: string, folder: string): Holder | undefined {
  try {
    const holder: Holder = JSON.parse(readFileSync(path, "utf8"));
    if (holder.host !== hostname()) return Date.now() - statSync(path).mtimeMs < LAPSE_MS ? holder : undefined;
    const isCopy = holder.folder !== folder && existsSync(holder.folder);
    return isRunning(holder) && !isCopy ? holder : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Keeps a second writer out of a folder. Each contender writes its own file and then looks for others, so two can
 * never both succeed; and a killed process leaves nothing that has to be removed by hand.
 */
export class FolderLock {
  private constructor(private readonly path: string) {}

  static async acquire(root: string): Promise<FolderLock> {
    const folder = realpathSync(root);
    const own = join(folder, PREFIX + randomUUID());
    for (let attempt = 1; ; attempt++) {
      replaceTextFile(
        own,
        JSON.stringify({ host: hostname(), pid: process.pid, started: startTime(process.pid), folder }),
      );
      const others = readdirSync(folder)
        .filter((name) => name.startsWith(PREFIX))
        .map((name) => join(folder, name))
        .filter((path) => path !== own);
      const rival = others.map((path) => ({ path, holder: liveHolder(path, folder) })).find(({ holder }) => holder);
      if (rival === undefined) {
        for (const path of others) rmSync(path, { force: true });
        return new FolderLock(own);
      }
      rmSync(own, { force: true });
      if (attempt === ATTEMPTS) {
        const remedy = `Wait for it to end, or choose another folder. If it is gone, delete ${rival.path}.`;
        throw new InputError(`${root} is in use by process ${rival.holder?.pid} on ${rival.holder?.host}. ${remedy}`);
      }
      // Two that start together both step back. A random wait lets one of them in.
      await new Promise((resolve) => setTimeout(resolve, 100 * Math.random()));
    }
  }

  renew(): void {
    if (existsSync(this.path)) utimesSync(this.path, new Date(), new Date());
  }

  release(): void {
    rmSync(this.path, { force: true });
  }
}
