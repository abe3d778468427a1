import type { Component } from "../../src/coupler/component.js";
import type { ModelSims } from "../../src/coupler/exchange.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { SurfaceModel } from "../../src/coupler/surface-model.js";
import { InputError } from "../../src/errors.js";
import type { Field } from "../../src/grids/lat-lon-grid.js";
import type { ModeName } from "../config/schema.js";
import { amip } from "./amip.js";
import { baroclinicWave } from "./baroclinic-wave.js";
import { heldSuarez } from "./held-suarez.js";
import type { Mode, ModeContext } from "./mode.js";
import { slabplanet } from "./slabplanet.js";
import { slabplanetAqua } from "./slabplanet-aqua.js";
import { slabplanetTerra } from "./slabplanet-terra.js";

const MODES: Record<ModeName, Mode> = {
  amip,
  slabplanet,
  slabplanet_aqua: slabplanetAqua,
  slabplanet_terra: slabplanetTerra,
  held_suarez: heldSuarez,
  baroclinic_wave: baroclinicWave,
};

/** What a user's component is built from. */
export interface ComponentContext extends ModelContext {
  /** The step that the config gives this component, s. */
  readonly dt: number;
  /** The mode's own land fraction. */
  readonly landFraction: Field;
}

/** Components to use in place of the mode's own, or beside them. */
export interface ComponentFactories {
  readonly atmos?: (context: ComponentContext) => Component;
  readonly land?: (context: ComponentContext) => SurfaceModel;
  readonly ocean?: (context: ComponentContext) => SurfaceModel;
  readonly ice?: (context: ComponentContext) => SurfaceModel;
}

const STEP_KEYS = { atmos: "dt_atmos", land: "dt_land", ocean: "dt_ocean", ice: "dt_seaice" } as const;

export function buildComponents(context: ModeContext, own: ComponentFactories = {}): ModelSims {
  const { settings, steps, earth: _earth, ...model } = context;
  const roles = Object.keys(STEP_KEYS) as (keyof typeof STEP_KEYS)[];
  const stray = Object.keys(own).find((role) => !Object.hasOwn(STEP_KEYS, role));
  if (stray) throw new InputError(`components: "${stray}" is not a role. Use ${roles.join(", ")}.`);
  const wiring = MODES[settings.mode_name](context);
  const shared = { ...model, landFraction: wiring.landFraction ?? model.grid.newField() };
  const built = roles.map((role) => [role, own[role]?.({ ...shared, dt: steps[STEP_KEYS[role]] }) ?? wiring[role]?.()]);
  return Object.fromEntries(built.filter(([, component]) => component !== undefined));
}
