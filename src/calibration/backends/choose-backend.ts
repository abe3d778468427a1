import { availableParallelism } from "node:os";
import type { Warn } from "../../errors.js";
import { parseDuration } from "../../time/duration.js";
import type { AnyLink } from "../model/model-link.js";
import type { ModelSpec } from "../model/model-spec.js";
import { type Backend, inProcessBackend } from "./backend.js";
import type { BackendSettings } from "./backend-schema.js";
import { LocalBackend } from "./local-backend.js";
import { SlurmBackend } from "./slurm-backend.js";

const SLURM_KEYS = ["partition", "account", "time", "memory", "cpus", "concurrency", "options", "setup"];

/** The part of a config file that chooses the backend. */
export interface BackendConfig {
  readonly origin: string;
  readonly settings: { readonly backend: BackendSettings };
  readonly written: Readonly<Record<string, Record<string, unknown> | undefined>>;
  about<T>(key: string, action: () => T): T;
  refuse(key: string, problem: string): never;
  refuseAny(section: string, keys: readonly string[], why: string): void;
}

/** `spec` is absent for a model that was given as an object. `entry` is the script that a member's process runs. */
export function chooseBackend(
  file: BackendConfig,
  link: AnyLink,
  spec: ModelSpec | undefined,
  entry: string,
  warn: Warn,
): Backend {
  const { kind, workers = availableParallelism(), timeout, time, ...slurm } = file.settings.backend;
  if (spec === undefined) {
    file.refuseAny(
      "backend",
      ["workers", "timeout", ...(kind === "slurm" ? ["kind"] : [])],
      "on a model that is an object, which runs in this process; give it as a module",
    );
    return inProcessBackend(link);
  }
  const setup = {
    entry,
    model: spec,
    takesBatches: link.callType !== "single",
    timeout: timeout?.count,
  };
  // One file may serve a laptop and a cluster, so the other kind's keys are only pointed out.
  const unread = (kind === "local" ? SLURM_KEYS : ["workers"]).filter(
    (key) => file.written.backend?.[key] !== undefined,
  );
  if (unread.length > 0) warn(`${file.origin}: backend: ${unread.join(", ")} has no effect with kind = "${kind}".`);
  if (kind === "local") return new LocalBackend(setup, workers);
  const limit =
    time && /^([\d.]+\s*[a-z]+|P.*)$/i.test(time) ? file.about("backend.time", () => parseDuration(time)) : undefined;
  if (limit?.unit === "months")
    file.refuse("backend.time", "months are not a fixed length. Give it in mins, hours or days.");
  return new SlurmBackend(setup, { ...slurm, time: limit ? String(Math.ceil(limit.count / 60)) : time }, warn);
}
