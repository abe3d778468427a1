export interface FieldDefinition {
  readonly units: string;
  readonly description: string;
  /** The direction in which a flux counts as positive. */
  readonly positive?: "up" | "down";
}

const state = (units: string, description: string): FieldDefinition => ({ units, description });
const upward = (units: string, description: string): FieldDefinition => ({ units, description, positive: "up" });
const downward = (units: string, description: string): FieldDefinition => ({ units, description, positive: "down" });

/** Every field that components exchange. A flux is a mean over the step, per unit area of its own surface. */
export const FIELD_DEFINITIONS = {
  // From the atmosphere, before its step
  air_temperature: state("K", "Air temperature at the lowest level"),
  air_humidity: state("kg kg-1", "Specific humidity at the lowest level"),
  air_density: state("kg m-3", "Air density at the surface"),
  u_int: state("m s-1", "Eastward wind at the lowest level"),
  v_int: state("m s-1", "Northward wind at the lowest level"),
  height_int: state("m", "Height of the lowest level above sea level"),
  height_sfc: state("m", "Height of the surface above sea level"),
  surface_pressure: state("Pa", "Surface pressure"),
  air_response_mass: state("kg m-2", "Mass of air that a surface flux reaches within a step"),
  cos_zenith: state("1", "Cosine of the sun's zenith angle, weighted by sunlight"),
  co2: state("ppm", "Carbon dioxide"),

  // From the atmosphere, after its step
  liquid_precipitation: downward("kg m-2 s-1", "Rain"),
  snow_precipitation: downward("kg m-2 s-1", "Snow"),
  shortwave_down: downward("W m-2", "Sunlight that reaches the surface"),
  shortwave_direct: downward("W m-2", "The part of that which comes straight from the sun"),
  longwave_down: downward("W m-2", "Longwave radiation that reaches the surface"),
  radiative_energy_flux_toa: upward("W m-2", "Net radiation at the top of the atmosphere"),

  // From the surfaces
  area_fraction: state("1", "Share of the cell that the surface covers"),
  surface_temperature: state("K", "Surface temperature"),
  surface_humidity: state("kg kg-1", "Specific humidity of saturated air at the surface"),
  surface_albedo: state("1", "Surface albedo for diffuse light"),
  surface_direct_albedo: state("1", "Surface albedo for direct light; by default, the same"),
  surface_emissivity: state("1", "Longwave emissivity of the surface"),
  roughness_momentum: state("m", "Roughness length for momentum"),
  roughness_buoyancy: state("m", "Roughness length for heat and moisture"),
  beta: state("1", "Evaporation as a share of that from a wet surface"),
  surface_heat_capacity: state("J m-2 K-1", "Heat capacity of the layer that has the surface temperature"),
  ground_heat_flux: downward("W m-2", "Heat conducted away beneath that layer"),
  runoff: state("kg m-2 s-1", "Water that leaves the land"),
  sea_heat_excess: state("J m-2", "The sea's heat above its freezing point, per unit area of the whole cell"),
  sea_heat_flux: downward("W m-2", "Heat from the ice into the sea, per unit area of the whole cell"),
  sea_water_flux: downward("kg m-2 s-1", "Water from the ice into the sea, per unit area of the whole cell"),

  // From the coupler
  turbulent_energy_flux: upward("W m-2", "Sensible plus latent heat flux"),
  turbulent_moisture_flux: upward("kg m-2 s-1", "Evaporation"),
  momentum_flux_u: upward("Pa", "Flux of eastward momentum"),
  momentum_flux_v: upward("Pa", "Flux of northward momentum"),
  radiative_energy_flux_sfc: upward("W m-2", "Net radiation at the surface"),
  river_inflow: downward("kg m-2 s-1", "Runoff and meltwater that enter the sea, per unit area of the whole cell"),
  air_temperature_2m: state("K", "Air temperature at 2 m"),
  u_10m: state("m s-1", "Eastward wind at 10 m"),
  v_10m: state("m s-1", "Northward wind at 10 m"),
} satisfies Record<string, FieldDefinition>;

export type StandardFieldName = keyof typeof FIELD_DEFINITIONS;

/**
 * Name a field of your own here, so that it compiles and a misspelling does not:
 *
 *     declare module "terrella/components" { interface CustomFields { dust_flux: true } }
 */
// biome-ignore lint/suspicious/noEmptyInterface: users extend it by declaration merging
export interface CustomFields {}

export type FieldName = StandardFieldName | keyof CustomFields;

/** What an atmosphere must provide when there is a surface beneath it. */
export const AIR_STATE = [
  "air_temperature",
  "air_humidity",
  "air_density",
  "u_int",
  "v_int",
  "height_int",
  "height_sfc",
  "surface_pressure",
] as const;
export const AIR_FLUXES = [
  "liquid_precipitation",
  "snow_precipitation",
  "shortwave_down",
  "longwave_down",
  "radiative_energy_flux_toa",
] as const;

const TURBULENT_FLUXES = [
  "turbulent_energy_flux",
  "turbulent_moisture_flux",
  "momentum_flux_u",
  "momentum_flux_v",
] as const;

/** What the coupler hands to the atmosphere, combined over the surfaces. */
export const ATMOSPHERE_INPUTS = [
  "surface_temperature",
  "surface_albedo",
  "surface_direct_albedo",
  "surface_emissivity",
  ...TURBULENT_FLUXES,
] as const;

/** The fluxes that the coupler hands to each surface. */
export const SURFACE_FLUXES = [
  "radiative_energy_flux_sfc",
  "turbulent_energy_flux",
  "turbulent_moisture_flux",
  "liquid_precipitation",
  "snow_precipitation",
] as const;
export type SurfaceFluxName = (typeof SURFACE_FLUXES)[number];

/** What describes a step once the atmosphere has made it. A surface that takes one gets it with its fluxes. */
export const STEP_FIELDS = [
  "momentum_flux_u",
  "momentum_flux_v",
  "shortwave_down",
  "shortwave_direct",
  "longwave_down",
  "radiative_energy_flux_toa",
  "air_temperature_2m",
  "u_10m",
  "v_10m",
] as const;
export type StepFieldName = (typeof STEP_FIELDS)[number];

/** These are per unit area of the whole cell, and the other fields of surfaces per unit of the surface's own. */
export const PER_CELL_FIELDS: readonly FieldName[] = [
  "area_fraction",
  "river_inflow",
  "sea_heat_excess",
  "sea_heat_flux",
  "sea_water_flux",
];
