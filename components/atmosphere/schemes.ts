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
): Scheme[] {
  const isSelected = ({ selectedBy = {} }: Scheme): boolean =>
    Object.entries(selectedBy).every(([key, values]) => values.some((value) => value === settings[key]));
  const names = new Set([...builtIn.map(({ name }) => name), ...Object.keys(own)]);
  return [...names].flatMap((name) =>
    Object.hasOwn(own, name)
      ? userScheme(name, own[name])
      : builtIn.filter((scheme) => scheme.name === name && isSelected(scheme)),
  );
}
