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

export function describeBudgets({ conservationChecks }: CoupledSimulation): string {
  return Object.values(conservationChecks ?? {})
    .map(
      ({ quantity, residual, fixer, units }) =>
        `${quantity} residual ${residual.toExponential(1)}, fixer ${fixer.toPrecision(2)} ${units}`,
    )
    .join("; ");
}
