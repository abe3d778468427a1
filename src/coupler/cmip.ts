import type { DiagnosticVariable } from "./variable.js";

/** Units, CF standard name, long name, and the direction in which a flux is positive. */
const CMIP_TABLE = {
  tas: ["K", "air_temperature", "Near-Surface Air Temperature"],
  ts: ["K", "surface_temperature", "Surface Temperature"],
  ps: ["Pa", "surface_air_pressure", "Surface Air Pressure"],
  psl: ["Pa", "air_pressure_at_mean_sea_level", "Sea Level Pressure"],
  orog: ["m", "surface_altitude", "Surface Altitude"],
  pr: ["kg m-2 s-1", "precipitation_flux", "Precipitation"],
  prc: ["kg m-2 s-1", "convective_precipitation_flux", "Convective Precipitation"],
  prsn: ["kg m-2 s-1", "snowfall_flux", "Snowfall Flux"],
  evspsbl: ["kg m-2 s-1", "water_evapotranspiration_flux", "Evaporation Including Sublimation"],
  prw: ["kg m-2", "atmosphere_mass_content_of_water_vapor", "Water Vapor Path"],
  uas: ["m s-1", "eastward_wind", "Eastward Near-Surface Wind"],
  vas: ["m s-1", "northward_wind", "Northward Near-Surface Wind"],
  tauu: ["Pa", "surface_downward_eastward_stress", "Surface Downward Eastward Wind Stress", "down"],
  tauv: ["Pa", "surface_downward_northward_stress", "Surface Downward Northward Wind Stress", "down"],
  hfls: ["W m-2", "surface_upward_latent_heat_flux", "Surface Upward Latent Heat Flux", "up"],
  hfss: ["W m-2", "surface_upward_sensible_heat_flux", "Surface Upward Sensible Heat Flux", "up"],
  rsdt: ["W m-2", "toa_incoming_shortwave_flux", "TOA Incident Shortwave Radiation", "down"],
  rsut: ["W m-2", "toa_outgoing_shortwave_flux", "TOA Outgoing Shortwave Radiation", "up"],
  rlut: ["W m-2", "toa_outgoing_longwave_flux", "TOA Outgoing Longwave Radiation", "up"],
  rsds: ["W m-2", "surface_downwelling_shortwave_flux_in_air", "Surface Downwelling Shortwave Radiation", "down"],
  rsus: ["W m-2", "surface_upwelling_shortwave_flux_in_air", "Surface Upwelling Shortwave Radiation", "up"],
  rlds: ["W m-2", "surface_downwelling_longwave_flux_in_air", "Surface Downwelling Longwave Radiation", "down"],
  rlus: ["W m-2", "surface_upwelling_longwave_flux_in_air", "Surface Upwelling Longwave Radiation", "up"],
  rsutcs: [
    "W m-2",
    "toa_outgoing_shortwave_flux_assuming_clear_sky",
    "TOA Outgoing Clear-Sky Shortwave Radiation",
    "up",
  ],
  rlutcs: ["W m-2", "toa_outgoing_longwave_flux_assuming_clear_sky", "TOA Outgoing Clear-Sky Longwave Radiation", "up"],
  rsdscs: [
    "W m-2",
    "surface_downwelling_shortwave_flux_in_air_assuming_clear_sky",
    "Surface Downwelling Clear-Sky Shortwave Radiation",
    "down",
  ],
  rldscs: [
    "W m-2",
    "surface_downwelling_longwave_flux_in_air_assuming_clear_sky",
    "Surface Downwelling Clear-Sky Longwave Radiation",
    "down",
  ],
  clt: ["%", "cloud_area_fraction", "Total Cloud Cover Percentage"],
  hfds: ["W m-2", "surface_downward_heat_flux_in_sea_water", "Downward Heat Flux at Sea Water Surface", "down"],
  sithick: ["m", "sea_ice_thickness", "Sea-Ice Thickness"],
  ta: ["K", "air_temperature", "Air Temperature"],
  ua: ["m s-1", "eastward_wind", "Eastward Wind"],
  va: ["m s-1", "northward_wind", "Northward Wind"],
  hus: ["1", "specific_humidity", "Specific Humidity"],
  zg: ["m", "geopotential_height", "Geopotential Height"],
  sftlf: ["%", "land_area_fraction", "Percentage of the Grid Cell Occupied by Land"],
  siconc: ["%", "sea_ice_area_fraction", "Sea-Ice Area Percentage"],
  tos: ["degC", "sea_surface_temperature", "Sea Surface Temperature"],
  mrso: ["kg m-2", "mass_content_of_water_in_soil", "Total Soil Moisture Content"],
  mrro: ["kg m-2 s-1", "runoff_flux", "Total Runoff"],
  snw: ["kg m-2", "surface_snow_amount", "Surface Snow Amount"],
} as const satisfies Record<string, readonly [string, string, string, ("up" | "down")?]>;

export type CmipName = keyof typeof CMIP_TABLE;

export function cmipDescription(
  shortName: CmipName,
): Pick<DiagnosticVariable, "units" | "standardName" | "longName" | "positive"> {
  const [units, standardName, longName, positive] = CMIP_TABLE[shortName] as readonly [
    string,
    string,
    string,
    ("up" | "down")?,
  ];
  return { units, standardName, longName, positive };
}

export function cmipVariable(shortName: CmipName, read: DiagnosticVariable["read"]): DiagnosticVariable {
  return { shortName, ...cmipDescription(shortName), read };
}
