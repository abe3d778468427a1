import { choice, defaulted, list, number, optional, profile } from "../../src/io/config-values.js";

const SURFACES = ["prescribed_fluxes", "prescribed_temperature", "ocean", "land"] as const;
export type ColumnSurface = (typeof SURFACES)[number];

const inColumn = { isColumn: true };
const over = (...surfaces: ColumnSurface[]): object => ({ ...inColumn, surfaces });
const modelled = over("prescribed_temperature", "ocean", "land");

/** The keys of a single column. */
export const columnShape = {
  column_latlon: defaulted(
    list(number(-360, 360), "[latitude, longitude]", 2),
    [0, 0],
    "Where it stands, in degrees.",
    inColumn,
  ),
  z_max: defaulted(number(50, 15000), 3000, "The height of its top, m.", inColumn),
  scm_surface_type: optional(
    choice(SURFACES),
    "What lies beneath. By default ocean in the slab modes, land in slabplanet_terra, and else prescribed_fluxes.",
    inColumn,
  ),
  surface_pressure: defaulted(number(40000, 120000), 100000, "Pa.", inColumn),
  initial_thetal: defaulted(
    profile("m", 150, 600, "K"),
    [
      [0, 300],
      [3000, 310],
    ],
    "Liquid-water potential temperature, K.",
    inColumn,
  ),
  initial_qt: defaulted(profile("m", 0, 0.06, "kg/kg"), 0, "Total water, kg/kg.", inColumn),
  initial_u: defaulted(profile("m", -150, 150, "m/s"), 0, "Eastward wind, m/s.", inColumn),
  initial_v: defaulted(profile("m", -150, 150, "m/s"), 0, "Northward wind, m/s.", inColumn),
  initial_tke: defaulted(profile("m", 0, 100, "m2 s-2"), 0, "Turbulent kinetic energy, m2 s-2.", inColumn),
  coriolis_parameter: optional(number(-0.001, 0.001), "s-1. By default, that of the latitude.", inColumn),
  geostrophic_u: optional(profile("m", -150, 150, "m/s"), "m/s. By default, initial_u.", inColumn),
  geostrophic_v: optional(profile("m", -150, 150, "m/s"), "m/s. By default, initial_v.", inColumn),
  subsidence: defaulted(
    profile("m", -0.3, 0.3, "m/s"),
    0,
    "The large-scale vertical velocity, m/s; negative where air sinks.",
    inColumn,
  ),
  thetal_tendency: defaulted(profile("m", -0.005, 0.005, "K/s"), 0, "From radiation and advection, K/s.", inColumn),
  qt_tendency: defaulted(profile("m", -1e-5, 1e-5, "kg/kg/s"), 0, "From advection, kg/kg/s.", inColumn),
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
