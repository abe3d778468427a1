// Fits an atmosphere from a checkpoint to a branch that has other terrain, gravity, radius or seed.

import type { Parent } from "../../src/coupler/hooks.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { InputError } from "../../src/errors.js";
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

/** Half a metre of terrain is 2e-5 of a column's dry energy; rounding is far less. */
const SAME_ENERGY = 5e-5;

/**
 * A checkpoint of format 1 has no terrain, so it must have had this run's. Other terrain shows in the dry energy of each
 * latitude row, which it does have.
 */
function unrecordedGeopotential({ thermodynamics }: ModelContext, core: DynamicalCore, parent: Parent): Field {
  const { gravity, heatCapacity } = thermodynamics;
  const gravityRatio = (parent.parameter("gravitational_acceleration") ?? gravity) / gravity;
  const parentHeatCapacity = parent.parameter("isobaric_specific_heat_dry_air") ?? heatCapacity;
  const geopotential = core.surfaceGeopotential.map((value) => value * gravityRatio);
  const { geometry } = core;
  const { u, v, temperature, pressure } = core.current.grid;
  const energies = new Float64Array(geometry.grid.rows);
  geopotential.forEach((ground, cell) => {
    const specific = geometry.levels.thickness.reduce((sum, thickness, k) => {
      const at = geometry.volumeIndex(k, cell);
      return sum + thickness * (parentHeatCapacity * temperature[at] + 0.5 * (u[at] ** 2 + v[at] ** 2));
    }, ground);
    energies[Math.floor(cell / geometry.longitudeCount)] += pressure[cell] * specific;
  });
  const totals = parent.array("state/current_totals") as Float64Array;
  if (energies.every((energy, row) => Math.abs(energy / totals[3 * row + 1] - 1) < SAME_ENERGY)) return geopotential;
  throw new InputError(
    "it was written with other terrain, by a version that did not record it, so the air cannot be adjusted. Use that run's orography_file and fit_bundled_maps; or resume that run for a day, and branch from there.",
  );
}

/** Returns whether it changed the state. */
export function adaptToBranch(context: ModelContext, core: DynamicalCore, parent: Parent): boolean {
  const { geometry, surfaceGeopotential } = core;
  const before = parent.array("boundary/surface_geopotential") ?? unrecordedGeopotential(context, core, parent);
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
