import { readdirSync } from "node:fs";
import { join } from "node:path";
import { alignColumns } from "../../cli/terminal.js";
import { type CoupledSimulation, createSimulation, type RunConfig, scoreRun } from "../../experiments/index.js";
import { SCORE_HEADINGS, scoreCells } from "../../src/diagnostics/scores/score.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { removeFolder, scratchFolder } from "../support.js";
import { describeBudgets } from "./sampling.js";

/** Follows the means of some numbers over every coupling step that ends after `from` years. */
function meansAfter(sim: CoupledSimulation, from: number, sample: () => Record<string, number>): () => string {
  const start = sim.timeline.after({ unit: "months", count: 12 * from });
  const sums = new Map<string, number>();
  let count = 0;
  sim.addCallback("means", {
    schedule: (t) => t > start,
    run() {
      for (const [name, value] of Object.entries(sample())) sums.set(name, (sums.get(name) ?? 0) + value);
      count++;
    },
  });
  return () => [...sums].map(([name, sum]) => `${name} ${(sum / count).toFixed(2)}`).join(", ");
}

/** Five years after one of spin-up, scored against the bundled observations and any in TERRELLA_REFERENCE_DATA/obs. */
async function climate(changes: RunConfig): Promise<void> {
  const folder = scratchFolder();
  const sim = await createSimulation({ mode_name: "amip", t_end: "6years", coupler_output_dir: folder, ...changes });
  const mean = (name: string): number => sim.grid.mean(sim.readVariable(name));
  const means = meansAfter(sim, 1, () => ({
    tas: mean("tas"),
    rain: mean("pr") * SECONDS_PER_DAY,
    rlut: mean("rlut"),
    net: -mean("radiative_energy_flux_toa"),
    clt: mean("clt"),
  }));
  await sim.run();
  console.log(`  ${means()}\n  ${describeBudgets(sim)}`);
  const scores = await scoreRun(folder);
  const root = process.env.TERRELLA_REFERENCE_DATA;
  if (root) {
    const names = readdirSync(join(root, "obs")).filter((name) => name.endsWith(".nc"));
    scores.push(...(await scoreRun(folder, { observations: names.map((name) => join(root, "obs", name)) })));
  }
  console.log(alignColumns([SCORE_HEADINGS, ...scores.map(scoreCells)], "  "));
  removeFolder(folder);
}

const MILLION_KM2_OF_EARTH = 510.07;

/** Ten years: each year's range of ice area, then the temperatures of the last three. */
async function slabClimate(changes: RunConfig): Promise<void> {
  const sim = await createSimulation({ mode_name: "slabplanet_ice", t_end: "10years", ...changes });
  const { grid, fields } = sim;
  const zone = (south: number, north: number): ((field: Float64Array) => number) => {
    const mask = grid
      .newField()
      .map((_, cell) => Number(grid.latitudeOf(cell) > south && grid.latitudeOf(cell) < north));
    const weights = grid.weights.map((weight, cell) => (weight * mask[cell]) / grid.mean(mask));
    return (field) => {
      let sum = 0;
      for (let cell = 0; cell < field.length; cell++) sum += weights[cell] * field[cell];
      return sum;
    };
  };
  const zones = { globe: zone(-90, 90), tropics: zone(-30, 30), arctic: zone(60, 90), antarctic: zone(-90, -60) };
  const means = meansAfter(sim, 7, () => ({
    ...Object.fromEntries(Object.entries(zones).map(([name, mean]) => [name, mean(fields.air_temperature_2m)])),
    net: -zones.globe(fields.radiative_energy_flux_toa),
  }));
  const hemispheres = [zone(0, 90), zone(-90, 0)];
  let days: number[][] = [];
  const sample = (): void => {
    const ice = sim.readVariable("seaice.area_fraction");
    days.push([
      ...hemispheres.map((mean) => (mean(ice) * MILLION_KM2_OF_EARTH) / 2),
      zones.globe(fields.air_temperature_2m),
    ]);
  };
  const report = (): void => {
    const [north, south, tas] = [0, 1, 2].map((index) => days.map((day) => day[index]));
    const range = (areas: number[]): string => `${Math.min(...areas).toFixed(1)} to ${Math.max(...areas).toFixed(1)}`;
    const meanTemperature = (tas.reduce((a, b) => a + b) / tas.length).toFixed(2);
    console.log(
      `  ${sim.date.year - 1}: tas ${meanTemperature} K; ice north ${range(north)}, south ${range(south)} million km2`,
    );
    days = [];
  };
  sim.addCallback("sample", { schedule: "1days", run: sample });
  sim.addCallback("report", { schedule: "1years", run: report });
  await sim.run();
  console.log(`  ${means()}\n  ${describeBudgets(sim)}`);
}

export const CLIMATE_CASES = { climate, slabplanet_ice: slabClimate };
