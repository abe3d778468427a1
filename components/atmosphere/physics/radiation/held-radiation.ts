// What the radiation schemes share: a solution is made once in each interval, and applied at every physics step.

import type { AtmosphereContext } from "../../../../src/coupler/model-context.js";
import { abs, type Int, kernel, LANES, type Real, type Reals } from "../../../../src/simd/lanes.js";
import { gridShift, workingRow } from "../../dynamics/layout.js";
import type { Columns } from "../columns.js";
import type { PhysicsOptions, SchemeSteps } from "../scheme.js";
import { Insolation } from "./insolation.js";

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
  /** The sunlight that leaves the top, less that which leaves the ground; and the longwave that leaves the top. */
  readonly skyReflection: Reals;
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

/** Fills one row of the solution at a time. */
export interface RadiativeTransfer {
  solveRow(row: number): void;
  setCo2?(ppm: number): void;
  /** Whether it is solved in float32. */
  readonly isSingle?: boolean;
}

/**
 * The most that a column of a float32 solution may be out of balance by rounding, as a share of the sunlight plus the
 * surface's emission: 0.003 W m-2 in the tropics. Real columns miss by about a tenth of this at most.
 */
const FLOAT32_ROUNDING = 32 * 2 ** -23;

const SOLUTION_FIELDS = [
  "sunlight",
  "cosZenith",
  "shortwaveDown",
  "shortwaveDirect",
  "longwaveDown",
  "surfaceEmission",
  "transmissivity",
  "skyReflection",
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
    absorbed: memory.allocate(grid.rows * columns.layout.rowStride),
  };
  return { columns, solution };
}

/** Solves the transfer once per interval, under that interval's mean sunlight, and holds the result. */
export function holdRadiation(
  context: AtmosphereContext,
  { columns, solution }: HeldRadiation,
  options: PhysicsOptions,
  { solveRow, setCo2, isSingle }: RadiativeTransfer,
): SchemeSteps {
  const { memory, math } = context;
  const sun = new Insolation(context, options);
  const apply = memory.bind(applyRadiation, { columns, solution, roundingLimit: isSingle ? FLOAT32_ROUNDING : 0 });
  /** The number of the interval whose solution is held, counting from 1; zero before the first. */
  const heldInterval = new Float64Array(1);
  const intervalAt = (time: number): number => Math.floor(time / options.radiationInterval);
  let isDue = false;
  return {
    cache: { ...solution, heldInterval },
    reportsSurfaceRadiation: true,
    anticipate(time) {
      math.copy(columns.cosZenith, sun.during(intervalAt(time)).cosZenith);
    },
    prepare(time, co2) {
      isDue = intervalAt(time) + 1 !== heldInterval[0];
      if (!isDue) return;
      heldInterval[0] = intervalAt(time) + 1;
      setCo2?.(co2);
      const { flux, cosZenith } = sun.during(intervalAt(time));
      math.copy(solution.sunlight, flux);
      math.copy(solution.cosZenith, cosZenith);
    },
    applyRow(row) {
      if (isDue) solveRow(row);
      apply(row);
    },
  };
}

interface AppliedRadiation extends HeldRadiation {
  readonly roundingLimit: Real;
}

/**
 * Heats the air by the held solution. The surface changes between radiation calls: a change in reflected sunlight goes
 * to space, and a change in emission is shared between space and the lowest layer.
 *
 * Every flux is the solver's own. What the layers absorb should equal what the fluxes at the top and the ground leave
 * in the column. A difference within the limit is declared as rounding; a larger one is left for the budget to find.
 */
export const applyRadiation = kernel(
  "applyRadiation",
  (
    {
      columns: { air, layout, dt, temperature, surfacePressure, surface, fluxes, radiationRounding },
      solution,
      roundingLimit,
    }: AppliedRadiation,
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

      let unexplained =
        solution.skyReflection[cell] +
        solution.shortwaveDown[cell] -
        solution.sunlight[cell] +
        (solution.outgoing[cell] + solution.longwaveDown[cell] - solution.surfaceEmission[cell]);
      const kelvinPerWatt = (dt * air.gravity) / (air.heatCapacity * surfacePressure[cell]);
      for (let k = 0, at = workingRow(layout) + i; k <= lowest; k++, at += longitudeCount) {
        const trapped: Real = k === lowest ? extra - escaping : 0;
        temperature[at] += kelvinPerWatt * levels.perThickness[k] * (solution.absorbed[at + shift] + trapped);
        unexplained += solution.absorbed[at + shift];
      }
      const limit = roundingLimit * (solution.sunlight[cell] + solution.surfaceEmission[cell]);
      radiationRounding[cell] += abs(unexplained) <= limit ? unexplained : 0;
      fluxes.shortwave_down[cell] += solution.shortwaveDown[cell];
      fluxes.shortwave_direct[cell] += direct;
      fluxes.shortwave_up[cell] += reflected;
      fluxes.longwave_down[cell] += solution.longwaveDown[cell];
      fluxes.longwave_up[cell] += emission;
      fluxes.toa_shortwave_down[cell] += solution.sunlight[cell];
      fluxes.toa_shortwave_up[cell] += solution.skyReflection[cell] + reflected;
      fluxes.toa_longwave_up[cell] += solution.outgoing[cell] + escaping;
    }
  },
);
