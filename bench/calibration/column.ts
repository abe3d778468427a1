import { recordProfiles } from "../../experiments/calibration/cases/cases-link.js";
import { readCalibration } from "../../experiments/calibration/commands.js";
import { createSimulation, type RunConfig, RunError } from "../../experiments/index.js";
import { readConfigSource } from "../../experiments/run/config-files.js";
import { readPriors } from "../../src/calibration/config/read-priors.js";
import { rowsOf } from "../../src/numerics/linear-algebra/matrix.js";
import { median } from "../support.js";

const DRAWS = 100;

async function secondsOf(name: string, parameters: RunConfig["parameters"] = {}): Promise<number> {
  const start = performance.now();
  const preset = readConfigSource(name).values as RunConfig;
  const sim = await createSimulation({ ...preset, parameters: { ...preset.parameters, ...parameters } });
  recordProfiles(sim, ["thetal", "qt", "ql"], [0, sim.tspan[1]]);
  return (performance.now() - start) / 1000;
}

async function column(): Promise<void> {
  const times: number[] = [];
  for (let run = 0; run < 11; run++) times.push(await secondsOf("bomex"));
  console.log(`  BOMEX takes ${times[0].toFixed(2)} s at first, and then ${median(times.slice(1)).toFixed(3)} s`);
  const { prior } = await readPriors(readCalibration("calibrate_edmf"), []);
  let finished = 0;
  for (const point of rowsOf(prior.sample(DRAWS))) {
    try {
      for (const name of ["bomex", "soares", "gabls1"]) await secondsOf(name, prior.valuesAt(point));
      finished++;
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
    }
  }
  console.log(`  ${finished} of ${DRAWS} draws from the prior of calibrate_edmf finish all three cases`);
}

export const COLUMN_CASES = { column };
