import { createHash } from "node:crypto";
import { existsSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { InputError, RunError } from "../../errors.js";
import { replaceTextFile } from "../../io/atomic-file.js";
import type { MemberTask, Outcome } from "../model/call-members.js";
import type { DataId } from "../observations/ids.js";
import type { Backend, Batch, WorkerSetup } from "./backend.js";
import { LocalBackend } from "./local-backend.js";
import {
  cancelTasks,
  listTasks,
  type QueuedTask,
  type SlurmSettings,
  shellQuoted,
  submitArray,
} from "./slurm-commands.js";

interface TaskFile {
  readonly setup: WorkerSetup;
  readonly ids: readonly DataId[];
  readonly tasks: readonly MemberTask[];
}

const TASK_FILE = "slurm_tasks.json";
const OUTCOME_FILE = "slurm_outcome.json";
const ENDED = /^(COMPLETED|CANCELLED|FAILED|TIMEOUT|OUT_OF_MEMORY|NODE_FAIL|PREEMPTED|BOOT_FAIL|DEADLINE)/;
/** Reasons for waiting that no amount of waiting will end. */
const HOPELESS =
  /^(Partition(Config|TimeLimit|NodeLimit|Inactive)|BadConstraints|Invalid|DependencyNeverSatisfied|(QOS|Account)NotAllowed|MaxMemPerLimit|launch.failed)|^(QOS|Assoc)(Max.*Per(Job|Node)|Min)/i;
const POLL_MS = { first: 300, longest: 10_000 };
/** How long a shared file system may take to show the outcome of a task that completed. */
const FILE_DELAY_MS = 60_000;
const MOST_QUEUE_ERRORS = 20;

/** One task of the array. It runs its member as the local backend would, so time-outs and crashes are treated alike. */
export async function runSlurmTask(folder: string, member: number): Promise<void> {
  const { setup, ids, tasks }: TaskFile = JSON.parse(readFileSync(join(folder, TASK_FILE), "utf8"));
  const backend = new LocalBackend(setup, 1);
  const report = (task: MemberTask, outcome: Outcome): void =>
    replaceTextFile(outcomePath(task), JSON.stringify(outcome));
  try {
    await backend.run({ ids, report, tasks: tasks.filter((task) => task.member === member) });
  } finally {
    backend.close();
  }
}

const outcomePath = ({ folder = "." }: MemberTask): string => join(folder, OUTCOME_FILE);
const logPath = (folder: string, member: number | string): string => join(folder, `slurm_${member}.log`);

/**
 * Runs each batch as a job array. Files decide what has finished; the queue only tells what is still coming. A job is
 * named after its folder, so a process that takes over from a killed one finds it and waits for it.
 */
export class SlurmBackend implements Backend {
  constructor(
    private readonly setup: WorkerSetup,
    private readonly settings: SlurmSettings,
  ) {}

  async run(batch: Batch, signal?: AbortSignal): Promise<void> {
    if (batch.folder === undefined)
      throw new InputError("Slurm needs a folder that its nodes can reach. Give an output folder.");
    const name = `terrella-${createHash("sha256").update(realpathSync(batch.folder)).digest("hex").slice(0, 12)}`;
    try {
      await this.follow(batch, batch.folder, name, signal);
    } catch (error) {
      await cancelTasks(name).catch(() => {});
      throw signal?.aborted ? signal.reason : error;
    }
  }

  close(): void {}

  private async follow(
    { ids, tasks, report }: Batch,
    folder: string,
    name: string,
    signal?: AbortSignal,
  ): Promise<void> {
    const waiting = new Map(tasks.map((task) => [task.member, { task, job: "", endedAt: 0 }]));
    for (let wait = POLL_MS.first, errors = 0; ; wait = Math.min(1.1 * wait, POLL_MS.longest)) {
      signal?.throwIfAborted();
      const queue = await listTasks(name).catch((error) => {
        // A busy controller drops requests now and then. One that has never answered is down.
        if (wait === POLL_MS.first || ++errors > MOST_QUEUE_ERRORS) throw error;
      });
      if (queue) errors = 0;
      const stuck = queue?.find(({ state, reason }) => state === "PENDING" && HOPELESS.test(reason));
      if (stuck)
        throw new RunError(
          `Slurm can never start job ${stuck.job} (${stuck.reason}), so it was cancelled. Change partition, time, memory or cpus under [backend].`,
        );
      const unsent: number[] = [];
      for (const [member, entry] of waiting) {
        const own = queue?.filter((queued) => queued.member === member);
        const isComing = own === undefined || own.some(({ state }) => !ENDED.test(state));
        const path = outcomePath(entry.task);
        let outcome: Outcome | undefined = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : undefined;
        if (outcome === undefined && !isComing && entry.job === "") unsent.push(member);
        else if (outcome === undefined && !isComing) {
          entry.endedAt ||= Date.now();
          outcome = lossOf(
            own.find(({ job }) => job === entry.job),
            Date.now() - entry.endedAt,
            logPath(folder, member),
          );
        }
        if (outcome === undefined) continue;
        report(entry.task, outcome);
        rmSync(path, { force: true });
        waiting.delete(member);
      }
      if (waiting.size === 0) return;
      if (unsent.length > 0) {
        const job = await submitArray(
          name,
          this.writeJob(folder, { setup: this.setup, ids, tasks }),
          unsent,
          this.settings,
        );
        for (const member of unsent) Object.assign(waiting.get(member) ?? {}, { job });
      }
      await pause(wait, undefined, { signal });
    }
  }

  private writeJob(folder: string, tasks: TaskFile): string {
    const script = join(folder, "slurm_job.sh");
    const lines = [
      "#!/bin/bash",
      `exec >${shellQuoted(join(folder, "slurm_"))}"$SLURM_ARRAY_TASK_ID.log" 2>&1`,
      ...(this.settings.setup ?? []),
      `exec ${[process.execPath, this.setup.entry, folder].map(shellQuoted).join(" ")} "$SLURM_ARRAY_TASK_ID"`,
    ];
    replaceTextFile(join(folder, TASK_FILE), JSON.stringify(tasks));
    replaceTextFile(script, `${lines.join("\n")}\n`);
    return script;
  }
}

/** The failure of a task that left no outcome; nothing while that may still appear. */
function lossOf(task: QueuedTask | undefined, sinceEnd: number, log: string): Outcome | undefined {
  const patience = task === undefined ? 3000 : task.state === "COMPLETED" ? FILE_DELAY_MS : 0;
  if (sinceEnd < patience) return undefined;
  const said = existsSync(log)
    ? readFileSync(log, "utf8").trim().slice(-2000)
    : "It wrote no log: if it did start, its node cannot reach the folder.";
  return { failure: `its Slurm task ended with no result (${task?.state ?? "it left the queue"}). ${said}`.trim() };
}
