import { RunError, type Warn } from "../../errors.js";
import type { MemberTask } from "../model/call-members.js";
import { refusalOf } from "./slurm-codes.js";
import { type SlurmCommands, SlurmError } from "./slurm-commands.js";
import { Backoff, type Clock, Outage } from "./slurm-pacing.js";
import type { Submission } from "./slurm-submission.js";

/** The most tasks that the default MaxArraySize, 1001, allows when they count from 1. */
const USUAL_ARRAY_SIZE = 1000;

/** Hands tasks to sbatch in arrays as large as it takes. Any limit shows in its refusals, which halve the size. */
export class Submitter {
  /** 0 once arrays have turned out to be switched off. */
  private arraySize = USUAL_ARRAY_SIZE;
  /** How many more tasks the limits on submitted jobs may allow. */
  private room = USUAL_ARRAY_SIZE;
  private readonly outage: Outage;
  private retry: Backoff;

  constructor(
    private readonly commands: SlurmCommands,
    private readonly clock: Clock,
    warn: Warn,
    private readonly warnOnce: (topic: string, message: string) => void,
  ) {
    this.outage = new Outage(clock, warn);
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
      this.outage.end();
      this.retry = new Backoff(this.clock);
      this.room = Math.min(2 * this.room, USUAL_ARRAY_SIZE);
      return submission;
    } catch (error) {
      if (!(error instanceof SlurmError)) throw error;
      const refusal = refusalOf(error.message);
      if (refusal !== "unanswered") submission.withdraw();
      if (refusal === "array" && isArray) {
        this.arraySize = Math.floor(tasks.length / 2);
      } else if (refusal === "full" || refusal === "policy") {
        this.room = Math.ceil(tasks.length / 2);
        if (hasOthers || tasks.length === 1) this.retry.wait();
        if (hasOthers || tasks.length > 1) return undefined;
        if (refusal === "policy") this.outage.note(error);
        else this.warnOnce("full", `${error.message}\nWaiting for other jobs to end and make room.`);
      } else if (refusal === "unanswered" || refusal === "unreachable") {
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

  /** A submission whose answer was lost has turned up in the queue. */
  confirm(): void {
    this.outage.end();
  }
}
