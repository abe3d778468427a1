import { RunError } from "../errors.js";
import { JobBoard, PAGES, Signal } from "./job-board.js";
import { instantiateKernels, type KernelSetup, type RawKernel } from "./kernel-instance.js";
import { MOST_DEFERRED_ARGUMENTS } from "./kernel-layout.js";

export interface WorkerOrder {
  readonly setup: KernelSetup;
  readonly board: SharedArrayBuffer;
  readonly thread: number;
}

export interface Threads {
  /** With the main one. */
  readonly count: number;
  /** Starts a thread that calls `serve`. Calls `onEnd` when that thread ends, with the reason if it has died. */
  launch(order: WorkerOrder, onEnd: (failure?: string) => void): void;
}

/** A job takes milliseconds, so a worker that holds one for this many waits is taken for dead. */
const PATIENCE = { waits: 120, milliseconds: 250 };
/** A worker with nothing to do leaves, so that a simulation that is dropped holds no thread. */
const IDLE_MILLISECONDS = 5000;

/** A worker's whole life. */
export function serve({ setup, board: buffer, thread }: WorkerOrder): void {
  const board = new JobBoard([...instantiateKernels(setup, thread).values()], buffer);
  const { signals } = board;
  try {
    for (;;) {
      const open = board.work(false);
      if (Atomics.load(signals, Signal.stopped) || !board.awaitChange("open", open, IDLE_MILLISECONDS)) return;
    }
  } catch (error) {
    Atomics.store(signals, Signal.failed, 1);
    throw error;
  }
}

/**
 * Shares kernel calls among threads. Jobs write to separate places, and sums across jobs are made afterwards in a fixed
 * order, so results do not depend on who does what. The main thread takes jobs too, and never waits for a worker to
 * start: on a busy machine it simply does more of them.
 */
export class Team {
  readonly kernels: Readonly<Record<string, RawKernel>>;
  private readonly board: JobBoard | undefined;
  /** The numbers of the workers that are not running. */
  private readonly absent: number[];
  /** The job whose calls are being written down, or -1 while calls run at once. */
  private job = -1;
  private failure: string | undefined;
  /** The first page is for jobs that are done once. */
  private pagesUsed = 1;

  constructor(
    private readonly setup: KernelSetup,
    private readonly threads?: Threads,
  ) {
    const raw = instantiateKernels(setup, 0);
    this.absent = Array.from({ length: (threads?.count ?? 1) - 1 }, (_, index) => index + 1);
    const board = this.absent.length > 0 ? new JobBoard([...raw.values()]) : undefined;
    this.board = board;
    this.kernels = Object.fromEntries(
      [...raw].map(([name, kernel], number) => {
        if (board === undefined) return [name, kernel];
        if (kernel.length > MOST_DEFERRED_ARGUMENTS) return [name, this.outsideJobs(name, kernel)];
        const deferrable: RawKernel = (a = 0, b = 0, c = 0, d = 0, e = 0, f = 0) =>
          this.job < 0 ? kernel(a, b, c, d, e, f) : board.append(this.job, number, a, b, c, d, e, f);
        return [name, deferrable];
      }),
    );
  }

  /** Whether calls are being written down, to run later. */
  get isDeferring(): boolean {
    return this.job >= 0;
  }

  /** `describe` may only call bound kernels, which may run later and on any thread. All have run when this returns. */
  forEach(jobs: number, describe: (job: number) => void): void {
    this.run(jobs, describe, 0, false);
  }

  /** A `forEach` to call often. Its calls may depend on `argument` alone, and are written down again only when that changes. */
  routine(jobs: number, describe: (job: number, argument: number) => void): (argument?: number) => void {
    const page = this.pagesUsed < PAGES ? this.pagesUsed++ : 0;
    let last = Number.NaN;
    const describeLast = (job: number): void => describe(job, last);
    return (argument = 0) => {
      const isWritten = page > 0 && argument === last;
      last = argument;
      this.run(jobs, describeLast, page, isWritten);
    };
  }

  /** Lets the workers go. Any later jobs run on the main thread. */
  dismiss(): void {
    this.board?.stop();
  }

  /** A call that does not fit on the board would run at once, ahead of the calls before it in the job. */
  private outsideJobs(name: string, kernel: RawKernel): RawKernel {
    return (...values) => {
      if (this.isDeferring)
        throw new RangeError(`${name} has more than ${MOST_DEFERRED_ARGUMENTS} arguments, so a job cannot call it`);
      kernel(...values);
    };
  }

  private run(jobs: number, describe: (job: number) => void, page: number, isWritten: boolean): void {
    const { board } = this;
    if (board === undefined) {
      for (let job = 0; job < jobs; job++) describe(job);
      return;
    }
    if (this.absent.length > 0) this.launch(board);
    if (isWritten) board.repeat(jobs, page);
    else this.write(board, jobs, describe, page);
    board.work(true);
    this.awaitWorkers(board);
  }

  private write(board: JobBoard, jobs: number, describe: (job: number) => void, page: number): void {
    board.clear(jobs, page);
    try {
      for (this.job = jobs - 1; this.job >= 0; this.job--) {
        describe(this.job);
        board.post();
      }
    } finally {
      this.job = -1;
    }
  }

  private launch(board: JobBoard): void {
    if (Atomics.load(board.signals, Signal.stopped)) return;
    for (const thread of this.absent.splice(0)) {
      this.threads?.launch({ setup: this.setup, board: board.buffer, thread }, (failure) => {
        this.failure ??= failure;
        if (failure === undefined) this.absent.push(thread);
      });
    }
  }

  private awaitWorkers(board: JobBoard): void {
    for (let waits = 0; ; ) {
      if (Atomics.load(board.signals, Signal.failed)) this.failure ??= "a kernel failed";
      if (waits === PATIENCE.waits) this.failure ??= "it does not answer";
      if (this.failure !== undefined)
        throw new RunError(`A worker thread has died (${this.failure}). Resume the run, perhaps with --threads 1.`);
      const unfinished = Atomics.load(board.signals, Signal.unfinished);
      if (unfinished === 0) return;
      if (!board.awaitChange("unfinished", unfinished, PATIENCE.milliseconds)) waits++;
    }
  }
}
