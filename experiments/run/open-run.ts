import type { UserSchemes } from "../../components/atmosphere/physics/user-scheme.js";
import type { UserVariable } from "../../src/coupler/catalogue.js";
import type { CoupledSimulation } from "../../src/coupler/coupled-simulation.js";
import { Snapshots } from "../../src/coupler/snapshot.js";
import { budgetSeries } from "../../src/diagnostics/budget-series.js";
import { GlobalMeans } from "../../src/diagnostics/global-means.js";
import { DiagnosticsHandler } from "../../src/diagnostics/handler.js";
import { planDiagnostics } from "../../src/diagnostics/plans.js";
import type { Warn } from "../../src/errors.js";
import { warnOnConsole } from "../../src/errors.js";
import type { Hdf5 } from "../../src/io/hdf5.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { checkDuplicates, defaultParameters, readParameterFile } from "../../src/io/parameter-files.js";
import { workerThreads } from "../../src/io/threads.js";
import { formatParameterToml } from "../../src/io/toml.js";
import { checkOverrideParameterUsage, refuseAdditions } from "../../src/parameters/queries.js";
import { assembleSimulation } from "../assemble.js";
import type { ConfigSource } from "../config/config.js";
import { timelineOf } from "../config/timing.js";
import type { ComponentFactories } from "../wiring/mode.js";
import { readConfig } from "./config-files.js";
import { diagnosticRequests, outputVariables } from "./diagnostic-requests.js";
import { inheritedSettings, predatesFitting } from "./earlier-runs.js";
import { planInputCopies } from "./input-copies.js";
import { BoundaryFiles } from "./inputs/boundary-files.js";
import { formatResolvedConfig } from "./resolved-config.js";
import type { Restart } from "./restart.js";
import { findRestart, restore } from "./restart.js";
import { directoryPaths } from "./run-folder.js";
import { RunOutput } from "./run-output.js";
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
  /** Is told which dates are taken from each input file, and how its markers are read. */
  readonly inform?: (message: string) => void;
}

export interface BuildOptions extends SimulationOptions {
  readonly refuseUnknownParameters?: boolean;
  readonly restart?: Restart;
  /** Writes the report of the run in a folder. */
  writeReport?(hdf5: Hdf5, folder: string, options: { warn: Warn }): unknown;
}

/** Assembles a simulation from files, with its restart and its output. Checks all the input before it touches the output folder. */
export async function openRun(sources: readonly ConfigSource[], options: BuildOptions): Promise<CoupledSimulation> {
  const createdAt = performance.now();
  const warn = options.warn ?? warnOnConsole;
  const ignoreUnknown = options.ignoreUnknown ?? false;
  const given = readConfig(sources, ignoreUnknown, warn);
  const hdf5 = await loadHdf5();
  const restart = options.restart ?? findRestart(given, timelineOf(given), hdf5, warn);
  const config = restart
    ? readConfig([...sources, inheritedSettings(restart, given, warn)], ignoreUnknown, () => {})
    : given;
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
  const parameterOverrides = settings.coupler_toml.map((path) =>
    config.about("coupler_toml", () => readParameterFile(path)),
  );
  checkDuplicates(parameterOverrides, settings.allow_duplicate_params ? warn : undefined);
  const boundary = new BoundaryFiles(config, hdf5);
  const dirPaths = settings.coupler_output_dir === undefined ? undefined : directoryPaths(settings.coupler_output_dir);
  const { sim, context, timing } = assembleSimulation(
    config,
    { parameters: defaultParameters(), parameterOverrides, boundary },
    { ...options, threads: workerThreads(options.threads ?? 1), dirPaths, warn },
  );
  const { parameters } = context;
  const isEarlierRun = restart?.how === "resume" && predatesFitting(restart.savedConfig, settings);
  for (const [message, isCorrection] of boundary.notes) {
    if (isCorrection && isEarlierRun)
      warn(
        `${message} The version that began this run read it otherwise, so the run changes course here. Start it again.`,
      );
    else options.inform?.(message);
  }
  if (options.refuseUnknownParameters) refuseAdditions(parameters, parameters.unusedOverrides());
  checkOverrideParameterUsage(parameters, { strict: settings.strict_params, warn });

  const requests = diagnosticRequests(config, timing, sim.variables, restart, warn);
  const plans = config.about("diagnostics", () =>
    planDiagnostics(requests, outputVariables(sim.variables, restart), context),
  );
  const isBranch = restart !== undefined && (restart.how === "branch" || restart.savedConfig.restart_dir !== undefined);
  const inputCopies = planInputCopies(settings, boundary.filesRead);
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
    dirPaths &&
    new RunOutput(sim, {
      paths: dirPaths,
      hdf5,
      settings,
      record,
      inputCopies,
      snapshots,
      createdAt,
      writeReport: options.writeReport,
    });
  if (output) {
    if (settings.use_coupler_diagnostics && sim.conservationChecks)
      plans.push(budgetSeries(Object.values(sim.conservationChecks)));
    sim.diagnosticsHandler = new DiagnosticsHandler(plans, new GlobalMeans(sim.variables, context), context, (layout) =>
      output.openStream(layout),
    );
  } else if (config.isSet("diagnostics") && plans.length > 0) {
    warn("diagnostics has no effect without coupler_output_dir.");
  }
  if (restart) restore(sim, snapshots, restart, record, config);
  await output?.begin(restart, options.force ?? false);
  return sim;
}
