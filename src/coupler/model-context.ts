import type { LatLonGrid } from "../grids/lat-lon-grid.js";
import { ArrayMath } from "../numerics/array-math.js";
import { KernelMemory } from "../numerics/kernel-memory.js";
import type { ParamDict } from "../parameters/param-dict.js";
import { Thermodynamics } from "../thermodynamics/moist-air.js";
import type { Timeline } from "../time/timeline.js";

/** What every component of one simulation shares. */
export interface ModelContext {
  readonly grid: LatLonGrid;
  readonly parameters: ParamDict;
  readonly thermodynamics: Thermodynamics;
  readonly timeline: Timeline;
  /** @internal */
  readonly memory: KernelMemory;
  /** @internal */
  readonly math: ArrayMath;
}

export function modelContext(grid: LatLonGrid, parameters: ParamDict, timeline: Timeline): ModelContext {
  const memory = new KernelMemory();
  return {
    grid,
    parameters,
    timeline,
    thermodynamics: new Thermodynamics(parameters),
    memory,
    math: new ArrayMath(memory, grid),
  };
}
