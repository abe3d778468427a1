// Fits an atmosphere from a checkpoint to a branch that has other terrain, gravity, radius or seed.

import type { Parent } from "../../src/coupler/component.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Field } from "../../src/grids/grid.js";
import type { DynamicalCore } from "./dynamics/dynamical-core.js";
import type { Geometry } from "./dynamics/geometry.js";
import type { GridState } from "./dynamics/layout.js";
import { hashedNoise } from "./initial-state.js";

/** Steps of the hydrostatic equation, from the old ground to the new. */
const HYDROSTATIC_STEPS = 16;
/** In m2 s-2: a millimetre of height. */
const SAME_GEOPOTENTIAL = 0.01;

/**
 * Moves the ground through each column, and leaves the air where it is. The surface pressure becomes that at the new
 * geopotential, by d ln p = -d(geopotential) / (R Tv), and the fields are interpolated in ln p to the new levels. Where
 * the ground sinks, the new air has the lowest level's wind and humidity, and warms downward at the standard lapse rate.
 */
function moveGround(
  { parameters, thermodynamics }: ModelContext,
  geometry: Geometry,
  state: GridState,
  rise: Field,
): void {
  const { gasConstant, gravity, virtualFactor } = thermodynamics;
  const { lapseRate } = parameters.numbers({ standard_lapse_rate: "lapseRate" }, "initial state");
  const { count, logFull } = geometry.levels;
  const lowest = logFull[count - 1];
  const sample = (profile: Float64Array, logSigma: number): number => {
    const x = Math.min(Math.max(logSigma, logFull[0]), lowest);
    const k = Math.max(
      1,
      logFull.findIndex((level) => level >= x),
    );
    return profile[k - 1] + ((x - logFull[k - 1]) / (logFull[k] - logFull[k - 1])) * (profile[k] - profile[k - 1]);
  };
  rise.forEach((geopotential, cell) => {
    const [u, v, temperature, vapour] = [state.u, state.v, state.temperature, state.vapour].map((volume) =>
      logFull.map((_, k) => volume[geometry.volumeIndex(k, cell)]),
    );
    const humidityAt = (x: number): number => sample(vapour, x) / state.pressure[cell];
    const temperatureAt = (x: number): number =>
      sample(temperature, x) * Math.exp(((gasConstant * lapseRate) / gravity) * Math.max(0, x - lowest));
    const descent = (x: number): number =>
      -geopotential / (HYDROSTATIC_STEPS * gasConstant * temperatureAt(x) * (1 + virtualFactor * humidityAt(x)));
    let shift = 0;
    for (let step = 0; step < HYDROSTATIC_STEPS; step++) shift += descent(shift + descent(shift) / 2);
    state.logPressure[geometry.surfaceIndex(cell)] += shift;
    logFull.forEach((logSigma, k) => {
      const at = geometry.volumeIndex(k, cell);
      state.u[at] = sample(u, logSigma + shift);
      state.v[at] = sample(v, logSigma + shift);
      state.temperature[at] = temperatureAt(logSigma + shift);
      state.vapour[at] = humidityAt(logSigma + shift) * state.pressure[cell] * Math.exp(shift);
    });
  });
}

/** Returns whether it changed the state. */
export function adaptToBranch(context: ModelContext, core: DynamicalCore, parent: Parent): boolean {
  const { geometry, surfaceGeopotential } = core;
  const { gravity } = context.thermodynamics;
  const gravityRatio = (parent.parameter("gravitational_acceleration") ?? gravity) / gravity;
  const before = parent.boundary.surface_geopotential ?? surfaceGeopotential.map((value) => value * gravityRatio);
  const rise = surfaceGeopotential.map((value, cell) => value - before[cell]);
  const hasOtherGround = rise.some((value) => Math.abs(value) > SAME_GEOPOTENTIAL);
  // The state holds vorticity and divergence, which on another sphere would mean other winds.
  const windFactor = (parent.parameter("planet_radius") ?? geometry.radius) / geometry.radius;
  const { newSeed } = parent;
  if (!hasOtherGround && windFactor === 1 && newSeed === undefined) return false;

  const noise =
    newSeed === undefined
      ? 0
      : context.parameters.numbers({ initial_temperature_noise: "noise" }, "initial state").noise;
  core.rewrite((state) => {
    if (hasOtherGround) moveGround(context, geometry, state, rise);
    for (let cell = 0; cell < geometry.grid.size; cell++) {
      for (let k = 0; k < geometry.levels.count; k++) {
        const at = geometry.volumeIndex(k, cell);
        state.u[at] *= windFactor;
        state.v[at] *= windFactor;
        state.temperature[at] += noise * hashedNoise(newSeed ?? 0, cell);
      }
    }
  });
  return true;
}
