import { zonalTemperature } from "../../components/atmosphere/initial-state.js";
import type { Mode } from "./mode.js";
import { moistAtmosphere, slabOcean } from "./parts.js";

/** A slab ocean everywhere. */
export const slabplanetAqua: Mode = (context) => ({
  atmos: () => moistAtmosphere(context),
  ocean: () => slabOcean(context, context.grid.newField(1), zonalTemperature(context)),
});
