import type { UserVariable } from "../../src/coupler/catalogue.js";
import { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { modelContext } from "../../src/coupler/model-context.js";
import { Snapshots } from "../../src/coupler/snapshot.js";
import { budgetSeries } from "../../src/diagnostics/budget-series.js";
import { GlobalMeans } from "../../src/diagnostics/global-means.js";
import { DiagnosticsHandler } from "../../src/diagnostics/handler.js";
import { planDiagnostics } from "../../src/diagnostics/plans.js";
import { type Warn, warnOnConsole, within } from "../../src/errors.js";
import { gaussianGrid } from "../../src/grids/lat-lon-grid.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { workerThreads } from "../../src/io/threads.js";
import { formatParameterToml } from "../../src/io/toml.js";
import { checkOverrideParameterUsage, refuseAdditions } from "../../src/parameters/queries.js";
import { Earth } from "../boundary/earth.js";
import { Config, type ConfigSource } from "../config/config.js";
import type { RunConfig } from "../config/schema.js";
import { resolveTiming } from "../config/timing.js";
import { buildComponents } from "../modes/build-components.js";
import { columnCell } from "../modes/column.js";
import type { ComponentFactories } from "../modes/mode.js";
import type { UserSchemes } from "../modes/physics.js";
import { readConfigSource } from "../run/config-files.js";
import { diagnosticRequests } from "../run/diagnostic-requests.js";
import { planInputCopies } from "../run/input-copies.js";
import { loadParameters } from "../run/parameters.js";
import { formatResolvedConfig } from "../run/resolved-config.js";
import { findRestart, type Restart, requireCompatible } from "../run/restart.js";
import { directoryPaths } from "../run/run-folder.js";
import { RunOutput } from "../run/run-output.js";

export interface SimulationOptions {
  readonly components?: ComponentFactories;
  /** Physics of your own, by name. */
  readonly schemes?: UserSchemes;
  /** Variables of your own, for `diagnostics` to name. */
  readonly variables?: readonly UserVariable[];
  /** How many threads share the work. Results do not depend on it. By default, one. */
  readonly threads?: number;
  /** Overwrite a run in `coupler_output_dir`. */
  readonly force?: boolean;
  /** List unknown config keys in a warning, and go on. */
  readonly ignoreUnknown?: boolean;
  /** Receives the warnings, which by default go to the console. */
  readonly warn?: Warn;
}

export interface BuildOptions extends SimulationOptions {
  readonly refuseUnknownParameters?: boolean;
  readonly restart?: Restart;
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
  const supplied = (["components", "schemes"] as const).flatMap((kind) =>
    Object.entries(options[kind] ?? {})
      .flatMap(([name, part]) => (part ? `${kind}.${name}` : []))
      .sort(),
  );
  const lacking = settings.needs?.find((name) => !supplied.includes(name));
  if (lacking)
    config.refuse(
      "needs",
      `the run was made with its own ${lacking}. Give that to createSimulation or resumeSimulation again.`,
    );
  const timing = resolveTiming(config, warn);
  const parameters = loadParameters(config, warn);
  const hdf5 = await loadHdf5();
  const restart = options.restart ?? findRestart(config, timing.timeline, hdf5, warn);

  const isColumn = settings.domain_type === "column";
  const grid = isColumn ? columnCell(config) : gaussianGrid(settings.truncation);
  const threads = workerThreads(options.threads ?? 1);
  const context = modelContext(
    grid,
    parameters,
    timing.timeline,
    isColumn ? { isPlain: true } : { floatType: settings.FLOAT_TYPE, threads },
  );
  if (isColumn && options.schemes) warn("schemes has no effect in a column.");
  const earth = new Earth(context, config, hdf5, [0, timing.tEnd], warn);
  const dirPaths = settings.coupler_output_dir === undefined ? undefined : directoryPaths(settings.coupler_output_dir);
  const sim = new CoupledSimulation({
    context,
    ...buildComponents(
      { ...context, settings, steps: timing.steps, earth, userSchemes: options.schemes ?? {} },
      config,
      options.components,
    ),
    dtCpl: timing.steps.dt_cpl,
    tEnd: timing.tEnd,
    universalFunctions: settings.universal_functions,
    checkConservation: settings.energy_check,
    conservationSoftfail: settings.conservation_softfail,
    saveCache: settings.save_cache,
    variables: options.variables,
    dirPaths,
    warn,
  });
  sim.onFinish(() => context.memory.team.dismiss());
  if (options.refuseUnknownParameters) refuseAdditions(parameters, parameters.unusedOverrides());
  checkOverrideParameterUsage(parameters, { strict: settings.strict_params, warn });

  const requests = diagnosticRequests(config, timing, sim.variables, restart, warn);
  const plans = config.about("diagnostics", () => planDiagnostics(requests, sim.variables, context));
  const isBranch = restart !== undefined && (restart.how === "branch" || restart.savedConfig.restart_dir !== undefined);
  const inputCopies = planInputCopies(settings, earth.filesRead);
  const record = {
    config: formatResolvedConfig(
      { ...settings, ...Object.fromEntries(inputCopies), needs: supplied.length > 0 ? supplied : undefined },
      timing,
      requests,
      isBranch,
    ),
    parameters: formatParameterToml(parameters.usedEntries()),
  };
  const snapshots = new Snapshots(sim);
  const output =
    dirPaths && new RunOutput(sim, { paths: dirPaths, hdf5, settings, record, inputCopies, snapshots, createdAt });
  if (output) {
    if (settings.use_coupler_diagnostics && sim.conservationChecks)
      plans.push(budgetSeries(Object.values(sim.conservationChecks)));
    sim.diagnosticsHandler = new DiagnosticsHandler(plans, new GlobalMeans(sim.variables, context), context, (layout) =>
      output.openStream(layout),
    );
  } else if (config.isSet("diagnostics") && plans.length > 0) {
    warn("diagnostics has no effect without coupler_output_dir.");
  }
  if (restart) {
    const { checkpoint, how } = restart;
    requireCompatible(restart, record, config, sim);
    within(checkpoint.path, () => snapshots.restore(checkpoint.arrays, checkpoint.t, how));
    if (restart.savedConfig.save_cache === false && checkpoint.t > 0)
      warn(`${checkpoint.path} was saved without the cache, so the restart is not exact.`);
  }
  await output?.begin(restart, options.force ?? false);
  return sim;
}
