import { InputError } from "../errors.js";
import { type DurationInput, parseDuration } from "./duration.js";
import type { Timeline } from "./timeline.js";

/**
 * When a callback runs: after the coupling step that ends each period (`"6hours"`, `"P1M"`), or after each step
 * for whose end time, in seconds, the function returns true. A schedule has no memory, so a restart cannot shift it.
 */
export type Schedule = DurationInput | ((t: number) => boolean);

export interface Callback<Context> {
  readonly schedule: Schedule;
  readonly run: (context: Context) => void;
  /** Run after the others, as a checkpoint must, to see what they have changed. */
  readonly last?: boolean;
}

/** A test of whether the schedule is due after the step from `from` to `to`. */
export function compileSchedule(schedule: Schedule, timeline: Timeline): (from: number, to: number) => boolean {
  if (typeof schedule === "function") return (_from, to) => schedule(to);
  const period = parseDuration(schedule);
  if (period.count === 0) throw new InputError(`A schedule of "${schedule}" never advances. Give a longer period.`);
  return (from, to) => timeline.crosses(period, from, to);
}
