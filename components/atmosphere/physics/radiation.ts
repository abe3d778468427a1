import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import { RADIANS_PER_DEGREE } from "../../../src/grids/sphere.js";
import { applyRadiation, type HeldRadiation } from "../../../src/kernels/physics/held-radiation.js";
import { SECONDS_PER_DAY } from "../../../src/time/calendar.js";
import type { SchemeFactory } from "./columns.js";
import { keplerOrbit, meanSunlight } from "./orbit.js";

/** Fills one row of the solution at a time. One that has CO2 also gives clear-sky fluxes and cloud cover. */
export type RadiativeTransfer = (
  context: AtmosphereContext,
  held: HeldRadiation,
) => { solveRow(row: number): void; setCo2?(ppm: number): void };

export interface RadiationOptions {
  /** Seconds between solutions. */
  readonly interval: number;
  /** Whether the sun rises and sets, or gives its daily mean. */
  readonly hasDailyCycle?: boolean;
}

const SOLUTION_FIELDS = [
  "sunlight",
  "cosZenith",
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

/** Solves the transfer once per interval, under that interval's mean sunlight, and holds the result. */
export function heldRadiation(
  transfer: RadiativeTransfer,
  { interval, hasDailyCycle }: RadiationOptions,
): SchemeFactory {
  return (context, columns) => {
    const { grid, memory, parameters, timeline } = context;
    const sunAt = keplerOrbit(parameters);
    const solution = {
      ...memory.allocateEach(SOLUTION_FIELDS, grid.size),
      absorbed: memory.allocate(grid.rows * columns.layout.rowStride),
    };
    const { solveRow, setCo2 } = transfer(context, { columns, solution });
    const apply = memory.bind(applyRadiation, { columns, solution });
    /** The number of the interval whose solution is held, counting from 1; zero before the first. */
    const heldInterval = new Float64Array(1);
    let isDue = false;

    function placeSun(start: number): void {
      const sun = sunAt(timeline.yearFraction(start + interval / 2));
      const turn = (2 * Math.PI) / SECONDS_PER_DAY;
      const greenwich = turn * timeline.dateAt(start).second - Math.PI;
      const run = hasDailyCycle ? 1 : grid.columns;
      for (let cell = 0; cell < grid.size; cell += run) {
        const from = hasDailyCycle ? greenwich + grid.longitudeOf(cell) * RADIANS_PER_DEGREE : -Math.PI;
        const { flux, cosine } = meanSunlight(
          sun,
          grid.latitudeOf(cell) * RADIANS_PER_DEGREE,
          from,
          turn * (hasDailyCycle ? interval : SECONDS_PER_DAY),
        );
        solution.sunlight.fill(flux, cell, cell + run);
        solution.cosZenith.fill(cosine, cell, cell + run);
      }
    }

    return {
      name: "radiation",
      cache: { ...solution, heldInterval },
      radiation: { solution, hasGases: setCo2 !== undefined },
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
  };
}
