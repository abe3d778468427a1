import type { Warn } from "../../src/errors.js";
import { InputError } from "../../src/errors.js";
import { didYouMean } from "../../src/suggest.js";
import { kProfileMixing } from "./physics/boundary-layer/k-profile.js";
import { surfaceFluxesOnly } from "./physics/boundary-layer/surface-fluxes-only.js";
import { largeScaleCondensation } from "./physics/clouds/condensation.js";
import { bettsMillerConvection, entrainingConvection } from "./physics/convection/betts-miller.js";
import { cumulusFriction } from "./physics/convection/cumulus-friction.js";
import { orographicDrag } from "./physics/drag/orographic-drag.js";
import { sponge } from "./physics/drag/sponge.js";
import { humidityFilling } from "./physics/humidity-filling.js";
import { bandRadiation } from "./physics/radiation/band-radiation.js";
import { greyRadiation } from "./physics/radiation/grey-radiation.js";
import type { Scheme } from "./physics/scheme.js";
import type { UserSchemes } from "./physics/user-scheme.js";
import { userScheme } from "./physics/user-scheme.js";

/**
 * The schemes of a moist atmosphere, in the order in which they act. Radiation comes last, so that its clouds see the
 * humidity and the rain that this step has left.
 */
export const MOIST_SCHEMES = [
  humidityFilling,
  kProfileMixing,
  surfaceFluxesOnly,
  orographicDrag,
  sponge,
  entrainingConvection,
  bettsMillerConvection,
  cumulusFriction,
  largeScaleCondensation,
  bandRadiation,
  greyRadiation,
] as const;

/** Those that the settings select. A user's scheme takes the place of its namesakes, and one that has none acts last. */
export function selectSchemes(
  builtIn: readonly Scheme[],
  settings: Readonly<Record<string, unknown>>,
  own: UserSchemes,
  warn: Warn,
): Scheme[] {
  if (Array.isArray(own) || typeof own !== "object") throw new InputError("schemes: give them by name, as { heater }.");
  const holds = ([key, values]: [string, readonly unknown[]]): boolean => values.includes(settings[key]);
  const isSelected = ({ selectedBy = {}, omittedWith = {} }: Scheme): boolean =>
    Object.entries(selectedBy).every(holds) &&
    !Object.entries(omittedWith).some((rule) => holds(rule) && !Object.hasOwn(own, rule[0]));
  const known = builtIn.map(({ name }) => name);
  return [...new Set([...known, ...Object.keys(own)])].flatMap((name) => {
    if (Object.hasOwn(own, name)) {
      const hint = known.includes(name) ? "" : didYouMean(name, known);
      if (hint) warn(`schemes: "${name}" replaces no built-in scheme, and acts after them all.${hint}`);
      return userScheme(name, own[name]);
    }
    const selected = builtIn.filter((scheme) => scheme.name === name && isSelected(scheme));
    if (selected.length > 1)
      throw new TypeError(`Two schemes named ${name} are selected. Give each its own selectedBy.`);
    return selected;
  });
}
