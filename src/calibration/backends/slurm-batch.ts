import { existsSync, readFileSync } from "node:fs";
import { RunError, type Warn } from "../../errors.js";
import { requireWritable } from "../../io/atomic-file.js";
import type { MemberTask, Outcome } from "../model/call-members.js";
import type { Batch, WorkerSetup } from "./backend.js";
import { isMisconfigured, standingOf } from "./slurm-codes.js";
import { type QueuedTask, type SlurmCommands, SlurmError, type SlurmSettings } from "./slurm-commands.js";
import { Backoff, type Clock, LeftRunningError, MINUTE_MS, Outage } from "./slurm-pacing.js";
import { logPath, Submission } from "./slurm-submission.js";
import type { Submitter } from "./slurm-submitter.js";

/** What lasts from one batch to the next. */
export interface SlurmSession {
  readonly setup: WorkerSetup;
  readonly settings: SlurmSettings;
  readonly commands: SlurmCommands;
  readonly submitter: Submitter;
  readonly clock: Clock;
  /** Those that this process has made or taken over. */
  readonly ownSubmissions: Set<Submission>;
  readonly warn: Warn;
  warnOnce(topic: string, message: string): void;
}

/** A member that has been submitted, and has no outcome yet. */
interface SentTask {
  readonly task: MemberTask;
  /** An earlier process submitted it, and this one has not seen it alive. */
  isInherited: boolean;
  heartbeat?: number;
  /** Since when it has been ended or unlisted, with no heartbeat. */
  silentSince?: number;
  heldSince?: number;
}

const FILE_POLL_MS = { first: 100, longest: 5000 };
/** How long a shared file system may take to show a task's outcome or heartbeat. */
const FILE_DELAY_MS = MINUTE_MS;
/** How long cancelled tasks may take to end: twice the default KillWait. */
const DYING_MS = MINUTE_MS;
const LONGEST_HOLD_MINUTES = 15;

/** Sees one batch through. Files decide what has finished; the queue only tells what is still coming. */
export class SlurmBatch {
  private unsent: MemberTask[];
  /** For each submission, the tasks that are awaited, by their index in it. */
  private readonly sent = new Map<Submission, Map<number, SentTask>>();
  private readonly polls: Backoff;
  private readonly outage: Outage;
  private hasSeenQueue = false;
  /** Since when jobs of other work have been seen in this folder. */
  private strangersSince: number | undefined;
  /** Since when the queue has shown no job for the submission that sbatch did not answer. */
  private unlistedSince: number | undefined;

  constructor(
    private readonly session: SlurmSession,
    private readonly batch: Batch,
    private readonly folder: string,
  ) {
    this.polls = new Backoff(session.clock);
    this.outage = new Outage(session.clock, session.warn);
    const wanted = new Map(batch.tasks.map((task) => [task.member, task]));
    for (const submission of Submission.allIn(folder)) {
      const { name, setup, ids, tasks } = submission.order;
      const ours = tasks.map((task) => wanted.get(task.member) ?? task);
      const isSameWork =
        JSON.stringify([name, setup.model, ids, tasks]) ===
        JSON.stringify([session.commands.name, session.setup.model, batch.ids, ours]);
      if (submission.job) session.commands.watch(submission.job);
      if (isSameWork)
        this.track(
          submission,
          ours.map((task, at) => (!submission.isWithdrawn(at + 1) && wanted.delete(task.member) ? task : undefined)),
          true,
        );
      else submission.withdraw();
    }
    this.unsent = [...wanted.values()];
  }

  async follow(signal?: AbortSignal): Promise<void> {
    for (let gap = FILE_POLL_MS.first; ; gap = Math.min(1.1 * gap, FILE_POLL_MS.longest)) {
      signal?.throwIfAborted();
      requireWritable(this.folder);
      this.collect();
      if (this.unsent.length === 0 && this.awaited.length === 0) return;
      if (this.polls.isDue) await this.poll(signal);
      await this.submitMore(signal);
      await this.session.clock.pause(gap, signal);
    }
  }

  /** Reports the outcomes that have come in. */
  collect(): void {
    for (const [submission, tasks] of this.sent) {
      for (const [index, outcome] of tasks.size > 0 ? submission.outcomes((index) => tasks.has(index)) : []) {
        this.batch.report((tasks.get(index) as SentTask).task, outcome);
        tasks.delete(index);
        if (submission.job === undefined) this.adopt(submission);
      }
    }
  }

