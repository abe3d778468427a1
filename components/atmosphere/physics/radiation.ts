import type { AtmosphereContext } from "../../../src/coupler/model-context.js";
import { RADIANS_PER_DEGREE } from "../../../src/grids/sphere.js";
import { applyRadiation, type HeldRadiation } from "../../../src/kernels/physics/held-radiation.js";
import type { SchemeFactory } from "./columns.js";
import { dailyInsolation, keplerOrbit } from "./orbit.js";

/** Gives a function that solves the radiative transfer in one row of columns, and fills that row of the solution. */
export type RadiativeTransfer = (context: AtmosphereContext, held: HeldRadiation) => (row: number) => void;

const SOLUTION_FIELDS = [
  "sunlight",
  "shortwaveDown",
  "longwaveDown",
  "surfaceEmission",
  "transmissivity",
  "shortwaveAbsorbed",
  "outgoing",
] as const;

/** Solves the transfer once per `interval` seconds, under the sun of the interval's middle, and holds the result. */
export function heldRadiation(transfer: RadiativeTransfer, interval: number): SchemeFactory {
  return (context, columns) => {
    const { grid, memory, parameters, timeline } = context;
    const sunAt = keplerOrbit(parameters);
    const solution = {
      ...memory.allocateEach(SOLUTION_FIELDS, grid.size),
      absorbed: memory.allocate(columns.temperature.length),
    };
    const solve = transfer(context, { columns, solution });
    const apply = memory.bind(applyRadiation, { columns, solution });
    /** The number of the interval whose solution is held, counting from 1; zero before the first. */
    const heldInterval = new Float64Array(1);
    let isDue = false;
    return {
      name: "radiation",
      cache: { ...solution, heldInterval },
      prepare(time) {
        const number = Math.floor(time / interval) + 1;
        isDue = number !== heldInterval[0];
        if (!isDue) return;
        heldInterval[0] = number;
        const sun = sunAt(timeline.yearFraction((number - 0.5) * interval));
        grid.latitude.centres.forEach((latitude, row) => {
          solution.sunlight.fill(
            dailyInsolation(sun, latitude * RADIANS_PER_DEGREE),
            row * grid.columns,
            (row + 1) * grid.columns,
          );
        });
      },
      applyRow(row) {
        if (isDue) solve(row);
        apply(row);
      },
    };
  };
}
