import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";

/** A function that gives a variable's present values, as [level][cell]. */
export function reader(sim: CoupledSimulation, name: string): () => Float64Array {
  return () => sim.readVariable(name);
}

export function stepToDay(sim: CoupledSimulation, day: number): void {
  while (sim.t < day * SECONDS_PER_DAY) sim.step();
}

export const smallest = (values: Float64Array): number => values.reduce((a, b) => Math.min(a, b));
export const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b));

export function describeBudgets({ conservationChecks: checks, fixers }: CoupledSimulation): string {
  const { warming, water, mass, storm_damping_fraction } = fixers.sizes();
  const residuals = Object.values(checks ?? {}).map(({ residual, units }) => `${residual.toExponential(1)} ${units}`);
  const sources = Object.entries(checks?.energy.sources(fixers.rounding) ?? {}).map(
    ([name, rate]) => `${name} ${rate.toPrecision(2)}`,
  );
  return [
    `residuals ${residuals.join(", ")}`,
    `fixers ${warming.toPrecision(2)} W m-2, ${water.toPrecision(2)} mm/day, ${mass.toPrecision(2)} Pa/day`,
    `storm damping ${(100 * storm_damping_fraction).toFixed(1)}%`,
    sources.join(", "),
  ].join("; ");
}
