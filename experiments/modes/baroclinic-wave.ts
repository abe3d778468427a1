import { baroclinicWave as jets } from "../../components/atmosphere/baroclinic-wave.js";
import type { Mode } from "./mode.js";
import { atmosphere } from "./parts.js";
import { withUserSchemes } from "./physics.js";

/** The dynamics alone, from the jets of Jablonowski and Williamson (2006). */
export const baroclinicWave: Mode = (context) => ({
  atmos: () =>
    atmosphere(context, { ...jets(context), isMoist: false, schemes: withUserSchemes({}, context.userSchemes) }),
});
