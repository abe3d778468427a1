import type { Mode } from "./mode.js";
import { atStart, continents, moistAtmosphere, slabOcean } from "./parts.js";

/** The Earth's continents in a slab ocean, which starts at the observed temperature for the date. */
export const slabplanet: Mode = (context) => {
  const { earth } = context;
  return {
    landFraction: earth.landFraction(),
    atmos: () => moistAtmosphere(context, true),
    land: (own) => continents(own, earth),
    ocean: (own) => slabOcean(own, context, atStart(own, earth.seaTemperature(own.grid, own.seaFraction, true))),
  };
};
