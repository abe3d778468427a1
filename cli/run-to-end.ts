import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { SUMMARY_FILE } from "../experiments/run/run-folder.js";
import type { CoupledSimulation } from "../src/coupler/coupled-simulation.js";
import { InputError, RunError } from "../src/errors.js";
import { formatSummary } from "./print-summary.js";
import { showProgress } from "./progress.js";
import { printable } from "./terminal.js";

export const inform = (message: string): void => console.error(printable(message));

/** Runs with progress on stderr, then prints the summary on stdout. SIGINT and SIGTERM stop it at a checkpoint. */
export async function runToEnd(build: () => Promise<CoupledSimulation>, json: boolean): Promise<void> {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => stop.abort(signal));
  const sim = await build();
  const folder = sim.dirPaths?.root ?? ".";
  if (sim.t >= sim.tspan[1]) console.error("The run is complete already. To lengthen it, pass --set t_end.");
  else if (sim.t > 0) console.error(`Starting from the checkpoint of ${sim.timeline.describe(sim.t)}.`);
  showProgress(sim);
  const status = await sim.run({ signal: stop.signal }).catch((error: unknown) => {
    // The exit code for bad input promises that nothing was written.
    throw error instanceof InputError ? new RunError(error.message, { cause: error }) : error;
  });
  const summary = readFileSync(join(folder, SUMMARY_FILE), "utf8");
  console.log(json ? summary.trimEnd() : formatSummary(JSON.parse(summary), folder));
  if (status !== "interrupted") return;
  console.error(`Stopped at a checkpoint. To carry on, give terrella resume the folder ${printable(folder)}`);
  process.exitCode = 128 + constants.signals[stop.signal.reason as NodeJS.Signals];
}
