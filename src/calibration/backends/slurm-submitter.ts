import { RunError, type Warn } from "../../errors.js";
import type { MemberTask } from "../model/call-members.js";
import { refusalOf } from "./slurm-codes.js";
import { type QueuedTask, type SlurmCommands, SlurmError } from "./slurm-commands.js";
import { Backoff, type Clock, Outage } from "./slurm-pacing.js";
import type { Submission } from "./slurm-submission.js";

/** The most tasks that the default MaxArraySize, 1001, allows when they count from 1. */
const USUAL_ARRAY_SIZE = 1000;
/** How long a busy controller is at first given to show a job whose submission it did not answer. */
const LATE_JOB_MS = 10_000;

/** Hands tasks to sbatch in arrays as large as it takes. Any limit shows in its refusals, which halve the size. */
export class Submitter {
  /** 0 once arrays have turned out to be switched off. */
  private arraySize = USUAL_ARRAY_SIZE;
  /** How many more tasks the limits on submitted jobs may allow. */
  private room = USUAL_ARRAY_SIZE;
  /** Any answer ends it, even a refusal. */
  private readonly outage: Outage;
  /** Refusals of a single task, with none of ours in the queue, by a limit that waiting may never lift. */
  private readonly impasse: Outage;
  private lateJobMs = LATE_JOB_MS;
  /** The submissions that were withdrawn for want of a job and have not shown since, with when each was first missed. */
  private readonly missed = new Map<string | undefined, number>();
  private retry: Backoff;

  constructor(
    private readonly commands: SlurmCommands,
    private readonly clock: Clock,
    warn: Warn,
    private readonly warnOnce: (topic: string, message: string) => void,
  ) {
    this.outage = new Outage(clock, warn);
    this.impasse = new Outage(clock, warn);
    this.retry = new Backoff(clock);
  }

  /** How many tasks to offer now; none while it waits after a refusal. */
  get size(): number {
    return this.retry.isDue ? Math.max(1, Math.min(this.arraySize, this.room)) : 0;
  }

  /**
   * Gives nothing if Slurm refused the tasks for now. A submission that has no job may or may not have been taken.
   * `hasOthers` says that tasks of ours are in the queue, whose ending will make room.
   */
  async submit(
    tasks: readonly MemberTask[],
    prepare: (isArray: boolean) => Submission,
    hasOthers: boolean,
  ): Promise<Submission | undefined> {
    const isArray = this.arraySize > 0;
    const submission = prepare(isArray);
    try {
      submission.noteJob(await this.commands.submit(submission.script, isArray ? tasks.length : undefined));
      this.confirm();
      this.retry = new Backoff(this.clock);
      this.room = Math.min(2 * this.room, USUAL_ARRAY_SIZE);
      return submission;
    } catch (error) {
      if (!(error instanceof SlurmError)) throw error;
      const refusal = refusalOf(error.message);
      if (refusal !== "unanswered") submission.withdraw();
      const isSilence = refusal === "unanswered" || refusal === "unreachable";
      const isImpasse = refusal === "policy" && !hasOthers && tasks.length === 1;
      if (!isSilence) this.outage.end();
      if (!isSilence && !isImpasse) this.impasse.end();
      if (refusal === "array" && isArray) {
        this.arraySize = Math.floor(tasks.length / 2);
      } else if (refusal === "full" || refusal === "policy") {
        this.room = Math.ceil(tasks.length / 2);
        if (hasOthers || tasks.length === 1) this.retry.wait();
        if (hasOthers || tasks.length > 1) return undefined;
        if (isImpasse) this.impasse.note(error);
        else this.warnOnce("full", `${error.message}\nWaiting for other jobs to end and make room.`);
      } else if (isSilence) {
        this.retry.wait();
        this.outage.note(error);
      } else {
        throw new RunError(
          `${error.message}\nCheck partition, account, time, memory and cpus under [backend], then give the same command again.`,
        );
      }
      return refusal === "unanswered" ? submission : undefined;
    }
  }

  /** Slurm has taken a submission, whether or not sbatch said so. */
  confirm(): void {
    this.outage.end();
    this.impasse.end();
  }

  /** Withdraws an unanswered submission whose job has been missing from the queue for too long. Says whether it did. */
  giveUp(submission: Submission, unlistedSince: number): boolean {
    if (this.clock.now() - unlistedSince < this.lateJobMs || !submission.withdrawUnlessStarted()) return false;
    this.missed.set(submission.name, unlistedSince);
    return true;
  }

  /** Jobs that show after they were given up tell how slow the controller is. The next is given twice as long. */
  noteLateJobs(queue: readonly QueuedTask[]): void {
    for (const { job, submission } of queue) {
      const since = this.missed.get(submission);
      if (since === undefined) continue;
      this.missed.delete(submission);
      this.lateJobMs = Math.max(this.lateJobMs, 2 * (this.clock.now() - since));
      this.confirm();
      this.warnOnce(`job ${job}`, `Slurm job ${job} showed only after it was withdrawn. It will run no member.`);
    }
  }
}
