import type { Component } from "../../src/coupler/component.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { Field } from "../../src/grids/lat-lon-grid.js";
import type { RunSettings } from "../config/schema.js";
import type { Timing } from "../config/timing.js";
import type { Earth } from "../earth.js";

export interface ModeContext extends ModelContext {
  readonly settings: RunSettings;
  readonly steps: Timing["steps"];
  /** Reads the bundled data on first use. */
  earth(): Earth;
}

/** A mode's components. Each is built only if the user has not put one of their own in its place. */
export interface Wiring {
  /** Absent when there is no land. */
  readonly landFraction?: Field;
  readonly atmos: () => Component;
  readonly land?: () => SurfaceModel;
  readonly ocean?: () => SurfaceModel;
  readonly ice?: () => SurfaceModel;
}

export type Mode = (context: ModeContext) => Wiring;
