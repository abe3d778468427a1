import type { Field, Grid } from "../grids/grid.js";
import type { LatLonGrid } from "../grids/lat-lon-grid.js";
import type { ParamDict } from "../parameters/param-dict.js";
import { ArrayMath } from "../simd/array-math.js";
import { KernelMemory, type KernelOptions } from "../simd/kernel-memory.js";
import { Thermodynamics } from "../thermodynamics/moist-air.js";
import type { Timeline } from "../time/timeline.js";

/** What every component of one simulation shares. */
export interface ModelContext {
  readonly grid: Grid;
  readonly parameters: ParamDict;
  readonly thermodynamics: Thermodynamics;
  readonly timeline: Timeline;
  /** For the built-in components. These two may change. */
  readonly memory: KernelMemory;
  readonly math: ArrayMath;
}

/** What a component is built from. Its `grid` is the component's own. */
export interface ComponentContext extends ModelContext {
  /** The step that the config gives this component, s. */
  readonly dt: number;
  /** The mode's land fraction, and one minus that. */
  readonly landFraction: Field;
  readonly seaFraction: Field;
}

/** The atmosphere's grid is also the exchange grid. */
export interface AtmosphereContext extends ModelContext {
  readonly grid: LatLonGrid;
}

/** The same simulation, for a component with a grid of its own. */
export function onGrid(context: ModelContext, grid: Grid): ModelContext {
  return grid === context.grid ? context : { ...context, grid, math: new ArrayMath(context.memory, grid) };
}

export function modelContext(
  grid: LatLonGrid,
  parameters: ParamDict,
  timeline: Timeline,
  kernels?: KernelOptions,
): AtmosphereContext {
  const memory = new KernelMemory(kernels);
  return {
    grid,
    parameters,
    timeline,
    thermodynamics: new Thermodynamics(parameters),
    memory,
    math: new ArrayMath(memory, grid),
  };
}
