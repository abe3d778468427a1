import { monthlyClimatology } from "../../src/time/monthly-climatology.js";
import type { Mode } from "./mode.js";
import { continents, moistAtmosphere, slabOcean } from "./parts.js";

/** The Earth's continents in a slab ocean, which starts at the observed temperature for the date. */
export const slabplanet: Mode = (context) => {
  const { landFraction, seaFraction, orography, seaTemperature } = context.earth();
  const temperature = context.grid.newField();
  monthlyClimatology(seaTemperature, context.timeline)(0, temperature);
  return {
    landFraction,
    atmos: () => moistAtmosphere(context, orography),
    land: () => continents(context),
    ocean: () => slabOcean(context, seaFraction, temperature),
  };
};
