import type { NamedArrays } from "../coupler/component.js";
import type { ModelContext } from "../coupler/model-context.js";
import type { Duration } from "../time/duration.js";
import { Reducer, type Reduction } from "./reduction.js";
import { type OutputStream, type StreamLayout, valuesPerVariable } from "./stream.js";

export interface DiagnosticPlan {
  readonly layout: StreamLayout;
  readonly period: Duration;
  readonly reduction: Reduction;
  /** How often to sample within the period; by default after every coupling step. */
  readonly computeEvery?: Duration;
  readonly mayBeMissing: boolean;
  /** The values at time `t`, in `buffer` or in a live array. */
  read(buffer: Float64Array, t: number): Float64Array;
}

// Positions in `progress`.
const PERIOD_START = 0;
const RECORDS = 1;

/** One output file's schedule, and its half-finished reduction. */
export class ScheduledDiagnostic {
  private readonly reducer: Reducer | undefined;
  private readonly buffer: Float64Array;
  private readonly progress = new Float64Array(2);

  constructor(
    readonly plan: DiagnosticPlan,
    private readonly context: ModelContext,
    private readonly stream: OutputStream,
  ) {
    const { layout, reduction, mayBeMissing } = plan;
    this.buffer = context.memory.allocate(layout.variables.length * valuesPerVariable(layout));
    this.reducer =
      reduction === "instantaneous" ? undefined : new Reducer(context, reduction, this.buffer.length, mayBeMissing);
  }

  get records(): number {
    return this.progress[RECORDS];
  }

  /** Begins the first period at `t`, for a run that branches from another. */
  startAt(t: number): void {
    this.progress[PERIOD_START] = t;
  }

  /** Call after the step from `from` to `to`. */
  sample(from: number, to: number): void {
    const { plan, reducer, buffer, progress } = this;
    const { timeline } = this.context;
    const endsPeriod = timeline.crosses(plan.period, from, to);
    const isDue = plan.computeEvery === undefined || timeline.crosses(plan.computeEvery, from, to);
    if (reducer && (isDue || (endsPeriod && reducer.isEmpty))) reducer.add(plan.read(buffer, to));
    if (!endsPeriod) return;
    const values = reducer ? reducer.finish(buffer) : plan.read(buffer, to);
    this.stream.write(progress[RECORDS], reducer ? progress[PERIOD_START] : to, to, values);
    progress[PERIOD_START] = to;
    progress[RECORDS]++;
  }

  state(): NamedArrays {
    return { progress: this.progress, ...this.reducer?.state() };
  }
}
