// Settings and data in, a simulation out. Nothing here, or behind it, needs Node: a bundle of it runs in a browser.

import type { UserSchemes } from "../components/atmosphere/physics/user-scheme.js";
import type { UserVariable } from "../src/coupler/catalogue.js";
import type { DirectoryPaths } from "../src/coupler/coupled-simulation.js";
import { CoupledSimulation } from "../src/coupler/coupled-simulation.js";
import type { ModelSims } from "../src/coupler/exchange.js";
import type { AtmosphereContext } from "../src/coupler/model-context.js";
import { modelContext, onGrid } from "../src/coupler/model-context.js";
import type { Warn } from "../src/errors.js";
import { InputError, warnOnConsole } from "../src/errors.js";
import type { Field } from "../src/grids/grid.js";
import { type Grid, requireGridSize } from "../src/grids/grid.js";
import { gaussianGrid } from "../src/grids/lat-lon-grid.js";
import { namedGrid } from "../src/grids/named-grids.js";
import { Regridder } from "../src/grids/regridder.js";
import type { Keys } from "../src/io/config-keys.js";
import type { ParameterSource } from "../src/parameters/param-dict.js";
import { ParamDict } from "../src/parameters/param-dict.js";
import { VECTOR_LENGTH } from "../src/simd/kernel-memory.js";
import type { Threads } from "../src/simd/team.js";
import type { BoundaryData } from "./boundary/boundary-data.js";
import { Earth } from "./boundary/earth.js";
import { Config } from "./config/config.js";
import { modeOf } from "./config/mode-rules.js";
import type { RunConfig } from "./config/schema.js";
import { CONFIG_KEYS } from "./config/schema.js";
import type { Timing } from "./config/timing.js";
import { resolveTiming } from "./config/timing.js";
import { columnCell } from "./modes/column.js";
import type { ComponentFactories, ModeContext } from "./wiring/mode.js";

/** All that a simulation reads, beside its settings. */
export interface SimulationData {
  /** The tables of config/parameters.toml. */
  readonly parameters: ParameterSource;
  /** The tables of the files that `coupler_toml` names. */
  readonly parameterOverrides?: readonly ParameterSource[];
  readonly boundary: BoundaryData;
}

export interface AssemblyOptions {
  readonly components?: ComponentFactories;
  readonly schemes?: UserSchemes;
  readonly variables?: readonly UserVariable[];
  readonly threads?: Threads;
  readonly dirPaths?: DirectoryPaths;
  readonly warn?: Warn;
}

export interface Assembly {
  readonly sim: CoupledSimulation;
  readonly context: AtmosphereContext;
  readonly timing: Timing;
}

const STEP_KEYS = { atmos: "dt_atmos", land: "dt_land", ocean: "dt_ocean", ice: "dt_seaice" } as const;

const MOST_SURFACE_CELLS = 300_000;

function gridOf(role: string, config: Config): Grid | undefined {
  const key = role === "land" ? "land_grid" : role === "ocean" ? "ocean_grid" : undefined;
  const name = key && config.settings[key];
  if (!key || !name || config.settings.domain_type === "column") return undefined;
  return config.about(key, () => {
    const grid = namedGrid(name);
    requireGridSize(grid.size, MOST_SURFACE_CELLS);
    if (grid.size % VECTOR_LENGTH !== 0)
      throw new InputError(`${name} has an odd number of cells. Choose a grid with an even number.`);
    return grid;
  });
}

function buildComponents(
  context: ModeContext<Keys>,
  config: Config,
  own: ComponentFactories = {},
): { modelSims: ModelSims; landFraction: Field } {
  const { settings: _settings, steps, earth: _earth, userSchemes: _schemes, warn: _warn, ...shared } = context;
  const roles = Object.keys(STEP_KEYS) as (keyof typeof STEP_KEYS)[];
  const stray = Object.keys(own).find((role) => !Object.hasOwn(STEP_KEYS, role));
  if (stray) throw new InputError(`components: "${stray}" is not a role. Use ${roles.join(", ")}.`);
  const wiring = modeOf(config.settings).wire(context);
  const landFraction = wiring.landFraction ?? shared.grid.newField();
  const built = roles.flatMap((role) => {
    const factory = own[role] ?? wiring[role];
    if (factory === undefined) return [];
    const grid = gridOf(role, config) ?? shared.grid;
    const regridder = new Regridder(shared.grid, grid);
    const fractions = {
      landFraction: regridder.apply(landFraction),
      seaFraction: regridder.apply(landFraction.map((land) => 1 - land)),
    };
    return [[role, factory({ ...onGrid(shared, grid), ...fractions, dt: steps[STEP_KEYS[role]] })]];
  });
  return { modelSims: Object.fromEntries(built), landFraction };
}

function mergeParameters({ inlineParameters }: Config, data: SimulationData): ParamDict {
  for (const { origin, tables } of inlineParameters) {
    const key = CONFIG_KEYS.find((name) => Object.hasOwn(tables, name));
    if (key)
      throw new InputError(
        `${origin}: ${key} is a key, and not a parameter. Set it outside parameters, above that table.`,
      );
  }
  return new ParamDict(data.parameters, [...(data.parameterOverrides ?? []), ...inlineParameters]);
}

/** The simulation stands at time zero, and writes nothing. */
export function assembleSimulation(
  given: RunConfig | Config,
  data: SimulationData,
  options: AssemblyOptions = {},
): Assembly {
  const { warn = warnOnConsole, threads, schemes } = options;
  const isParameter = (name: string): boolean => Object.hasOwn(data.parameters.tables, name);
  const config =
    given instanceof Config ? given : new Config([{ origin: "config", values: given }], { warn, isParameter });
  const { settings } = config;
  const parameters = mergeParameters(config, data);
  const timing = resolveTiming(config, parameters, warn);
  const isColumn = settings.domain_type === "column";
  if (isColumn && schemes) warn("schemes has no effect in a column.");
  const context = modelContext(
    isColumn ? columnCell(config) : gaussianGrid(settings.truncation),
    parameters,
    timing.timeline,
    isColumn ? { isPlain: true } : { floatType: settings.FLOAT_TYPE, threads },
  );
  const earth = new Earth(context, config, data.boundary, [0, timing.tEnd], warn);
  const sim = new CoupledSimulation({
    context,
    ...buildComponents(
      { ...context, settings, steps: timing.steps, earth, userSchemes: schemes ?? {}, warn },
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
    dirPaths: options.dirPaths,
    warn,
  });
  sim.onFinish(() => context.memory.team.dismiss());
  return { sim, context, timing };
}
