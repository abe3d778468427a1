import { restingAtmosphere } from "../../components/atmosphere/initial-state.js";
import { heldSuarezForcing } from "../../components/atmosphere/schemes.js";
import type { Mode } from "./mode.js";
import { atmosphere } from "./parts.js";
import { withUserSchemes } from "./physics.js";

/** A dry atmosphere alone, relaxed to a zonal temperature. */
export const heldSuarez: Mode = (context) => ({
  atmos: () =>
    atmosphere(context, {
      isMoist: false,
      initialState: restingAtmosphere(context, context.settings.seed, false),
      schemes: withUserSchemes({ held_suarez: heldSuarezForcing }, context.userSchemes),
    }),
});
