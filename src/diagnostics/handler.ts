import type { NamedArrays } from "../coupler/component.js";
import type { Recorder } from "../coupler/coupled-simulation.js";
import type { ModelContext } from "../coupler/model-context.js";
import type { GlobalMeans } from "./global-means.js";
import { type DiagnosticPlan, ScheduledDiagnostic } from "./scheduled-diagnostic.js";
import type { OutputStream, StreamLayout } from "./stream.js";

/** Samples every diagnostic after each coupling step, and hands finished records to their streams. */
export class DiagnosticsHandler implements Recorder {
  readonly diagnostics: readonly ScheduledDiagnostic[];

  constructor(
    plans: readonly DiagnosticPlan[],
    readonly globalMeans: GlobalMeans,
    context: ModelContext,
    openStream: (layout: StreamLayout) => OutputStream,
  ) {
    this.diagnostics = plans.map((plan) => new ScheduledDiagnostic(plan, context, openStream(plan.layout)));
  }

  sample(from: number, to: number): void {
    this.globalMeans.sample();
    for (const diagnostic of this.diagnostics) diagnostic.sample(from, to);
  }

  startAt(t: number): void {
    for (const diagnostic of this.diagnostics) diagnostic.startAt(t);
  }

  state(): Record<string, NamedArrays> {
    const groups = this.diagnostics.map((diagnostic) => {
      const { folder, name } = diagnostic.plan.layout;
      return [`diagnostics/${folder}/${name}`, diagnostic.state()];
    });
    return { global_means: this.globalMeans.state(), ...Object.fromEntries(groups) };
  }
}