  /** After this, any task that is left neither starts nor reports. */
  withdraw(): void {
    for (const submission of Submission.allIn(this.folder)) submission.withdraw();
  }

  private get awaited(): SentTask[] {
    return [...this.sent.values()].flatMap((tasks) => [...tasks.values()]);
  }

  /** There is at most one, since nothing more is submitted until its fate is known. */
  private get unanswered(): Submission | undefined {
    return [...this.sent].find(([{ job }]) => job === undefined)?.[0];
  }

  private track(submission: Submission, tasks: readonly (MemberTask | undefined)[], isInherited: boolean): void {
    const entries = tasks.flatMap((task, at): [number, SentTask][] => (task ? [[at + 1, { task, isInherited }]] : []));
    this.sent.set(submission, new Map(entries));
    this.session.ownSubmissions.add(submission);
    if (submission.job?.job) this.session.commands.watch(submission.job);
  }

  /** Slurm did take a submission that sbatch did not answer. Its tasks' files may show that before the queue does. */
  private adopt(submission: Submission, queued?: QueuedTask): void {
    if (submission.job === undefined) {
      this.session.submitter.confirm();
      this.unlistedSince = undefined;
    }
    submission.noteJob(queued ?? { job: "" });
  }

  private async submitMore(signal?: AbortSignal): Promise<void> {
    const { submitter, commands, setup, settings, clock } = this.session;
    const { concurrency = Number.POSITIVE_INFINITY, setup: lines = [] } = settings;
    // A task of other work could still write in the members' folders.
    if (!this.hasSeenQueue || clock.now() - (this.strangersSince ?? 0) < DYING_MS) return;
    while (this.unsent.length > 0 && submitter.size > 0 && !this.unanswered && !signal?.aborted) {
      const tasks = this.unsent.slice(0, submitter.size);
      // Slurm limits each array by itself, so the sum over the arrays is limited here.
      const running = [...this.sent.values()].reduce((sum, { size }) => sum + Math.min(size, concurrency), 0);
      if (running + Math.min(tasks.length, concurrency) > concurrency) return;
      const order = { name: commands.name, setup, ids: this.batch.ids, tasks };
      const prepare = (isArray: boolean): Submission => Submission.create(this.folder, { ...order, isArray }, lines);
      const submission = await submitter.submit(tasks, prepare, running > 0);
      if (submission === undefined) continue;
      if (running === 0 && (this.sent.size === 0 || !submission.job)) this.polls.restart();
      this.track(submission, tasks, false);
      this.unsent = this.unsent.slice(tasks.length);
    }
  }

