import { stretchedLevels } from "../../components/atmosphere/dynamics/sigma-levels.js";
import { bindScheme } from "../../components/atmosphere/physics/bound-scheme.js";
import { allocateColumns, updateHeights } from "../../components/atmosphere/physics/columns.js";
import { evenAxis, LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { sum } from "./arrays.js";
import { testContext } from "./models.js";

/** Two columns side by side, the fewest that fill a SIMD vector. `plain` runs the kernels as ordinary TypeScript. */
export function columnBench(levelCount, { parameters = {}, latitude = 0, plain = false, dt = 5400 } = {}) {
  const context = testContext(parameters, new LatLonGrid(evenAxis(latitude, 1, 1), evenAxis(0, 180, 2)));
  if (plain)
    context.memory.bind =
      (kernel, first) =>
      (...rest) =>
        kernel(first, ...rest);
  const levels = stretchedLevels(levelCount);
  const columns = allocateColumns(
    context,
    {
      levels,
      longitudeCount: 2,
      rowStride: 2 * levelCount,
      surfaceStride: 2,
      scratchStride: 0,
      surfaceScratchStride: 0,
    },
    dt,
  );
  const profile = (name, i = 0) => Array.from(levels.full, (_, k) => columns[name][2 * k + i]);
  const integral = (values, i) =>
    (sum(values.map((value, k) => value * levels.thickness[k])) * columns.surfacePressure[i]) / 9.81;
  return {
    context,
    levels,
    columns,
    profile,
    scheme: (scheme, options = {}) =>
      bindScheme(scheme, context, columns, {
        radiationInterval: 86400,
        terrainRoughness: () => Float64Array.of(100, 600),
        ...options,
      }),
    /** `air(sigma, k)` gives a level's temperature, relative humidity and winds. */
    set(air, { pressure = 1e5, surface = {}, only = [0, 1] } = {}) {
      for (const i of only) {
        columns.surfacePressure[i] = pressure;
        levels.full.forEach((sigma, k) => {
          const { temperature, relativeHumidity = 0, u = 0, v = 0 } = air(sigma, k);
          const humidity =
            relativeHumidity * Math.min(0.04, context.thermodynamics.saturationHumidity(temperature, sigma * pressure));
          for (const [name, value] of Object.entries({ temperature, humidity, u, v })) columns[name][2 * k + i] = value;
        });
        for (const [name, value] of Object.entries({ surface_emissivity: 1, surface_temperature: 288, ...surface }))
          columns.surface[name][i] = value;
      }
      for (const flux of Object.values(columns.fluxes)) flux.fill(0);
      updateHeights(columns);
    },
    water: (i = 0) => integral(profile("humidity", i), i),
    energy(i = 0) {
      const [q, u, v] = ["humidity", "u", "v"].map((name) => profile(name, i));
      return integral(
        profile("temperature", i).map((t, k) => 1004.5 * t + 2500800 * q[k] + (u[k] ** 2 + v[k] ** 2) / 2),
        i,
      );
    },
  };
}

export function apply(scheme, time = 0, co2 = 348) {
  scheme.prepare?.(time, co2);
  scheme.applyRow(0);
}

/** A troposphere with this lapse rate in K/km, beneath a stratosphere at 210 K. */
export const lapsing =
  (surface, lapseRate, rest = {}) =>
  (sigma) => ({ temperature: Math.max(210, surface * sigma ** ((287 * lapseRate) / 9810)), ...rest });
