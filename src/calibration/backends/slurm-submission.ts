import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { RunError } from "../../errors.js";
import { replaceTextFile, requireWritable, writeFailure } from "../../io/atomic-file.js";
import { readJson, writeJson } from "../../io/json-file.js";
import type { MemberTask, Outcome } from "../model/call-members.js";
import type { DataId } from "../observations/ids.js";
import type { WorkerSetup } from "./backend.js";
import { LocalBackend } from "./local-backend.js";
import type { QueuedTask, SlurmJob } from "./slurm-commands.js";

const SUBMISSION_FORMAT_VERSION = 1;
const FOLDER_NAME = /^slurm_[\da-f-]{36}$/;
const TASK_FILE = "slurm_tasks.json";
const JOB_FILE = "job.json";
const SCRIPT = "job.sh";
/** A folder in which each task leaves a file before it runs its member. */
const STARTED = "started";
const withdrawalFile = (index: number): string => `${index}_withdrawn`;
const outcomeFile = (index: number): string => `${index}_outcome.json`;
const heartbeatFile = (index: number): string => `${index}_alive`;
const HEARTBEAT_MS = 5000;

/** What the tasks of one job are to do. Task 1 of the array runs the first of `tasks`. */
export interface JobOrder {
  readonly name: string;
  readonly isArray: boolean;
  readonly setup: WorkerSetup;
  readonly ids: readonly DataId[];
  readonly tasks: readonly MemberTask[];
}

/** One word for a POSIX shell, whatever it holds. */
const shellQuoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

export const logPath = (batchFolder: string, member: number): string => join(batchFolder, `slurm_${member}.log`);

/**
 * One call of sbatch. It has a folder with a random name, which holds its order and receives its outcomes. So an outcome
 * can only be of the parameters in that order, and a job whose folder is deleted can neither start nor report.
 */
export class Submission {
  readonly name: string;
  readonly script: string;

  private constructor(
    private readonly folder: string,
    readonly order: JobOrder,
    /** Absent until Slurm is known to have taken it. The number is empty if only its tasks' files have shown that. */
    public job?: SlurmJob,
  ) {
    this.name = basename(folder);
    this.script = join(folder, SCRIPT);
  }

  static create(batchFolder: string, order: JobOrder, setupLines: readonly string[]): Submission {
    const submission = new Submission(join(batchFolder, `slurm_${randomUUID()}`), order);
    const taskFile = join(submission.folder, TASK_FILE);
    const index = order.isArray ? "$SLURM_ARRAY_TASK_ID" : "1";
    const lines = [
      "#!/bin/bash",
      `test -e ${shellQuoted(taskFile)} || exit 1`,
      `members=(none ${order.tasks.map(({ member }) => member).join(" ")})`,
      `exec >${shellQuoted(join(batchFolder, "slurm_"))}"\${members[${index}]}.log" 2>&1`,
      ...setupLines,
      `exec ${[process.execPath, order.setup.entry, taskFile].map(shellQuoted).join(" ")} "${index}"`,
    ];
    requireWritable(submission.folder);
    try {
      mkdirSync(submission.folder);
      mkdirSync(join(submission.folder, STARTED));
    } catch (error) {
      throw writeFailure(submission.folder, error);
    }
    replaceTextFile(submission.script, `${lines.join("\n")}\n`);
    writeJson(taskFile, { format_version: SUBMISSION_FORMAT_VERSION, ...order });
    return submission;
  }

  /** Those that an earlier process left in a batch's folder. */
  static allIn(batchFolder: string): Submission[] {
    const remedy = "Delete its folder, and those members will be run again.";
    return readdirSync(batchFolder)
      .filter((name) => FOLDER_NAME.test(name) && existsSync(join(batchFolder, name, TASK_FILE)))
      .map((name) => {
        const at = (file: string): string => join(batchFolder, name, file);
        const job = existsSync(at(JOB_FILE)) ? readJson<SlurmJob>(at(JOB_FILE), remedy) : undefined;
        return new Submission(join(batchFolder, name), readJson(at(TASK_FILE), remedy), job);
      });
  }

