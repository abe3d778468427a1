import type { AtmosphereContext } from "../../../../src/coupler/model-context.js";
import { RADIANS_PER_DEGREE } from "../../../../src/grids/sphere.js";
import { type Int, kernel, LANES, type Real, type Reals } from "../../../../src/simd/lanes.js";
import { SECONDS_PER_DAY } from "../../../../src/time/calendar.js";
import { gridShift, workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import type { PhysicsOptions, SchemeSteps } from "../scheme.js";
import { keplerOrbit, meanSunlight } from "./orbit.js";

/** Fills one row of the solution at a time. */
export interface RadiativeTransfer {
  solveRow(row: number): void;
  setCo2?(ppm: number): void;
}

const SOLUTION_FIELDS = [
  "sunlight",
  "shortwaveDown",
  "shortwaveDirect",
  "longwaveDown",
  "surfaceEmission",
  "transmissivity",
  "shortwaveAbsorbed",
  "outgoing",
  "cloudCover",
  "clearReflected",
  "clearShortwaveDown",
  "clearOutgoing",
  "clearLongwaveDown",
] as const;

export function allocateSolution({ grid, memory }: AtmosphereContext, columns: Columns): HeldRadiation {
  const solution = {
    ...memory.allocateEach(SOLUTION_FIELDS, grid.size),
    cosZenith: columns.cosZenith,
    absorbed: memory.allocate(grid.rows * columns.layout.rowStride),
  };
  return { columns, solution };
}

/** Solves the transfer once per interval, under that interval's mean sunlight, and holds the result. */
export function holdRadiation(
  { grid, memory, parameters, timeline }: AtmosphereContext,
  { columns, solution }: HeldRadiation,
  { radiationInterval: interval, hasDiurnalCycle }: PhysicsOptions,
  { solveRow, setCo2 }: RadiativeTransfer,
): SchemeSteps {
  const sunAt = keplerOrbit(parameters);
  const apply = memory.bind(applyRadiation, { columns, solution });
  /** The number of the interval whose solution is held, counting from 1; zero before the first. */
  const heldInterval = new Float64Array(1);
  let isDue = false;

  function placeSun(start: number): void {
    const sun = sunAt(timeline.yearFraction(start + interval / 2));
    const turn = (2 * Math.PI) / SECONDS_PER_DAY;
    const greenwich = turn * timeline.dateAt(start).second - Math.PI;
    const run = hasDiurnalCycle ? 1 : grid.columns;
    for (let cell = 0; cell < grid.size; cell += run) {
      const from = hasDiurnalCycle ? greenwich + grid.longitudeOf(cell) * RADIANS_PER_DEGREE : -Math.PI;
      const { flux, cosine } = meanSunlight(
        sun,
        grid.latitudeOf(cell) * RADIANS_PER_DEGREE,
        from,
        turn * (hasDiurnalCycle ? interval : SECONDS_PER_DAY),
      );
      solution.sunlight.fill(flux, cell, cell + run);
      solution.cosZenith.fill(cosine, cell, cell + run);
    }
  }

  return {
    cache: { ...solution, heldInterval },
    prepare(time, co2) {
      const number = Math.floor(time / interval) + 1;
      isDue = number !== heldInterval[0];
      if (!isDue) return;
      heldInterval[0] = number;
      setCo2?.(co2);
      placeSun((number - 1) * interval);
    },
    applyRow(row) {
      if (isDue) solveRow(row);
      apply(row);
    },
  };
}

/** What a radiation scheme leaves, in W m-2. It is held until the next call. */
export interface RadiativeSolution {
  /** A volume: what each layer absorbs, net. */
  readonly absorbed: Reals;
  /** The caller sets these: the sunlight at the top, and the cosine of the zenith angle, weighted by it. */
  readonly sunlight: Reals;
  readonly cosZenith: Reals;
  readonly shortwaveDown: Reals;
  readonly shortwaveDirect: Reals;
  readonly longwaveDown: Reals;
  /** All the longwave that leaves the surface, and the share of it that reaches space. */
  readonly surfaceEmission: Reals;
  readonly transmissivity: Reals;
  /** The sunlight that the air absorbs, and the longwave that leaves the top. */
  readonly shortwaveAbsorbed: Reals;
  readonly outgoing: Reals;
  /** For output only: the share of the sky with cloud, and the fluxes that there would be without it. */
  readonly cloudCover: Reals;
  readonly clearReflected: Reals;
  readonly clearShortwaveDown: Reals;
  readonly clearOutgoing: Reals;
  readonly clearLongwaveDown: Reals;
}

export interface HeldRadiation {
  readonly columns: Columns;
  readonly solution: RadiativeSolution;
}

/** For a solution made in float32: its rounding goes into the outgoing longwave, so that each column balances. */
export const balanceRadiation = kernel(
  "balanceRadiation",
  ({ columns: { layout }, solution }: HeldRadiation, row: Int): void => {
    const { levels, longitudeCount } = layout;
    for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
      let outgoing = solution.surfaceEmission[cell] - solution.longwaveDown[cell] + solution.shortwaveAbsorbed[cell];
      for (let k = 0; k < levels.count; k++)
        outgoing -= solution.absorbed[row * layout.rowStride + k * longitudeCount + i];
      solution.outgoing[cell] = outgoing;
    }
  },
);

/**
 * Heats the air by the held solution. The surface changes between radiation calls: a change in reflected sunlight goes
 * to space, and a change in emission is shared between space and the lowest layer.
 */
export const applyRadiation = kernel(
  "applyRadiation",
  (
    { columns: { air, layout, dt, temperature, surfacePressure, surface, fluxes }, solution }: HeldRadiation,
    row: Int,
  ): void => {
    const { levels, longitudeCount } = layout;
    const lowest = levels.count - 1;
    const shift = gridShift(layout, row);
    for (let i = 0, cell = row * longitudeCount; i < longitudeCount; i += LANES, cell += LANES) {
      const emissivity = surface.surface_emissivity[cell];
      const emission =
        emissivity * air.stefanBoltzmann * surface.surface_temperature[cell] ** 4 +
        (1 - emissivity) * solution.longwaveDown[cell];
      const extra = emission - solution.surfaceEmission[cell];
      const escaping = extra * solution.transmissivity[cell];
      const direct = solution.shortwaveDirect[cell];
      const reflected =
        surface.surface_albedo[cell] * (solution.shortwaveDown[cell] - direct) +
        surface.surface_direct_albedo[cell] * direct;

      const kelvinPerWatt = (dt * air.gravity) / (air.heatCapacity * surfacePressure[cell]);
      for (let k = 0, at = workingRow(layout) + i; k <= lowest; k++, at += longitudeCount) {
        const trapped: Real = k === lowest ? extra - escaping : 0;
        temperature[at] += kelvinPerWatt * levels.perThickness[k] * (solution.absorbed[at + shift] + trapped);
      }
      fluxes.shortwave_down[cell] += solution.shortwaveDown[cell];
      fluxes.shortwave_direct[cell] += direct;
      fluxes.shortwave_up[cell] += reflected;
      fluxes.longwave_down[cell] += solution.longwaveDown[cell];
      fluxes.longwave_up[cell] += emission;
      fluxes.toa_shortwave_down[cell] += solution.sunlight[cell];
      fluxes.toa_shortwave_up[cell] +=
        solution.sunlight[cell] - solution.shortwaveAbsorbed[cell] - solution.shortwaveDown[cell] + reflected;
      fluxes.toa_longwave_up[cell] += solution.outgoing[cell] + escaping;
    }
  },
);
