import type { z } from "zod";
import { ColumnAtmosphere } from "../../components/column/column-atmosphere.js";
import { valueAt } from "../../components/column/column-grid.js";
import { BucketLand } from "../../components/land/bucket-land.js";
import { PrescribedGround } from "../../components/land/prescribed-ground.js";
import { SlabOcean } from "../../components/ocean/slab-ocean.js";
import { LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { RADIANS_PER_DEGREE } from "../../src/grids/sphere.js";
import type { CheckedSettings, KeyRules, SettingsOf } from "../../src/io/config-keys.js";
import { notesOn, withNotes } from "../../src/io/config-keys.js";
import { choice, defaulted, list, number, optional, profile } from "../../src/io/config-values.js";
import { SPECTRAL_KEYS, SURFACE_FLUX_KEYS } from "../wiring/atmosphere.js";
import type { ColumnSurface, ModeContext, Wiring } from "../wiring/mode.js";
import { COLUMN_SURFACES, defineMode } from "../wiring/mode.js";
import { LAND_KEYS, OCEAN_KEYS } from "../wiring/surfaces.js";

const over = (...surfaces: ColumnSurface[]): KeyRules<{ scm_surface_type: ColumnSurface }> => ({
  unread: ({ scm_surface_type: surface }) => !surfaces.includes(surface) && `with scm_surface_type = "${surface}"`,
});
const modelled = over("prescribed_temperature", "ocean", "land");

const KEYS = {
  levels: SPECTRAL_KEYS.levels,
  dt_land: withNotes(LAND_KEYS.dt_land, over("land")),
  dt_ocean: withNotes(OCEAN_KEYS.dt_ocean, over("ocean")),
  universal_functions: withNotes(SURFACE_FLUX_KEYS.universal_functions, modelled),
  column_latlon: defaulted(list(number(-360, 360), "[latitude, longitude]", 2), [0, 0], "Where it stands, in degrees."),
  z_max: defaulted(number(50, 15000), 3000, "The height of its top, m."),
  scm_surface_type: optional(choice(COLUMN_SURFACES), "What lies beneath. By default, as mode_name has it."),
  surface_pressure: defaulted(number(40000, 120000), 100000, "Pa."),
  initial_thetal: defaulted(
    profile("m", 150, 600, "K"),
    [
      [0, 300],
      [3000, 310],
    ],
    "Liquid-water potential temperature, K.",
  ),
  initial_qt: defaulted(profile("m", 0, 0.06, "kg/kg"), 0, "Total water, kg/kg."),
  initial_u: defaulted(profile("m", -150, 150, "m/s"), 0, "Eastward wind, m/s."),
  initial_v: defaulted(profile("m", -150, 150, "m/s"), 0, "Northward wind, m/s."),
  initial_tke: defaulted(profile("m", 0, 100, "m2 s-2"), 0, "Turbulent kinetic energy, m2 s-2."),
  coriolis_parameter: optional(number(-0.001, 0.001), "s-1. By default, that of the latitude."),
  geostrophic_u: optional(profile("m", -150, 150, "m/s"), "m/s. By default, initial_u."),
  geostrophic_v: optional(profile("m", -150, 150, "m/s"), "m/s. By default, initial_v."),
  subsidence: defaulted(
    profile("m", -0.3, 0.3, "m/s"),
    0,
    "The large-scale vertical velocity, m/s; negative where air sinks.",
  ),
  thetal_tendency: defaulted(profile("m", -0.005, 0.005, "K/s"), 0, "From radiation and advection, K/s."),
  qt_tendency: defaulted(profile("m", -1e-5, 1e-5, "kg/kg/s"), 0, "From advection, kg/kg/s."),
  surface_heat_flux: defaulted(profile("s", -1, 1, "K m/s"), 0, "Upward, K m/s.", over("prescribed_fluxes")),
  surface_moisture_flux: defaulted(
    profile("s", 0, 0.001, "kg/kg m/s"),
    0,
    "Upward, kg/kg m/s.",
    over("prescribed_fluxes"),
  ),
  friction_velocity: defaulted(profile("s", 0, 5, "m/s"), 0, "m/s.", over("prescribed_fluxes")),
  surface_temperature: defaulted(profile("s", 150, 400, "K"), 300, "K. An ocean or land only starts at it.", modelled),
  roughness_length: defaulted(number(1e-6, 5), 0.1, "m.", over("prescribed_temperature")),
  surface_wetness: defaulted(
    number(0, 1),
    0,
    "Evaporation as a share of that from open water.",
    over("prescribed_temperature"),
  ),
  shortwave_down: defaulted(
    profile("s", 0, 1500, "W m-2"),
    200,
    "Sunlight at the surface, W m-2.",
    over("ocean", "land"),
  ),
  longwave_down: defaulted(
    profile("s", 0, 1000, "W m-2"),
    400,
    "Longwave radiation at the surface, W m-2.",
    over("ocean", "land"),
  ),
};

/** A series in time that ends within this many seconds was surely written in hours. */
const SHORTEST_SERIES = 120;

/** One cell, which stands for the whole planet in the budgets. */
export function columnCell(config: CheckedSettings<SettingsOf<typeof KEYS>>): LatLonGrid {
  const [latitude, longitude, ...more] = config.settings.column_latlon;
  if (more.length > 0 || Math.abs(latitude) > 90)
    config.refuse("column_latlon", "it is not a place. Give [latitude, longitude], with the latitude from -90 to 90.");
  return new LatLonGrid(
    { centres: Float64Array.of(latitude), edges: Float64Array.of(-90, 90) },
    { centres: Float64Array.of(longitude), edges: Float64Array.of(longitude - 180, longitude + 180) },
  );
}

function surfaceOf({ settings, grid }: ModeContext<typeof KEYS>): Wiring {
  const temperatureAt = (t: number): number => valueAt(settings.surface_temperature, t);
  const [temperature, whole] = [grid.newField(temperatureAt(0)), grid.newField(1)];
  const surfaces = {
    prescribed_fluxes: {},
    prescribed_temperature: {
      landFraction: whole,
      land: (own) =>
        new PrescribedGround(own, {
          temperature: temperatureAt,
          roughness: settings.roughness_length,
          evaporationEfficiency: settings.surface_wetness,
        }),
    },
    ocean: { ocean: (own) => new SlabOcean(own, { seaFraction: whole, temperature, dt: own.dt }) },
    land: {
      landFraction: whole,
      land: (own) =>
        new BucketLand(own, {
          areaFraction: whole,
          iceSheetFraction: grid.newField(),
          temperature,
          drains: true,
          dt: own.dt,
        }),
    },
  } satisfies Record<string, Wiring>;
  return surfaces[settings.scm_surface_type ?? "prescribed_fluxes"];
}

/** A single column, over prescribed fluxes or a surface. `domain_type` selects it, in place of the mode that is named. */
export const column = defineMode({
  name: "column",
  keys: KEYS,
  defaults: { levels: 60 },
  check(config) {
    const { settings } = config;
    for (const [key, type] of Object.entries(KEYS) as [keyof typeof KEYS, z.ZodType][]) {
      const [, axis] = /\[(height|time) in/.exec(notesOn(type).kind) ?? [];
      const points = axis ? ((settings[key] ?? []) as number[][]) : [];
      const end = points.length > 1 ? points[points.length - 1][0] : Number.POSITIVE_INFINITY;
      if (axis === "height" && end < settings.z_max / settings.levels / 2)
        config.refuse(key, `it ends at ${end} m, beneath the lowest level. Give the heights in m.`);
      if (axis === "time" && end < SHORTEST_SERIES)
        config.refuse(key, `it ends after ${end} s. Give the times in seconds.`);
    }
  },
  wire(context) {
    const { settings: s, parameters } = context;
    const coriolis = (): number =>
      2 *
      parameters.numbers({ angular_velocity_planet_rotation: "rate" }, "column").rate *
      Math.sin(s.column_latlon[0] * RADIANS_PER_DEGREE);
    return {
      ...surfaceOf(context),
      atmos: (own) =>
        new ColumnAtmosphere(own, {
          levels: s.levels,
          top: s.z_max,
          dt: own.dt,
          surfacePressure: s.surface_pressure,
          initial: { thetal: s.initial_thetal, qt: s.initial_qt, u: s.initial_u, v: s.initial_v, tke: s.initial_tke },
          forcing: {
            coriolis: s.coriolis_parameter ?? coriolis(),
            geostrophicU: s.geostrophic_u ?? s.initial_u,
            geostrophicV: s.geostrophic_v ?? s.initial_v,
            subsidence: s.subsidence,
            thetalTendency: s.thetal_tendency,
            qtTendency: s.qt_tendency,
          },
          fluxes:
            s.scm_surface_type === "prescribed_fluxes"
              ? { heat: s.surface_heat_flux, moisture: s.surface_moisture_flux, frictionVelocity: s.friction_velocity }
              : undefined,
          radiation: { shortwave: s.shortwave_down, longwave: s.longwave_down },
        }),
    };
  },
});
