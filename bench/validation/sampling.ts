import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { diagnosticCatalogue } from "../../src/diagnostics/catalogue.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";

/** A function that gives a variable's present values, as [level][cell]. */
export function reader(sim: CoupledSimulation, name: string): () => Float64Array {
  const variable = diagnosticCatalogue(sim).get(name)?.variable;
  if (!variable) throw new Error(`No variable ${name}`);
  const buffer = new Float64Array(sim.grid.size * (variable.levels?.full.length ?? 1));
  return () => variable.read(buffer);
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
