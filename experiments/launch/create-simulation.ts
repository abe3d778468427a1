import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { writeReportWith } from "../analysis/run-report.js";
import type { ConfigSource } from "../config/config.js";
import type { RunConfig } from "../config/schema.js";
import { readConfigSource } from "../run/config-files.js";
import type { BuildOptions, SimulationOptions } from "../run/open-run.js";
import { openRun } from "../run/open-run.js";

/** Builds a simulation from settings, from a TOML or YAML file, or from the name of a preset. */
export async function createSimulation(
  config: RunConfig | string = {},
  options: SimulationOptions = {},
): Promise<CoupledSimulation> {
  const source =
    typeof config === "string" ? readConfigSource(config) : { origin: "config", values: config, directory: "." };
  return buildSimulation([source], options);
}

/** Later sources win. */
export function buildSimulation(sources: readonly ConfigSource[], options: BuildOptions): Promise<CoupledSimulation> {
  return openRun(sources, { ...options, writeReport: writeReportWith });
}
