import { zonalTemperature } from "../../components/atmosphere/initial-state.js";
import { MOIST_ATMOSPHERE_KEYS, moistAtmosphere } from "../wiring/atmosphere.js";
import { defineMode } from "../wiring/mode.js";
import { OCEAN_KEYS, SLAB_KEYS, slabOcean } from "../wiring/surfaces.js";

/** A slab ocean everywhere. */
export const slabplanetAqua = defineMode({
  name: "slabplanet_aqua",
  keys: { ...MOIST_ATMOSPHERE_KEYS, ...OCEAN_KEYS, ...SLAB_KEYS },
  columnSurface: "ocean",
  wire: (context) => ({
    atmos: () => moistAtmosphere(context, false),
    ocean: (own) => slabOcean(own, context, zonalTemperature(own)),
  }),
});
