import { createHash } from "node:crypto";
import { existsSync, realpathSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError, messageOf, type Warn, warnOnConsole } from "../../errors.js";
import { requireWritable } from "../../io/atomic-file.js";
import type { Backend, Batch, WorkerSetup } from "./backend.js";
import { SlurmBatch, type SlurmSession } from "./slurm-batch.js";
import { SlurmCommands, SlurmError, type SlurmSettings } from "./slurm-commands.js";
import { type Clock, LeftRunningError, systemClock } from "./slurm-pacing.js";
import { Submitter } from "./slurm-submitter.js";

const jobName = (folder: string): string =>
  `terrella-${createHash("sha256").update(realpathSync(folder)).digest("hex").slice(0, 12)}`;

/**
 * Runs each batch as one or more job arrays. Jobs are named after the folder that holds the batches, so a process that
 * follows a killed one finds them all: it takes over those that do its work, and cancels the rest.
 */
export class SlurmBackend implements Backend {
  private session: SlurmSession | undefined;

  constructor(
    private readonly setup: WorkerSetup,
    private readonly settings: SlurmSettings,
    private readonly warn: Warn = warnOnConsole,
    private readonly clock: Clock = systemClock,
  ) {}

  async run(batch: Batch, signal?: AbortSignal): Promise<void> {
    const { folder } = batch;
    if (folder === undefined)
      throw new InputError("Slurm needs a folder that its nodes can reach. Give an output folder.");
    const session = this.sessionFor(jobName(dirname(folder)));
    await this.cancelReleasedJob(folder);
    const work = new SlurmBatch(session, batch, folder);
    try {
      await work.follow(signal);
    } catch (error) {
      if (error instanceof LeftRunningError) throw error;
      // If another process has taken the folder over, the jobs are now its own.
      requireWritable(folder);
      await session.commands.cancelAll().catch((failure) => {
        if (failure instanceof SlurmError)
          this.warn(`${messageOf(failure)}\nJobs may be left. End them with scancel --name=${session.commands.name}`);
      });
      if (signal?.aborted) work.collect();
      work.withdraw();
      throw signal?.aborted ? signal.reason : error;
    }
    work.withdraw();
  }

  close(): void {}

  private sessionFor(name: string): SlurmSession {
    if (this.session?.commands.name === name) return this.session;
    const { setup, settings, warn, clock } = this;
    const topics = new Set<string>();
    const warnOnce = (topic: string, message: string): void => {
      if (!topics.has(topic)) warn(message);
      topics.add(topic);
    };
    const commands = new SlurmCommands(name, settings);
    const submitter = new Submitter(commands, clock, warn, warnOnce);
    this.session = { setup, settings, commands, submitter, clock, warn, warnOnce, ownSubmissions: new Set() };
    return this.session;
  }

  /** Terrella 0.1.0 named a job after its batch, and its outcomes do not say whose they are. Those members run again. */
  private async cancelReleasedJob(folder: string): Promise<void> {
    const order = join(folder, "slurm_tasks.json");
    if (!existsSync(order)) return;
    await new SlurmCommands(jobName(folder), this.settings).cancelAll().catch(() => {});
    rmSync(order);
  }
}
