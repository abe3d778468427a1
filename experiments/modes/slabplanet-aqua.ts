import { zonalTemperature } from "../../components/atmosphere/initial-state.js";
import type { Mode } from "./mode.js";
import { moistAtmosphere, slabOcean } from "./parts.js";

/** A slab ocean everywhere. */
export const slabplanetAqua: Mode = (context) => ({
  atmos: () => moistAtmosphere(context, false),
  ocean: (own) => slabOcean(own, context, zonalTemperature(own)),
});
