// The spectral atmosphere as the modes wire it, and the keys that go with it.

import { stretchedLevels } from "../../components/atmosphere/dynamics/sigma-levels.js";
import { restingAtmosphere } from "../../components/atmosphere/initial-state.js";
import type { PhysicsOptions, Scheme } from "../../components/atmosphere/physics/scheme.js";
import { switchedOnUnlessGrey } from "../../components/atmosphere/physics/scheme.js";
import { MOIST_SCHEMES, selectSchemes } from "../../components/atmosphere/schemes.js";
import type { AtmosphereOptions } from "../../components/atmosphere/spectral-atmosphere.js";
import { SpectralAtmosphere } from "../../components/atmosphere/spectral-atmosphere.js";
import { mergeKeys } from "../../src/io/config-keys.js";
import { choice, defaulted, duration, flag, integer, optional } from "../../src/io/config-values.js";
import { FLOAT_TYPES } from "../../src/simd/kernel-memory.js";
import { UNIVERSAL_FUNCTION_NAMES } from "../../src/thermodynamics/universal-functions.js";
import { CO2_KEYS, OROGRAPHY_KEYS } from "../boundary/keys.js";
import type { ModeContext } from "./mode.js";

export const MOST_SIGMA_LEVELS = 30;

export const SPECTRAL_KEYS = {
  truncation: defaulted(integer(21, 85), 31, "The triangular spectral truncation."),
  levels: defaulted(
    integer(5, 1000),
    8,
    `The number of sigma levels, at most ${MOST_SIGMA_LEVELS}; or of a column's layers.`,
  ),
  FLOAT_TYPE: defaulted(
    choice(FLOAT_TYPES),
    "Float32",
    "The type of the transforms, advection, band radiation and surface fluxes.",
  ),
};

export const SEED_KEYS = { seed: defaulted(integer(0, 2 ** 31 - 1), 1, "Seeds the noise in the initial temperature.") };

export const SURFACE_FLUX_KEYS = {
  universal_functions: defaulted(choice(UNIVERSAL_FUNCTION_NAMES), "gryanik", "The Monin-Obukhov stability functions."),
};

/** The values of a key that select one of the schemes. */
const choicesOf = (key: string): string[] => [
  ...new Set(MOIST_SCHEMES.flatMap(({ selectedBy }) => selectedBy?.[key]?.map(String) ?? [])),
];

const SHARED_PHYSICS_KEYS = {
  dt_rad: optional(
    duration(),
    "The time between radiation calls: a multiple of dt_atmos. By default, about 12 hours; with diurnal_cycle, dt_cpl.",
  ),
  rad: optional(
    choice(choicesOf("rad"), { grey: "gray", allskywithclear: "allsky" }),
    "Radiation: bands with clouds, without them, or grey. By default gray.",
    { derive: () => "gray" },
  ),
  ...CO2_KEYS,
  diurnal_cycle: defaulted(flag(), false, "Whether the sun rises and sets, or gives its daily mean."),
  convection: optional(
    choice([...choicesOf("convection"), "none"]),
    "By default betts_miller with gray radiation, and otherwise entraining.",
    { derive: ({ rad }: { rad?: string }) => (rad === "gray" ? "betts_miller" : "entraining") },
  ),
  boundary_layer: defaulted(
    choice(choicesOf("boundary_layer")),
    "k_profile",
    "With none, surface fluxes go into the lowest layer.",
  ),
  rain_evaporation: switchedOnUnlessGrey("Whether rain and snow evaporate as they fall."),
};
const PHYSICS_KEYS = mergeKeys([{ keys: SHARED_PHYSICS_KEYS }, ...MOIST_SCHEMES]);
for (const { name, selectedBy, omittedWith } of MOIST_SCHEMES) {
  const stray = Object.keys({ ...selectedBy, ...omittedWith }).find((key) => !(key in PHYSICS_KEYS));
  if (stray)
    throw new TypeError(`The scheme ${name} is selected by ${stray}, which is not a key. Declare it under keys.`);
}
const { orographic_drag, ...FLAT_PHYSICS_KEYS } = PHYSICS_KEYS;

export const MOIST_ATMOSPHERE_KEYS = { ...SPECTRAL_KEYS, ...SEED_KEYS, ...SURFACE_FLUX_KEYS, ...FLAT_PHYSICS_KEYS };
export const TERRAIN_KEYS = { ...OROGRAPHY_KEYS, orographic_drag };

export function atmosphere(
  context: ModeContext<typeof SPECTRAL_KEYS>,
  options: Omit<AtmosphereOptions, "truncation" | "levels" | "dt" | "stepsPerPhysics" | "schemes" | "physicsOptions">,
  schemes: readonly Scheme[] = [],
  physics: Partial<PhysicsOptions> = {},
): SpectralAtmosphere {
  const { settings, userSchemes, grid, warn } = context;
  const { dt_atmos: dt, dt_cpl, dt_rad } = context.steps;
  const physicsOptions = {
    settings,
    radiationInterval: dt_rad,
    terrainRoughness: () => grid.newField(),
    warn,
    ...physics,
  };
  return new SpectralAtmosphere(context, {
    ...options,
    truncation: settings.truncation,
    levels: stretchedLevels(settings.levels),
    dt,
    stepsPerPhysics: ([4, 2] as const).find((steps) => dt_cpl % (steps * dt) === 0) ?? 1,
    schemes: selectSchemes(schemes, settings, userSchemes, warn),
    physicsOptions,
  });
}

export function moistAtmosphere(
  context: ModeContext<typeof MOIST_ATMOSPHERE_KEYS>,
  hasTerrain: boolean,
): SpectralAtmosphere {
  const { settings, earth, grid, parameters } = context;
  const options = {
    isMoist: true,
    orography: hasTerrain ? earth.orography(grid) : undefined,
    orographyKept: hasTerrain ? parameters.numbers({ orography_filter_fraction: "kept" }, "dynamics").kept : undefined,
    initialState: restingAtmosphere(context, settings.seed, true),
    co2: settings.rad === "gray" ? undefined : earth.co2(),
  };
  return atmosphere(context, options, MOIST_SCHEMES, {
    hasDiurnalCycle: settings.diurnal_cycle,
    hasRainEvaporation: settings.rain_evaporation,
    hasClouds: settings.rad === "allsky",
    ...(hasTerrain && { terrainRoughness: () => earth.terrainRoughness(grid) }),
  });
}
