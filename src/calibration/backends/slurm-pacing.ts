// How often Slurm is asked, and how long it is waited for.
import { setTimeout as pause } from "node:timers/promises";
import { RunError, type Warn } from "../../errors.js";

export interface Clock {
  /** In milliseconds since 1970. */
  now(): number;
  pause(milliseconds: number, signal?: AbortSignal): Promise<void>;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  pause: (milliseconds, signal) => pause(milliseconds, undefined, { signal }),
};

export const MINUTE_MS = 60_000;
const FIRST_GAP_MS = 2000;
const LONGEST_OUTAGE_MINUTES = 20;

/** Ends the command, but not its jobs: the same command takes them over. */
export class LeftRunningError extends RunError {}

/** Spaces out requests: the first at once, and then after 2 s, 4 s and so on, up to a minute. */
export class Backoff {
  private gap = FIRST_GAP_MS;
  private due = 0;

  constructor(private readonly clock: Clock) {}

  get isDue(): boolean {
    return this.clock.now() >= this.due;
  }

  wait(): void {
    this.due = this.clock.now() + this.gap;
    this.gap = Math.min(2 * this.gap, MINUTE_MS);
  }

  /** Goes back to the shortest gap, from now. */
  restart(): void {
    this.gap = FIRST_GAP_MS;
    this.wait();
  }
}

/** An unbroken run of failures of one kind. */
export class Outage {
  private since: number | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly warn: Warn,
  ) {}

  /** Warns of the first, and throws once they have gone on too long. */
  note({ message }: Error): void {
    if (this.since === undefined) this.warn(`${message}\nTrying again for up to ${LONGEST_OUTAGE_MINUTES} minutes.`);
    this.since ??= this.clock.now();
    if (this.clock.now() - this.since <= LONGEST_OUTAGE_MINUTES * MINUTE_MS) return;
    throw new LeftRunningError(
      `${message}\nThat has gone on for ${LONGEST_OUTAGE_MINUTES} minutes. Any jobs were left in the queue: once Slurm is back, give the same command again.`,
    );
  }

  end(): void {
    this.since = undefined;
  }
}
