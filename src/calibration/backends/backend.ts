import { callMembers, describeFailure, type MemberTask, type Outcome } from "../model/call-members.js";
import type { AnyLink } from "../model/model-link.js";
import type { DataId } from "../observations/ids.js";

export interface Batch {
  /** The folder above the members' own. */
  readonly folder?: string;
  readonly ids: readonly DataId[];
  readonly tasks: readonly MemberTask[];
  /** To be called once for each task, as soon as it ends. */
  report(task: MemberTask, outcome: Outcome): void;
}

/** A way of running members. Outcomes must not depend on which. */
export interface Backend {
  /** On an abort it stops whatever it started, and throws the signal's reason. */
  run(batch: Batch, signal?: AbortSignal): Promise<void>;
  close(): void;
}

/** How another process gets the model. */
export interface WorkerSetup {
  /** The script that serves members. */
  readonly entry: string;
  /** What that script needs in order to build the link, as JSON. */
  readonly model: unknown;
  readonly takesBatches: boolean;
  /** Seconds for each member. */
  readonly timeout?: number;
}

/** For a link that exists only in this process. A crash or an endless loop in it cannot be survived. */
export function inProcessBackend(link: AnyLink): Backend {
  return {
    async run({ ids, tasks, report }, signal) {
      const groups = link.callBatch ? [tasks] : tasks.map((task) => [task]);
      for (const group of groups) {
        signal?.throwIfAborted();
        const outcomes = await callMembers(link, group, ids).catch((error): Outcome[] =>
          group.length === 1 ? [{ failure: describeFailure(error) }] : [],
        );
        // A batch that fails as a whole is run one by one, so that only the members at fault fail.
        if (outcomes.length === 0) groups.push(...group.map((task) => [task]));
        for (const [index, outcome] of outcomes.entries()) report(group[index], outcome);
      }
    },
    close() {},
  };
}
