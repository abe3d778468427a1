import { CoupledSimulation } from "../src/coupler/coupled-simulation.js";
import { modelContext } from "../src/coupler/model-context.js";
import { diagnosticCatalogue } from "../src/diagnostics/catalogue.js";
import { GlobalMeans } from "../src/diagnostics/global-means.js";
import { DiagnosticsHandler } from "../src/diagnostics/handler.js";
import { planDiagnostics } from "../src/diagnostics/plans.js";
import { type Warn, warnOnConsole } from "../src/errors.js";
import { gaussianGrid } from "../src/grids/lat-lon-grid.js";
import { loadHdf5 } from "../src/io/hdf5.js";
import { formatParameterToml } from "../src/io/toml.js";
import { diagnosticRequests } from "./config/diagnostic-requests.js";
import { checkOverrides, loadParameters } from "./config/parameters.js";
import { formatResolvedConfig } from "./config/resolved-config.js";
import type { RunConfig } from "./config/schema.js";
import { Config, type ConfigSource, readConfigSource } from "./config/sources.js";
import { resolveTiming } from "./config/timing.js";
import { type Earth, loadEarth } from "./earth.js";
import { buildComponents, type ComponentFactories } from "./modes/build-components.js";
import { clearFolder, createFolder, directoryPaths } from "./output/run-folder.js";
import { RunOutput } from "./output/run-output.js";

export interface SimulationOptions {
  readonly components?: ComponentFactories;
  /** Overwrite a run in `coupler_output_dir`. */
  readonly force?: boolean;
  /** List unknown config keys in a warning, and go on. */
  readonly ignoreUnknown?: boolean;
  /** Receives the warnings, which by default go to the console. */
  readonly warn?: Warn;
}

export interface BuildOptions extends SimulationOptions {
  readonly refuseUnknownParameters?: boolean;
}

/** Builds a simulation from settings, from a TOML or YAML file, or from the name of a preset. */
export async function createSimulation(
  config: RunConfig | string = {},
  options: SimulationOptions = {},
): Promise<CoupledSimulation> {
  const source =
    typeof config === "string" ? readConfigSource(config) : { origin: "config", values: config, directory: "." };
  return buildSimulation([source], options);
}

/** Checks all the input before it touches the output folder. */
export async function buildSimulation(
  sources: readonly ConfigSource[],
  options: BuildOptions,
): Promise<CoupledSimulation> {
  const createdAt = performance.now();
  const warn = options.warn ?? warnOnConsole;
  const config = new Config(sources, options.ignoreUnknown ?? false, warn);
  const { settings } = config;
  const timing = resolveTiming(config, warn);
  const parameters = loadParameters(config);
  const hdf5 = await loadHdf5();

  const grid = gaussianGrid(settings.truncation);
  const context = modelContext(grid, parameters, timing.timeline);
  let loaded: Earth | undefined;
  const earth = (): Earth => {
    loaded ??= loadEarth(hdf5, grid);
    return loaded;
  };
  const dirPaths = settings.coupler_output_dir === undefined ? undefined : directoryPaths(settings.coupler_output_dir);
  const sim = new CoupledSimulation({
    context,
    modelSims: buildComponents({ ...context, settings, steps: timing.steps, earth }, options.components),
    dtCpl: timing.steps.dt_cpl,
    tEnd: timing.tEnd,
    universalFunctions: settings.universal_functions,
    checkConservation: settings.energy_check,
    conservationSoftfail: settings.conservation_softfail,
    dirPaths,
    warn,
  });
  checkOverrides(parameters, {
    strict: settings.strict_params,
    refuseUnknown: options.refuseUnknownParameters ?? false,
    warn,
  });

  const catalogue = diagnosticCatalogue(sim);
  const requests = diagnosticRequests(config, timing, catalogue, warn);
  const plans = config.about("diagnostics", () => planDiagnostics(requests, catalogue, grid));
  if (dirPaths === undefined) {
    if (config.isSet("diagnostics") && plans.length > 0) warn("diagnostics has no effect without coupler_output_dir.");
    return sim;
  }
  const output = new RunOutput(
    sim,
    dirPaths,
    hdf5,
    `${settings.mode_name} at T${settings.truncation} L${settings.levels}`,
    createdAt,
  );
  sim.diagnosticsHandler = new DiagnosticsHandler(plans, new GlobalMeans(catalogue, context), context, (layout) =>
    output.openStream(layout),
  );
  createFolder(dirPaths.root);
  clearFolder(dirPaths, options.force ?? false);
  output.begin({
    config: formatResolvedConfig(settings, timing, requests),
    parameters: formatParameterToml(parameters.usedEntries()),
  });
  return sim;
}
