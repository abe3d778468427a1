import type { Component } from "../../src/coupler/component.js";
import type { AtmosphereContext, ComponentContext } from "../../src/coupler/model-context.js";
import type { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/grid.js";
import type { Earth } from "../boundary/earth.js";
import type { RunSettings } from "../config/schema.js";
import type { Timing } from "../config/timing.js";
import type { UserSchemes } from "./physics.js";

export interface ModeContext extends AtmosphereContext {
  readonly settings: RunSettings;
  readonly steps: Timing["steps"];
  readonly earth: Earth;
  readonly userSchemes: UserSchemes;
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

export type Mode = (context: ModeContext) => Wiring;
