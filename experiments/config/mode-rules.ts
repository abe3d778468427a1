// What follows from a run's mode: its defaults, the keys that it reads, and its title.
import { COLUMN_LEVELS, type ConfigKey, EARTH_LIKE, notesOn, type RunSettings, runSchema } from "./schema.js";

/** Fills in the choices whose defaults follow from the mode. */
export function withModeDefaults(settings: RunSettings, hasLevels: boolean): RunSettings {
  if (settings.domain_type === "column") {
    const surface =
      settings.mode_name === "slabplanet_terra"
        ? "land"
        : settings.mode_name.startsWith("slab")
          ? "ocean"
          : "prescribed_fluxes";
    return {
      ...settings,
      levels: hasLevels ? settings.levels : COLUMN_LEVELS,
      scm_surface_type: settings.scm_surface_type ?? surface,
    };
  }
  const rad = settings.rad ?? (EARTH_LIKE.includes(settings.mode_name) ? "allsky" : "gray");
  const isFull = rad !== "gray";
  return {
    ...settings,
    rad,
    convection: settings.convection ?? (isFull ? "entraining" : "betts_miller"),
    rain_evaporation: settings.rain_evaporation ?? isFull,
    orographic_drag: settings.orographic_drag ?? (isFull && settings.mode_name !== "slabplanet_aqua"),
    rayleigh_sponge: settings.rayleigh_sponge ?? isFull,
    qflux: settings.qflux ?? (settings.mode_name === "slabplanet_ice" || settings.qflux_file !== undefined),
  };
}

function whyColumnIgnores(
  { scm_surface_type: surface = "prescribed_fluxes" }: RunSettings,
  key: ConfigKey,
): string | undefined {
  const { modes, surfaces } = notesOn(runSchema.shape[key]);
  const ofSurface = {
    dt_land: surface === "land",
    dt_ocean: surface === "ocean",
    universal_functions: surface !== "prescribed_fluxes",
  };
  if (surfaces || key in ofSurface)
    return surfaces?.includes(surface) || ofSurface[key as keyof typeof ofSurface]
      ? undefined
      : `with scm_surface_type = "${surface}"`;
  return modes || key === "truncation" || key === "FLOAT_TYPE" ? "in a column" : undefined;
}

/** Why the run does not read a key, such as `in mode held_suarez`; nothing if it does. */
export function whyUnread(settings: RunSettings, key: ConfigKey): string | undefined {
  if (settings.domain_type === "column") return whyColumnIgnores(settings, key);
  if (notesOn(runSchema.shape[key]).isColumn) return 'without domain_type = "column"';
  if (notesOn(runSchema.shape[key]).modes?.includes(settings.mode_name) === false)
    return `in mode ${settings.mode_name}`;
  if (key.startsWith("co2") && settings.rad === "gray") return 'with rad = "gray"';
  if (key.startsWith("qflux") && !settings.evolving_ocean && settings.mode_name !== "slabplanet_ice")
    return "without evolving_ocean";
  return key.startsWith("qflux_") && !settings.qflux ? "without qflux" : undefined;
}

/** Such as `amip at T31 L8`. */
export function runTitle({ domain_type, mode_name, truncation, levels, z_max }: RunSettings): string {
  return domain_type === "column"
    ? `A column of ${levels} layers, ${z_max} m high`
    : `${mode_name} at T${truncation} L${levels}`;
}