  noteJob({ job, cluster }: SlurmJob): void {
    this.job = { job, cluster };
    writeJson(join(this.folder, JOB_FILE), this.job);
  }

  /** Whether a task in the queue is one of its own. A number alone may be lost, or be another cluster's too. */
  owns({ job, submission }: QueuedTask): boolean {
    if (!this.job?.job) return submission === this.name;
    return job === this.job.job && (submission ?? this.name) === this.name;
  }

  /** The outcomes that have come in, by index. Listing the folder also refreshes a network file system's view of it. */
  outcomes(isWanted: (index: number) => boolean): [number, Outcome][] {
    return readdirSync(this.folder).flatMap((name): [number, Outcome][] => {
      const index = Number.parseInt(name, 10);
      if (name !== outcomeFile(index) || !isWanted(index)) return [];
      return [[index, readJson(join(this.folder, name), "Delete it, and that member will be run again.")]];
    });
  }

  /** When a task last showed that it was running, by the file system's clock. */
  heartbeat(index: number): number | undefined {
    return statSync(join(this.folder, heartbeatFile(index)), { throwIfNoEntry: false })?.mtimeMs;
  }

  /** Whether the task was given up, or can no longer start. */
  isWithdrawn(index: number): boolean {
    return existsSync(join(this.folder, withdrawalFile(index))) || !existsSync(join(this.folder, STARTED));
  }

  /** The task does not start after this, or stops at its next heartbeat, even if scancel does not reach it. */
  withdrawTask(index: number): void {
    replaceTextFile(join(this.folder, withdrawalFile(index)), "withdrawn");
  }

  get hasStarted(): boolean {
    const started = join(this.folder, STARTED);
    return existsSync(started) && readdirSync(started).length > 0;
  }

  /**
   * Says whether it was withdrawn. Only an empty folder can be removed, and the file server decides that in one step.
   * So no task can start between the look and the withdrawal, or be hidden by a stale listing.
   */
  withdrawUnlessStarted(): boolean {
    requireWritable(this.folder);
    try {
      rmdirSync(join(this.folder, STARTED));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "ENOTEMPTY" || code === "EEXIST") return false;
      if (code !== "ENOENT") throw writeFailure(this.folder, error);
    }
    this.withdraw();
    return true;
  }

  withdraw(): void {
    requireWritable(this.folder);
    rmSync(join(this.folder, TASK_FILE), { force: true });
    try {
      rmSync(this.folder, { recursive: true, force: true });
    } catch {
      // A task is still writing there. Without its order, what is left is never read.
    }
  }
}

/** One task of a job. It runs its member as the local backend would, so time-outs and crashes are treated alike. */
export async function runSlurmTask(taskFile: string, index: number): Promise<void> {
  if (!taskFile.endsWith(TASK_FILE))
    throw new RunError("An earlier Terrella submitted this task. Give the same command again, which submits it anew.");
  const { setup, ids, tasks }: JobOrder = JSON.parse(readFileSync(taskFile, "utf8"));
  const withdrawal = new AbortController();
  const at = (file: string): string => join(dirname(taskFile), file);
  const stop = (): void => withdrawal.abort(new RunError("This task was withdrawn."));
  const beat = (): void => {
    try {
      statSync(taskFile);
      if (existsSync(at(withdrawalFile(index)))) stop();
      else writeFileSync(at(heartbeatFile(index)), "alive");
    } catch (error) {
      // Any other failure is the file system's, and may pass.
      if ((error as NodeJS.ErrnoException).code === "ENOENT") stop();
    }
  };
  beat();
  withdrawal.signal.throwIfAborted();
  writeFileSync(at(join(STARTED, String(index))), "");
  const timer = setInterval(beat, HEARTBEAT_MS);
  const backend = new LocalBackend(setup, 1);
  const report = (_: MemberTask, outcome: Outcome): void => writeJson(at(outcomeFile(index)), outcome);
  try {
    await backend.run({ ids, report, tasks: [tasks[index - 1]] }, withdrawal.signal);
  } finally {
    clearInterval(timer);
    backend.close();
  }
}
