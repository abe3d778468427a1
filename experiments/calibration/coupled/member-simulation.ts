import type { ParameterValues } from "../../../src/calibration/priors/prior.js";
import type { CoupledSimulation } from "../../../src/coupler/coupled-simulation.js";
import { planDiagnostics } from "../../../src/diagnostics/plans.js";
import { type DiagnosticPlan, ScheduledDiagnostic } from "../../../src/diagnostics/scheduled-diagnostic.js";
import type { OutputStream } from "../../../src/diagnostics/stream.js";
import { InputError, type Warn } from "../../../src/errors.js";
import { seconds } from "../../../src/time/duration.js";
import type { ConfigSource } from "../../config/config.js";
import { buildSimulation } from "../../launch/create-simulation.js";

export interface MemberOptions {
  readonly seed?: number;
  /** Without one, the run writes nothing. */
  readonly output?: string;
  readonly warn?: Warn;
}

/** A run of the config with these parameters, whatever the config says of its own folder. */
export function memberSimulation(
  sources: readonly ConfigSource[],
  parameters: ParameterValues,
  { seed, output, warn = () => {} }: MemberOptions = {},
): Promise<CoupledSimulation> {
  const dropped = {
    coupler_output_dir: undefined,
    detect_restart_files: undefined,
    ...(output === undefined && { diagnostics: undefined }),
  };
  const own = { origin: "the calibration", directory: ".", values: { parameters, seed, coupler_output_dir: output } };
  return buildSimulation([...sources.map((source) => ({ ...source, values: { ...source.values, ...dropped } })), own], {
    force: true,
    refuseUnknownParameters: true,
    warn,
  });
}

/** How to read one level of a variable, as means over `period` seconds. `pressure` is in Pa. */
export function planReading(
  sim: CoupledSimulation,
  variable: string,
  pressure: number | undefined,
  period: number,
): DiagnosticPlan {
  const request = {
    short_name: [variable],
    period: seconds(period),
    reduction: "average",
    vertical: "pressure",
    pressure_levels: pressure === undefined ? undefined : [pressure],
  } as const;
  // Interpolation to a level is slow, and the air aloft changes slowly.
  const [plan] = planDiagnostics(
    [{ ...request, compute_every: pressure === undefined ? undefined : seconds(Math.min(period, 6 * 3600)) }],
    sim.variables,
    sim.exchange.context,
  );
  if ((plan.layout.pressures === undefined) === (pressure === undefined)) return plan;
  throw new InputError(
    pressure === undefined
      ? `${variable} has levels. Give one, as level = 500.`
      : `${variable} has no levels. Remove level.`,
  );
}

/** Hands each of the plan's records to `write`, as the run goes. */
export function follow(sim: CoupledSimulation, name: string, plan: DiagnosticPlan, write: OutputStream["write"]): void {
  const diagnostic = new ScheduledDiagnostic(plan, sim.exchange.context, { write });
  diagnostic.startAt(sim.t);
  sim.addCallback(name, { schedule: () => true, run: () => diagnostic.sample(sim.t - sim.dtCpl, sim.t) });
}
