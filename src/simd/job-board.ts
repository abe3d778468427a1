import type { RawKernel } from "./kernel-instance.js";
import { MOST_DEFERRED_ARGUMENTS } from "./kernel-layout.js";

const MOST_JOBS = 128;
const MOST_CALLS = 64;
/** A kernel's number, then its arguments. */
const CALL_LENGTH = 1 + MOST_DEFERRED_ARGUMENTS;
/** Each page holds one round of jobs, which stays there to be done again. */
export const PAGES = 8;
const CALLS_AT = 256 + 4 * PAGES * MOST_JOBS;

/** Places in `signals`. Those that change often have a cache line each. */
export const Signal = {
  /** The first job that nobody has taken, plus 65536 times the end of those jobs. */
  open: 0,
  /** Where the jobs of this round start on the board. */
  firstJob: 1,
  unfinished: 16,
  /** How many threads sleep until `open` changes, and until `unfinished` does. */
  openSleepers: 32,
  unfinishedSleepers: 48,
  failed: 56,
  stopped: 57,
} as const;

const sleepersOn = (name: "open" | "unfinished"): number =>
  name === "open" ? Signal.openSleepers : Signal.unfinishedSleepers;

/** Waking a thread can cost a tenth of a step, so it looks for a change for this long before it sleeps. In ms. */
const LONGEST_SPIN = 3;
const LOOKS_PER_CLOCK_READING = 256;
/** A gap this long between readings means that another program had the core. The thread then spins no more for a while. */
const PREEMPTED = 1;
const RESPITE = 100;

/** Jobs in shared memory. A job is a list of kernel calls, and any thread may take it. */
export class JobBoard {
  readonly signals: Int32Array;
  private readonly lengths: Int32Array;
  private readonly calls: Float64Array;
  private busyUntil = 0;
  /** The main thread's copy of the signal. */
  private firstJob = 0;

  constructor(
    private readonly kernels: readonly RawKernel[],
    readonly buffer = new SharedArrayBuffer(CALLS_AT + PAGES * MOST_JOBS * MOST_CALLS * CALL_LENGTH * 8),
    private readonly now = (): number => performance.now(),
  ) {
    this.signals = new Int32Array(buffer, 0, 64);
    this.lengths = new Int32Array(buffer, 256, PAGES * MOST_JOBS);
    this.calls = new Float64Array(buffer, CALLS_AT);
  }

  /** Starts a round of jobs on a page, none of them open yet. */
  clear(jobs: number, page: number): void {
    if (jobs > MOST_JOBS) throw new RangeError(`${jobs} jobs do not fit on the board`);
    this.lengths.fill(0, page * MOST_JOBS, page * MOST_JOBS + jobs);
    this.begin(jobs, page, jobs);
  }

  /** Opens all the jobs that a page holds. */
  repeat(jobs: number, page: number): void {
    this.begin(jobs, page, 0);
    this.wake("open");
  }

  append(inRound: number, kernel: number, a: number, b: number, c: number, d: number, e: number, f: number): void {
    const { calls, lengths } = this;
    const job = this.firstJob + inRound;
    if (lengths[job] === MOST_CALLS) throw new RangeError("A job has too many calls");
    const at = (job * MOST_CALLS + lengths[job]++) * CALL_LENGTH;
    calls[at] = kernel;
    calls[at + 1] = a;
    calls[at + 2] = b;
    calls[at + 3] = c;
    calls[at + 4] = d;
    calls[at + 5] = e;
    calls[at + 6] = f;
  }

  /** Opens one more job. They open from the last to the first, so that workers start while the rest are written. */
  post(): void {
    Atomics.sub(this.signals, Signal.open, 1);
    this.wake("open");
  }

  stop(): void {
    Atomics.store(this.signals, Signal.stopped, 1);
    Atomics.store(this.signals, Signal.open, (MOST_JOBS + 1) * 0x10001);
    this.wake("open");
  }

  /**
   * Does jobs until none is open, and returns the last value of `open`. The main thread works from the front and the
   * others from the back, so that each keeps finding its own data in its cache.
   */
  work(fromFront: boolean): number {
    const { signals, calls, kernels } = this;
    for (;;) {
      const open = Atomics.load(signals, Signal.open);
      const first = open & 0xffff;
      const end = open >> 16;
      if (first === end) return open;
      if (Atomics.compareExchange(signals, Signal.open, open, fromFront ? open + 1 : open - 0x10000) !== open) continue;
      const job = Atomics.load(signals, Signal.firstJob) + (fromFront ? first : end - 1);
      for (let left = this.lengths[job], at = job * MOST_CALLS * CALL_LENGTH; left > 0; left--, at += CALL_LENGTH)
        kernels[calls[at]](calls[at + 1], calls[at + 2], calls[at + 3], calls[at + 4], calls[at + 5], calls[at + 6]);
      Atomics.sub(signals, Signal.unfinished, 1);
      this.wake("unfinished");
    }
  }

  /** False if the signal still has this value after the time. */
  awaitChange(name: "open" | "unfinished", value: number, milliseconds: number): boolean {
    const signal = Signal[name];
    if (this.spin(signal, value)) return true;
    Atomics.add(this.signals, sleepersOn(name), 1);
    const outcome = Atomics.wait(this.signals, signal, value, milliseconds);
    Atomics.sub(this.signals, sleepersOn(name), 1);
    return outcome !== "timed-out";
  }

  private begin(jobs: number, page: number, firstOpen: number): void {
    this.firstJob = page * MOST_JOBS;
    Atomics.store(this.signals, Signal.firstJob, this.firstJob);
    Atomics.store(this.signals, Signal.unfinished, jobs);
    Atomics.store(this.signals, Signal.open, jobs * 0x10000 + firstOpen);
  }

  private spin(signal: number, value: number): boolean {
    const start = this.now();
    for (let last = start; ; ) {
      for (let look = 0; look < LOOKS_PER_CLOCK_READING; look++)
        if (Atomics.load(this.signals, signal) !== value) return true;
      const now = this.now();
      if (now - last > PREEMPTED) this.busyUntil = now + RESPITE;
      if (now < this.busyUntil || now - start > LONGEST_SPIN) return false;
      last = now;
    }
  }

  private wake(name: "open" | "unfinished"): void {
    if (Atomics.load(this.signals, sleepersOn(name)) > 0) Atomics.notify(this.signals, Signal[name]);
  }
}
