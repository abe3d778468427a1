import { createSimulation, type RunConfig } from "../../experiments/index.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { describeBudgets, largest, reader, smallest } from "./sampling.js";

/** Prints each year's global means and temperature extremes, from daily samples, and then the budgets. */
async function annualMeans(config: RunConfig): Promise<void> {
  const sim = await createSimulation(config);
  const [temperature, rain, net] = ["tas", "pr", "radiative_energy_flux_toa"].map((name) => reader(sim, name));
  let days: number[][] = [];
  const sample = (): void => {
    days.push([
      sim.grid.mean(temperature()),
      sim.grid.mean(rain()) * SECONDS_PER_DAY,
      -sim.grid.mean(net()),
      smallest(temperature()),
      largest(temperature()),
    ]);
  };
  const report = (): void => {
    const column = (index: number): Float64Array => Float64Array.from(days, (day) => day[index]);
    const mean = (index: number): string => (column(index).reduce((a, b) => a + b) / days.length).toFixed(2);
    const range = `${smallest(column(3)).toFixed(0)} to ${largest(column(4)).toFixed(0)} K`;
    console.log(
      `  to ${sim.timeline.describe(sim.t)}: tas ${mean(0)} K (${range}), rain ${mean(1)} mm/day, net flux in ${mean(2)} W m-2`,
    );
    days = [];
  };
  sim.addCallback("sample", { schedule: "1days", run: sample });
  sim.addCallback("report", { schedule: "1years", run: report });
  await sim.run();
  if (days.length > 0) report();
  console.log(`  ${describeBudgets(sim)}`);
}

async function resolutions(): Promise<void> {
  for (const [truncation, levels, t_end] of [
    [21, 5, "1years"],
    [42, 16, "1years"],
    [31, 30, "1years"],
    [63, 8, "2months"],
    [85, 8, "2months"],
  ] as const) {
    console.log(`  T${truncation} L${levels}`);
    await annualMeans({ mode_name: "amip", truncation, levels, t_end });
  }
}

export const LONG_RUNS = {
  slabplanet: () => annualMeans({ mode_name: "slabplanet", t_end: "5years" }),
  slabplanet_aqua: () => annualMeans({ mode_name: "slabplanet_aqua", t_end: "1years" }),
  slabplanet_terra: () => annualMeans({ mode_name: "slabplanet_terra", t_end: "1years" }),
  resolutions,
};
