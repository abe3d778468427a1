import { availableParallelism } from "node:os";
import { type Backend, inProcessBackend } from "../../src/calibration/backends/backend.js";
import { LocalBackend } from "../../src/calibration/backends/local-backend.js";
import { SlurmBackend } from "../../src/calibration/backends/slurm-backend.js";
import type { AnyLink } from "../../src/calibration/model/model-link.js";
import type { Warn } from "../../src/errors.js";
import { packageFile } from "../../src/io/package-files.js";
import { parseDuration } from "../../src/time/duration.js";
import type { CalibrationFile } from "./calibration-config.js";
import type { ModelSpec } from "./load-model.js";

const SLURM_KEYS = ["partition", "account", "time", "memory", "cpus", "concurrency", "options", "setup"];

/** `spec` is absent for a model that was given as an object. */
export function chooseBackend(file: CalibrationFile, link: AnyLink, spec: ModelSpec | undefined, warn: Warn): Backend {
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
    entry: packageFile("dist", "experiments", "calibration", "member-main.js"),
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
    time && /^[\d.]+\s*[a-z]+$/i.test(time) ? file.about("backend.time", () => parseDuration(time)) : undefined;
  if (limit?.unit === "months")
    file.refuse("backend.time", "months are not a fixed length. Give it in mins, hours or days.");
  return new SlurmBackend(setup, { ...slurm, time: limit ? String(Math.ceil(limit.count / 60)) : time });
}
