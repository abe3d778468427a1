import type { RawKernel } from "./kernel-instance.js";

const MOST_JOBS = 128;
const MOST_CALLS = 64;
/** A kernel's number, then its arguments. */
const CALL_LENGTH = 7;

/** Places in `signals`. Each has a cache line to itself. */
export const Signal = {
  /** The first job that nobody has taken, plus 65536 times the end of those jobs. */
  open: 0,
  unfinished: 16,
  round: 32,
  failed: 48,
  stopped: 49,
} as const;

/** How many times a thread looks for a change before it sleeps: a few tenths of a millisecond at most. */
const MOST_LOOKS = 2 ** 15;
const FEWEST_LOOKS = 2 ** 7;

/** Jobs in shared memory. A job is a list of kernel calls, and any thread may take it. */
export class JobBoard {
  readonly signals: Int32Array;
  private readonly lengths: Int32Array;
  private readonly calls: Float64Array;
  private looks = MOST_LOOKS;

  constructor(
    private readonly kernels: readonly RawKernel[],
    readonly buffer = new SharedArrayBuffer(1024 + MOST_JOBS * MOST_CALLS * CALL_LENGTH * 8),
  ) {
    this.signals = new Int32Array(buffer, 0, 64);
    this.lengths = new Int32Array(buffer, 256, MOST_JOBS);
    this.calls = new Float64Array(buffer, 1024);
  }

  clear(jobs: number): void {
    if (jobs > MOST_JOBS) throw new RangeError(`${jobs} jobs do not fit on the board`);
    this.lengths.fill(0, 0, jobs);
  }

  append(job: number, kernel: number, a: number, b: number, c: number, d: number, e: number, f: number): void {
    const { calls, lengths } = this;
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

  post(jobs: number): void {
    Atomics.store(this.signals, Signal.unfinished, jobs);
    Atomics.store(this.signals, Signal.open, jobs << 16);
    this.wakeWorkers();
  }

  wakeWorkers(): void {
    Atomics.add(this.signals, Signal.round, 1);
    Atomics.notify(this.signals, Signal.round);
  }

  /** Does jobs until none is open. Threads that work from opposite ends keep finding their own data in their caches. */
  work(fromFront: boolean): void {
    const { signals, calls, kernels } = this;
    for (;;) {
      const open = Atomics.load(signals, Signal.open);
      const first = open & 0xffff;
      const end = open >> 16;
      if (first === end) return;
      if (Atomics.compareExchange(signals, Signal.open, open, fromFront ? open + 1 : open - 0x10000) !== open) continue;
      const job = fromFront ? first : end - 1;
      for (let left = this.lengths[job], at = job * MOST_CALLS * CALL_LENGTH; left > 0; left--, at += CALL_LENGTH)
        kernels[calls[at]](calls[at + 1], calls[at + 2], calls[at + 3], calls[at + 4], calls[at + 5], calls[at + 6]);
      Atomics.sub(signals, Signal.unfinished, 1);
      Atomics.notify(signals, Signal.unfinished);
    }
  }

  /** False if the signal still has this value after the time. Each look that ends in sleep shortens the next. */
  awaitChange(signal: number, value: number, milliseconds: number): boolean {
    for (let look = 0; look < this.looks; look++) {
      if (Atomics.load(this.signals, signal) !== value) {
        this.looks = Math.min(MOST_LOOKS, 2 * this.looks);
        return true;
      }
    }
    this.looks = Math.max(FEWEST_LOOKS, this.looks >> 1);
    return Atomics.wait(this.signals, signal, value, milliseconds) !== "timed-out";
  }
}
