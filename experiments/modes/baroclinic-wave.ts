import { baroclinicWave as jets } from "../../components/atmosphere/baroclinic-wave.js";
import { atmosphere, SPECTRAL_KEYS } from "../wiring/atmosphere.js";
import { defineMode } from "../wiring/mode.js";

/** The dynamics alone, from the jets of Jablonowski and Williamson (2006). */
export const baroclinicWave = defineMode({
  name: "baroclinic_wave",
  keys: SPECTRAL_KEYS,
  wire: (context) => ({ atmos: () => atmosphere(context, { ...jets(context), isMoist: false }) }),
});
