import { ColumnAtmosphere } from "../../components/column/column-atmosphere.js";
import { valueAt } from "../../components/column/column-grid.js";
import { BucketLand } from "../../components/land/bucket-land.js";
import { PrescribedGround } from "../../components/land/prescribed-ground.js";
import { SlabOcean } from "../../components/ocean/slab-ocean.js";
import { LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { RADIANS_PER_DEGREE } from "../../src/grids/sphere.js";
import type { Config } from "../config/config.js";
import type { Mode, ModeContext, Wiring } from "./mode.js";

/** One cell, which stands for the whole planet in the budgets. */
export function columnCell(config: Config): LatLonGrid {
  const [latitude, longitude, ...more] = config.settings.column_latlon;
  if (more.length > 0 || Math.abs(latitude) > 90)
    config.refuse("column_latlon", "it is not a place. Give [latitude, longitude], with the latitude from -90 to 90.");
  return new LatLonGrid(
    { centres: Float64Array.of(latitude), edges: Float64Array.of(-90, 90) },
    { centres: Float64Array.of(longitude), edges: Float64Array.of(longitude - 180, longitude + 180) },
  );
}

function surfaceOf({ settings, grid }: ModeContext): Wiring {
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
          wetness: settings.surface_wetness,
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

/** A single column, over prescribed fluxes or a surface. */
export const column: Mode = (context) => {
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
};
