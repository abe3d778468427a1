import type { ModelSims } from "../../src/coupler/exchange.js";
import { onGrid } from "../../src/coupler/model-context.js";
import { InputError } from "../../src/errors.js";
import { type Field, type Grid, requireGridSize } from "../../src/grids/grid.js";
import { namedGrid } from "../../src/grids/named-grids.js";
import { Regridder } from "../../src/grids/regridder.js";
import { VECTOR_LENGTH } from "../../src/simd/kernel-memory.js";
import type { Config } from "../config/config.js";
import type { ModeName } from "../config/schema.js";
import { amip } from "./amip.js";
import { baroclinicWave } from "./baroclinic-wave.js";
import { column } from "./column.js";
import { heldSuarez } from "./held-suarez.js";
import type { ComponentFactories, Mode, ModeContext } from "./mode.js";
import { slabplanet } from "./slabplanet.js";
import { slabplanetAqua } from "./slabplanet-aqua.js";
import { slabplanetIce } from "./slabplanet-ice.js";
import { slabplanetTerra } from "./slabplanet-terra.js";

const MODES: Record<ModeName, Mode> = {
  amip,
  slabplanet,
  slabplanet_aqua: slabplanetAqua,
  slabplanet_terra: slabplanetTerra,
  slabplanet_ice: slabplanetIce,
  held_suarez: heldSuarez,
  baroclinic_wave: baroclinicWave,
};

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

export function buildComponents(
  context: ModeContext,
  config: Config,
  own: ComponentFactories = {},
): { modelSims: ModelSims; landFraction: Field } {
  const { settings, steps, earth: _earth, userSchemes: _schemes, ...shared } = context;
  const roles = Object.keys(STEP_KEYS) as (keyof typeof STEP_KEYS)[];
  const stray = Object.keys(own).find((role) => !Object.hasOwn(STEP_KEYS, role));
  if (stray) throw new InputError(`components: "${stray}" is not a role. Use ${roles.join(", ")}.`);
  const wiring = (settings.domain_type === "column" ? column : MODES[settings.mode_name])(context);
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
