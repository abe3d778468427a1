import { type ColumnScheme, columnScheme } from "../../components/atmosphere/physics/column-scheme.js";
import type { SchemeFactory } from "../../components/atmosphere/physics/columns.js";
import { bandRadiation } from "../../components/atmosphere/physics/radiation/band-radiation.js";
import { heldRadiation } from "../../components/atmosphere/physics/radiation/held-radiation.js";
import * as schemes from "../../components/atmosphere/schemes.js";
import { InputError } from "../../src/errors.js";
import type { Field } from "../../src/grids/grid.js";
import type { ModeContext } from "./mode.js";

/** A user's schemes by name. One with a built-in scheme's name takes its place, and the others act last. */
export type UserSchemes = Readonly<Record<string, ColumnScheme>>;

/** The schemes in order. A mode's own are built only if they are switched on and not replaced. */
export function withUserSchemes(builtIn: Record<string, SchemeFactory | false>, own: UserSchemes): SchemeFactory[] {
  const users = Object.entries(own).map(([name, apply]): [string, SchemeFactory] => {
    if (typeof apply !== "function")
      throw new InputError(`schemes: ${name} is not a function. Give one that takes a column.`);
    return [name, columnScheme(name, apply)];
  });
  return Object.values({ ...builtIn, ...Object.fromEntries(users) }).filter((factory) => factory !== false);
}

/** Radiation comes last, so that its clouds see the humidity and the rain that this step has left. */
export function moistPhysics(
  { settings, steps, userSchemes }: ModeContext,
  terrainRoughness: () => Field,
): SchemeFactory[] {
  const { rad, convection, rain_evaporation: evaporates = false } = settings;
  const transfer = rad === "gray" ? schemes.greyRadiation : bandRadiation(rad === "allsky");
  return withUserSchemes(
    {
      humidity_filling: schemes.humidityFilling,
      boundary_layer: settings.boundary_layer === "none" ? schemes.surfaceFluxesOnly : schemes.boundaryLayerMixing,
      orographic_drag: settings.orographic_drag === true && schemes.orographicDrag(terrainRoughness),
      sponge: settings.rayleigh_sponge === true && schemes.sponge,
      convection:
        convection !== "none" &&
        (convection === "entraining" ? schemes.entrainingConvection(evaporates) : schemes.bettsMillerConvection),
      cumulus_friction: convection === "entraining" && schemes.cumulusFriction,
      condensation: schemes.largeScaleCondensation(evaporates),
      radiation: heldRadiation(transfer, { interval: steps.dt_rad, hasDailyCycle: settings.diurnal_cycle }),
    },
    userSchemes,
  );
}
