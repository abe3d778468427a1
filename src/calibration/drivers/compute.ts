import { setImmediate } from "node:timers/promises";
import type { Compute } from "../posterior/refinement.js";

import type { ProblemOptions } from "./problem.js";

export type Interruptions = Pick<ProblemOptions, "signal" | "interruptibly">;

/** Before each computation, a signal that is waiting gets its turn. */
export const computeWith =
  ({ signal, interruptibly = (work) => work() }: Interruptions): Compute =>
  async (work) => {
    // Signals are polled between one immediate and the next.
    if (signal) await setImmediate().then(() => setImmediate());
    signal?.throwIfAborted();
    return interruptibly(work);
  };
