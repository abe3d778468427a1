import type { NamedArrays } from "../../coupler/component.js";
import type { ModelContext } from "../../coupler/model-context.js";
import type { SigmaCoordinate } from "../../coupler/variable.js";
import { type DiagnosticPlan, ScheduledDiagnostic } from "../scheduled-diagnostic.js";
import { type OutputStream, valuesPerVariable } from "../stream.js";

/**
 * Adds the surface pressure to each record of a diagnostic on sigma levels, so that a reader can work out the levels'
 * pressures. It is sampled as the diagnostic is: at the instant, or else as a mean over the period.
 */
export class SurfacePressureTerm implements OutputStream {
  private readonly pressure: ScheduledDiagnostic;
  private readonly record: Float64Array;

  constructor(plan: DiagnosticPlan, levels: SigmaCoordinate, context: ModelContext, file: OutputStream) {
    const { layout, period, computeEvery } = plan;
    const own = layout.variables.length * valuesPerVariable(layout);
    this.record = new Float64Array(own + (layout.grid?.size ?? 1));
    const ofPressure: DiagnosticPlan = {
      layout: { ...layout, modelLevels: undefined, variables: layout.variables.slice(0, 1) },
      period,
      computeEvery,
      reduction: layout.isInstant ? "instantaneous" : "average",
      mayBeMissing: false,
      read(buffer) {
        buffer.set(levels.surfacePressure());
        return buffer;
      },
    };
    this.pressure = new ScheduledDiagnostic(ofPressure, context, {
      write: (index, start, end, values) => {
        this.record.set(values, own);
        file.write(index, start, end, this.record);
      },
    });
  }

  /** Holds the diagnostic's values until `sample` ends the same period. */
  write(_index: number, _start: number, _end: number, values: Float64Array): void {
    this.record.set(values);
  }

  /** Call after each step, once the diagnostic has been sampled. */
  sample(from: number, to: number): void {
    this.pressure.sample(from, to);
  }

  startAt(t: number): void {
    this.pressure.startAt(t);
  }

  state(): NamedArrays {
    return this.pressure.state();
  }
}
