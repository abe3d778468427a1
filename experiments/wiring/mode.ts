import type { UserSchemes } from "../../components/atmosphere/physics/user-scheme.js";
import type { Component } from "../../src/coupler/component.js";
import type { AtmosphereContext, ComponentContext } from "../../src/coupler/model-context.js";
import type { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Warn } from "../../src/errors.js";
import type { Field } from "../../src/grids/grid.js";
import type { CheckedSettings, Keys, SettingsOf } from "../../src/io/config-keys.js";
import type { Earth } from "../boundary/earth.js";
export type StepKey = "dt_cpl" | "dt_atmos" | "dt_land" | "dt_ocean" | "dt_seaice" | "dt_rad";

export interface ModeContext<Declared extends Keys = Record<never, never>> extends AtmosphereContext {
  /** The mode's own keys, with their defaults filled in. */
  readonly settings: SettingsOf<Declared>;
  /** Seconds. */
  readonly steps: Readonly<Record<StepKey, number>>;
  readonly earth: Earth;
  readonly userSchemes: UserSchemes;
  readonly warn: Warn;
}

/** Components by role. A user's are used in place of the mode's own, or beside them. */
export interface ComponentFactories {
  readonly atmos?: (context: ComponentContext) => Component;
  readonly land?: (context: ComponentContext) => SurfaceModel;
  readonly ocean?: (context: ComponentContext) => SurfaceModel;
  readonly ice?: (context: ComponentContext) => SurfaceModel;
}

export interface Wiring extends ComponentFactories {
  /** On the atmosphere's grid. Absent when there is no land. */
  readonly landFraction?: Field;
}

export const COLUMN_SURFACES = ["prescribed_fluxes", "prescribed_temperature", "ocean", "land"] as const;
export type ColumnSurface = (typeof COLUMN_SURFACES)[number];

/** An experiment: the keys that it reads, and its components. */
export interface Mode<Declared extends Keys = Keys> {
  /** The value of `mode_name`. */
  readonly name: string;
  /** Those beyond the keys of every run. Setting any other gets a warning that it has no effect. */
  readonly keys: Declared;
  /** Where they differ from the keys' own. */
  readonly defaults?: Partial<SettingsOf<Declared>>;
  /** What a single column stands on by default. A mode with none needs the whole planet. */
  readonly columnSurface?: ColumnSurface;
  /** Whether its sea and ice follow observations, so that a q-flux can be diagnosed from its runs. */
  readonly hasObservedSea?: boolean;
  /** Refuses settings that contradict each other. */
  check?(config: CheckedSettings<SettingsOf<Declared>>): void;
  wire(context: ModeContext<Declared>): Wiring;
}

export function defineMode<Declared extends Keys>(mode: Mode<Declared>): Mode<Declared> {
  return mode;
}
