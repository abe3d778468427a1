import { moistAtmosphere } from "../wiring/atmosphere.js";
import { defineMode } from "../wiring/mode.js";
import { atStart, continents, EARTH_KEYS, SLAB_KEYS, slabOcean } from "../wiring/surfaces.js";

/** The Earth's continents in a slab ocean, which starts at the observed temperature for the date. */
export const slabplanet = defineMode({
  name: "slabplanet",
  keys: { ...EARTH_KEYS, ...SLAB_KEYS },
  columnSurface: "ocean",
  wire(context) {
    const { earth } = context;
    return {
      landFraction: earth.landFraction(),
      atmos: () => moistAtmosphere(context, true),
      land: (own) => continents(own, earth),
      ocean: (own) => slabOcean(own, context, atStart(own, earth.seaTemperature(own.grid, own.seaFraction, true))),
    };
  },
});
