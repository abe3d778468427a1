import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SUMMARY_FILE } from "../experiments/output/run-folder.js";
import type { CoupledSimulation } from "../src/coupler/coupled-simulation.js";
import { formatSummary } from "./print-summary.js";
import { showProgress } from "./progress.js";

/** Runs with progress on stderr, then prints the summary on stdout. */
export async function runToEnd(sim: CoupledSimulation, json: boolean): Promise<void> {
  const folder = sim.dirPaths?.root ?? ".";
  showProgress(sim);
  await sim.run();
  const summary = readFileSync(join(folder, SUMMARY_FILE), "utf8");
  console.log(json ? summary.trimEnd() : formatSummary(JSON.parse(summary), folder));
}
