// What Slurm's states, reasons and errors mean for a batch. The codes are those of squeue(1).
import type { QueuedTask } from "./slurm-commands.js";

export type Standing =
  | "ended"
  /** Running, or waiting its turn. */
  | "coming"
  /** Waiting for nodes or a partition that are out of service. */
  | "delayed"
  /** Held by Slurm after a fault, which another attempt may not meet. */
  | "faulted"
  /** Held by a person. */
  | "held"
  /** No amount of waiting will start it. */
  | "hopeless";

const ENDED = /^(COMPLETED|CANCELLED|FAILED|TIMEOUT|OUT_OF_MEMORY|NODE_FAIL|PREEMPTED|BOOT_FAIL|DEADLINE|REVOKED)/;
const FAULTED = /^(REQUEUE_HOLD|SPECIAL_EXIT|RESV_DEL_HOLD)/;
const PENDING_REASONS: readonly [RegExp, Standing][] = [
  [/^JobHeld/, "held"],
  [/held|JobHoldMaxRequeue|ReservationDeleted/i, "faulted"],
  [/^(Partition(NodeLimit|Down)|ReqNodeNotAvail|NodeDown|Nodes required for job are DOWN)/i, "delayed"],
  [
    /^(Partition(Config|TimeLimit|Inactive)|BadConstraints|Invalid|DependencyNeverSatisfied|(QOS|Account)NotAllowed|MaxMemPerLimit)|^(QOS|Assoc)(Max.*Per(Job|Node)|Min)/i,
    "hopeless",
  ],
];

export function standingOf({ state, reason }: QueuedTask): Standing {
  if (ENDED.test(state)) return "ended";
  if (FAULTED.test(state)) return "faulted";
  return (state === "PENDING" && PENDING_REASONS.find(([pattern]) => pattern.test(reason))?.[1]) || "coming";
}

export type Refusal =
  /** The array passes MaxArraySize or max_array_tasks, or arrays are switched off. */
  | "array"
  /** The user, the account or the cluster has as many jobs as it may. */
  | "full"
  /** That, or some limit that waiting will not lift: Slurm does not say which. */
  | "policy"
  /** The request never reached the controller. */
  | "unreachable"
  /** The answer was lost, so the job may exist. */
  | "unanswered"
  | "final";

const REFUSALS: readonly [RegExp, Refusal][] = [
  [/Invalid job array specification/i, "array"],
  [/(Max|Grp)SubmitJob|queue full|Resource temporarily unavailable/i, "full"],
  [/\b(QOS|Assoc)(Max|Min|Grp)/, "final"],
  [/job submit limit/i, "policy"],
  [/connect failure|Connection refused|standby mode|temporarily (disabled|unable)/i, "unreachable"],
  [
    /timed out|Unable to contact|Zero Bytes|Connection reset|Broken pipe|Transport endpoint|Communication|message (send|receive)|Unexpected message|Protocol auth|munge|persistent connection|database|was killed|no job number/i,
    "unanswered",
  ],
];

/** Why sbatch failed. */
export const refusalOf = (message: string): Refusal =>
  REFUSALS.find(([pattern]) => pattern.test(message))?.[1] ?? "final";

/** Whether squeue failed because of how it is set up or was called. Any other failure may pass. */
export const isMisconfigured = (message: string): boolean =>
  /configuration (source|file)|(invalid|unrecognized) (option|user)|No cluster .* known|EACCES/i.test(message);