  private async poll(signal?: AbortSignal): Promise<void> {
    let queue: QueuedTask[];
    try {
      queue = await this.session.commands.list(signal);
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof SlurmError) || (this.sent.size === 0 && isMisconfigured(error.message))) throw error;
      this.outage.note(error);
      this.unlistedSince = undefined;
      return;
    } finally {
      this.polls.wait();
    }
    this.outage.end();
    this.hasSeenQueue = true;
    // A task may have ended while squeue ran.
    requireWritable(this.folder);
    this.collect();
    this.findUnanswered(queue);
    const own = [...this.session.ownSubmissions].reverse();
    const strangers = queue.filter((task) => standingOf(task) !== "ended" && !own.some((each) => each.owns(task)));
    this.strangersSince = strangers.length > 0 ? (this.strangersSince ?? this.session.clock.now()) : undefined;
    for (const { job } of strangers)
      this.session.warnOnce(`job ${job}`, `Cancelling Slurm job ${job}, left by earlier work in this folder.`);
    const unwanted = [...strangers.map(({ job, cluster }) => ({ id: job, cluster })), ...this.review(queue)];
    // It fails for a task that is gone already. One that outlives it ends itself on finding that it is withdrawn.
    await this.session.commands.cancel(unwanted).catch(() => {});
    this.requireProgress();
  }

  /** Finds the job of a submission that sbatch did not answer, or makes sure that there is none. */
  private findUnanswered(queue: readonly QueuedTask[]): void {
    const { submitter, clock, ownSubmissions } = this.session;
    submitter.noteLateJobs(queue);
    for (const submission of this.sent.keys()) {
      if (submission.job?.job) continue;
      const queued = queue.find((task) => submission.owns(task));
      if (queued || (submission.job === undefined && submission.hasStarted)) this.adopt(submission, queued);
    }
    const { unanswered } = this;
    if (unanswered === undefined) return;
    this.unlistedSince ??= clock.now();
    if (!submitter.giveUp(unanswered, this.unlistedSince)) return;
    this.unsent.unshift(...[...(this.sent.get(unanswered)?.values() ?? [])].map(({ task }) => task));
    this.sent.delete(unanswered);
    ownSubmissions.delete(unanswered);
    this.unlistedSince = undefined;
  }

  /** Judges each awaited task by the queue. Gives those that were given up and may still be in it. */
  private review(queue: readonly QueuedTask[]): { id: string; cluster?: string }[] {
    const givenUp: { id: string; cluster?: string }[] = [];
    for (const [submission, tasks] of this.sent) {
      const { job, order } = submission;
      if (job === undefined || tasks.size === 0) continue;
      const listed = new Map(queue.filter((task) => submission.owns(task)).map((task) => [task.index, task]));
      for (const [index, sent] of tasks) {
        const queued = listed.get(index);
        if (!this.isLost(sent, queued, submission.heartbeat(index))) continue;
        tasks.delete(index);
        submission.withdrawTask(index);
        // Slurm may requeue a task even after it has listed it as ended.
        if (job.job !== "") givenUp.push({ id: order.isArray ? `${job.job}_${index}` : job.job, cluster: job.cluster });
        if (sent.isInherited) this.unsent.push(sent.task);
        else this.batch.report(sent.task, lossOf(queued, logPath(this.folder, sent.task.member)));
      }
    }
    return givenUp;
  }

  private isLost(sent: SentTask, queued: QueuedTask | undefined, heartbeat: number | undefined): boolean {
    const { clock, warnOnce } = this.session;
    const [now, standing] = [clock.now(), queued && standingOf(queued)];
    const isFirstLook = sent.isInherited && sent.silentSince === undefined;
    const hasBeaten = heartbeat !== sent.heartbeat;
    sent.heartbeat = heartbeat;
    sent.heldSince = standing === "held" ? (sent.heldSince ?? now) : undefined;
    if (queued === undefined || queued.state === "COMPLETED") {
      if (isFirstLook) sent.silentSince = Math.min(now, heartbeat ?? (queued ? now : 0));
      else if (hasBeaten || sent.silentSince === undefined) sent.silentSince = now;
      return now - sent.silentSince >= FILE_DELAY_MS;
    }
    if (standing === "ended" || standing === "faulted") return true;
    const { job, reason } = queued;
    if (standing === "hopeless") {
      throw new RunError(
        `Slurm can never start job ${job} (${reason}), so it was cancelled. Change partition, time, memory or cpus under [backend].`,
      );
    }
    if (standing === "held")
      warnOnce(
        `held ${job}`,
        `Slurm job ${job} is held (${reason}). Waiting ${LONGEST_HOLD_MINUTES} minutes for: scontrol release ${job}`,
      );
    if (standing === "delayed")
      warnOnce(
        `delayed ${job}`,
        `Slurm job ${job} is waiting for nodes that may be down (${reason}). If the partition can never give them, press Ctrl-C.`,
      );
    sent.isInherited = false;
    sent.silentSince = undefined;
    return false;
  }

  /** A hold is somebody's decision, so held tasks are neither submitted again nor counted as failures. */
  private requireProgress(): void {
    const { awaited } = this;
    const limit = this.session.clock.now() - LONGEST_HOLD_MINUTES * MINUTE_MS;
    if (awaited.length === 0 || !awaited.every(({ heldSince }) => heldSince !== undefined && heldSince <= limit))
      return;
    const jobs = [...this.sent].flatMap(([{ job }, { size }]) => (size > 0 && job ? job.job : [])).join(",");
    throw new LeftRunningError(
      `Slurm job ${jobs} has been held for ${LONGEST_HOLD_MINUTES} minutes. Free it with scontrol release ${jobs}, or end it with scancel; then give the same command again.`,
    );
  }
}

/** The failure of a task that left no outcome. */
function lossOf(task: QueuedTask | undefined, log: string): Outcome {
  const how = task === undefined ? "it left the queue" : task.state === "PENDING" ? task.reason : task.state;
  const said = existsSync(log)
    ? readFileSync(log, "utf8").trim().slice(-2000)
    : "It wrote no log: if it did start, its node cannot reach the folder.";
  return { failure: `its Slurm task ended with no result (${how}). ${said}`.trim() };
}
