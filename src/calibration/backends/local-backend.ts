import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { RunError } from "../../errors.js";
import { requireWritable } from "../../io/atomic-file.js";
import type { MemberTask } from "../model/call-members.js";
import type { Backend, Batch, WorkerSetup } from "./backend.js";
import { MemberProcess } from "./member-process.js";

const MEMBER_LOG = "log.txt";

/** Loading the model has at least this many seconds, whatever the members' time-out. */
const LEAST_LOADING_TIME = 120;

/** Runs members in processes on this machine, which last from one batch to the next. */
export class LocalBackend implements Backend {
  private readonly processes: (MemberProcess | undefined)[];

  constructor(
    private readonly setup: WorkerSetup,
    workers: number,
  ) {
    this.processes = Array(workers).fill(undefined);
  }

  async run({ ids, tasks, report }: Batch, signal?: AbortSignal): Promise<void> {
    const { takesBatches, timeout } = this.setup;
    const size = takesBatches ? Math.ceil(tasks.length / this.processes.length) : 1;
    const groups: MemberTask[][] = Array.from({ length: Math.ceil(tasks.length / size) }, (_, index) =>
      tasks.slice(index * size, (index + 1) * size),
    );
    let isStopped = false;
    const stop = (): void => {
      isStopped = true;
      this.close();
    };
    const work = async (slot: number): Promise<void> => {
      for (let group = groups.shift(); group && !isStopped; group = groups.shift()) {
        const worker = await this.ready(slot);
        const {
          outcomes,
          failure = "",
          said,
        } = await worker.ask({ tasks: group, ids }, timeout && timeout * group.length);
        if (isStopped) return;
        if (group[0].folder) requireWritable(group[0].folder);
        if (said && group[0].folder) writeFileSync(join(group[0].folder, MEMBER_LOG), said);
        // A batch that fails as a whole is run one by one, so that only the members at fault fail.
        if (outcomes === undefined && group.length > 1) groups.push(...group.map((task) => [task]));
        else for (const [index, task] of group.entries()) report(task, outcomes?.[index] ?? { failure });
      }
    };
    signal?.throwIfAborted();
    signal?.addEventListener("abort", stop);
    try {
      await Promise.all(this.processes.map((_, slot) => work(slot)));
    } catch (error) {
      stop();
      if (!signal?.aborted) throw error;
    } finally {
      signal?.removeEventListener("abort", stop);
    }
    signal?.throwIfAborted();
  }

  close(): void {
    for (const worker of this.processes) worker?.end("it was stopped.");
  }

  private async ready(slot: number): Promise<MemberProcess> {
    const held = this.processes[slot];
    if (held?.isAlive) return held;
    const { entry, model, timeout } = this.setup;
    const worker = new MemberProcess(entry);
    this.processes[slot] = worker;
    const { failure } = await worker.ask({ model }, timeout && Math.max(timeout, LEAST_LOADING_TIME));
    if (failure !== undefined) throw new RunError(`A worker could not load the model: ${failure}`);
    return worker;
  }
}
