import { restingAtmosphere } from "../../components/atmosphere/initial-state.js";
import { heldSuarezForcing } from "../../components/atmosphere/physics/held-suarez.js";
import { atmosphere, SEED_KEYS, SPECTRAL_KEYS } from "../wiring/atmosphere.js";
import { defineMode } from "../wiring/mode.js";

/** A dry atmosphere alone, relaxed to a zonal temperature. */
export const heldSuarez = defineMode({
  name: "held_suarez",
  keys: { ...SPECTRAL_KEYS, ...SEED_KEYS },
  wire: (context) => ({
    atmos: () =>
      atmosphere(context, { isMoist: false, initialState: restingAtmosphere(context, context.settings.seed, false) }, [
        heldSuarezForcing,
      ]),
  }),
});
