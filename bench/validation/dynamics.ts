import { stretchedLevels } from "../../components/atmosphere/dynamics/sigma-levels.js";
import { createSimulation } from "../../experiments/index.js";
import { describeBudgets, largest, reader, smallest, stepToDay } from "./sampling.js";

const WAVE = { mode_name: "baroclinic_wave", truncation: 42, levels: 20 };

async function steadyJet(): Promise<void> {
  const sim = await createSimulation({ ...WAVE, t_end: "30days", parameters: { baroclinic_wave_perturbation: 0 } });
  const [wind, pressure] = [reader(sim, "ua"), reader(sim, "ps")];
  const initial = wind().slice();
  const { thickness } = stretchedLevels(WAVE.levels);
  const { size, weights } = sim.grid;
  for (const day of [9, 30]) {
    stepToDay(sim, day);
    const meanSquare = wind().reduce(
      (sum, u, at) => sum + thickness[Math.floor(at / size)] * weights[at % size] * (u - initial[at]) ** 2,
      0,
    );
    const drift = largest(pressure().map((pascals) => Math.abs(pascals / 100 - 1000)));
    console.log(
      `  day ${day}: rms change in u ${Math.sqrt(meanSquare).toFixed(3)} m/s, largest change in ps ${drift.toFixed(3)} hPa`,
    );
  }
}

async function growingWave(): Promise<void> {
  const sim = await createSimulation({ ...WAVE, t_end: "9days" });
  await sim.run();
  const pressure = reader(sim, "ps")();
  const lowest = smallest(pressure);
  console.log(
    `  day 9: lowest ps ${(lowest / 100).toFixed(1)} hPa at ${sim.grid.describeCell(pressure.indexOf(lowest))}, highest ${(largest(pressure) / 100).toFixed(1)}`,
  );
}

async function heldSuarez(): Promise<void> {
  const [spinUp, end] = [200, 1200];
  const sim = await createSimulation({ mode_name: "held_suarez", t_end: `${end}days` });
  const { rows, columns, latitude } = sim.grid;
  const wind = reader(sim, "ua");
  const zonalMean = new Float64Array(wind().length / columns);
  for (let day = spinUp + 1; day <= end; day++) {
    stepToDay(sim, day);
    for (const [at, u] of wind().entries()) zonalMean[Math.floor(at / columns)] += u / (columns * (end - spinUp));
  }
  const { full } = stretchedLevels(zonalMean.length / rows);
  for (const sign of [1, -1]) {
    const half = zonalMean.map((u, at) => (sign * latitude.centres[at % rows] > 0 ? u : 0));
    const at = half.indexOf(largest(half));
    const place = `latitude ${latitude.centres[at % rows].toFixed(1)}, sigma ${full[Math.floor(at / rows)].toFixed(2)}`;
    console.log(
      `  jet ${half[at].toFixed(1)} m/s at ${place}; strongest surface westerly ${largest(half.subarray(-rows)).toFixed(1)} m/s`,
    );
  }
  console.log(`  ${describeBudgets(sim)}`);
}

export const DYNAMICS_CASES = { steady_jet: steadyJet, growing_wave: growingWave, held_suarez: heldSuarez };
