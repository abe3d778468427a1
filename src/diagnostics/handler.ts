import type { ModelContext } from "../coupler/model-context.js";
import type { GlobalMeans } from "./global-means.js";
import { type DiagnosticPlan, ScheduledDiagnostic } from "./scheduled-diagnostic.js";
import type { OutputStream, StreamLayout } from "./stream.js";

/** Samples every diagnostic after each coupling step, and hands finished records to their streams. */
export class DiagnosticsHandler {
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
}
