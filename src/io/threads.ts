import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { InputError } from "../errors.js";
import type { Threads } from "../simd/team.js";
import { packageFile } from "./package-files.js";

const MOST_THREADS = 16;

/** At T31 a step has too few jobs to keep more threads than this busy. */
export const defaultThreadCount = (): number => Math.min(4, availableParallelism());

export function workerThreads(count: number): Threads {
  if (!Number.isInteger(count) || count < 1 || count > MOST_THREADS)
    throw new InputError(`threads: ${count} is not valid. Give a whole number from 1 to ${MOST_THREADS}.`);
  return {
    count,
    launch(order, onEnd) {
      // The parent's flags, such as --input-type, may not suit a worker.
      new Worker(packageFile("dist", "src", "io", "kernel-worker.js"), { workerData: order, execArgv: [] })
        .on("error", (error: Error) => onEnd(error.message))
        .on("exit", (code) => onEnd(code === 0 ? undefined : `exit code ${code}`))
        .unref();
    },
  };
}
