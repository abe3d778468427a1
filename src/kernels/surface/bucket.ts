// The equations are with BucketLand.
import type { Air } from "../air.js";
import { any, LANES, max, min, type Real, type Reals } from "../lanes.js";
import { groundFlux, type SoilUnderLand } from "./soil.js";

export interface BucketFields {
  readonly radiative_energy_flux_sfc: Reals;
  readonly turbulent_energy_flux: Reals;
  readonly turbulent_moisture_flux: Reals;
  readonly liquid_precipitation: Reals;
  readonly snow_precipitation: Reals;
  readonly runoff: Reals;
  readonly beta: Reals;
  readonly surface_temperature: Reals;
  readonly surface_albedo: Reals;
  readonly ground_heat_flux: Reals;
}

export interface Bucket extends SoilUnderLand {
  readonly air: Air;
  readonly fields: BucketFields;
  /** kg m-2, as are the four thresholds. */
  readonly soilWater: Reals;
  readonly snow: Reals;
  readonly overflowAt: Real;
  readonly unstressedAt: Real;
  readonly darkestAt: Real;
  readonly halfCoverAt: Real;
  readonly iceSheetFraction: Reals;
  /** Of the top layer of soil, J m-2 K-1. */
  readonly topCapacity: Real;
  readonly efficiency: Real;
  readonly moistAlbedo: Real;
  readonly dryAlbedo: Real;
  readonly snowAlbedo: Real;
  readonly iceSheetAlbedo: Real;
}

/** Gives one step's fluxes to the snow, the bucket and the top layer. `runoffWeight` is its share of the mean runoff. */
export function fillBucket(bucket: Bucket, runoffWeight: Real): void {
  const { fields, soilWater, snow, topCapacity } = bucket;
  const { cells, warmth, dt } = bucket.soil;
  const { fusionHeat } = bucket.air;
  for (let cell = 0; cell < cells; cell += LANES) {
    const isLand = bucket.fraction[cell] !== 0;
    if (!any(isLand)) continue;
    const evaporated = dt * fields.turbulent_moisture_flux[cell];
    const snowShare = snow[cell] > 0 ? min(1, snow[cell] / ((snow[cell] + bucket.halfCoverAt) * fields.beta[cell])) : 0;
    const available = snow[cell] + dt * fields.snow_precipitation[cell];
    const sublimated = min(available, evaporated * snowShare);
    const loss = dt * (fields.radiative_energy_flux_sfc[cell] + fields.turbulent_energy_flux[cell]);
    const heat = topCapacity * warmth[cell] - loss - fusionHeat * sublimated;
    const melted = min(available - sublimated, max(heat / fusionHeat, 0));
    warmth[cell] = isLand ? (heat - fusionHeat * melted) / topCapacity : warmth[cell];
    snow[cell] = isLand ? available - sublimated - melted : snow[cell];

    const water = soilWater[cell] + melted + sublimated + dt * fields.liquid_precipitation[cell] - evaporated;
    soilWater[cell] = isLand ? min(water, bucket.overflowAt) : soilWater[cell];
    fields.runoff[cell] += isLand ? (runoffWeight * (water - soilWater[cell])) / dt : 0;
  }
}

/** Derives the fields that the coupler reads from the state. */
export function describeGround(bucket: Bucket): void {
  const { fields, soil, soilWater, snow, dryAlbedo } = bucket;
  const perDarkest = 1 / bucket.darkestAt;
  const perUnstressed = 1 / bucket.unstressedAt;
  for (let cell = 0; cell < soil.cells; cell += LANES) {
    const cover = snow[cell] / (snow[cell] + bucket.halfCoverAt);
    const water = max(soilWater[cell], 0);
    const bare = dryAlbedo + (bucket.moistAlbedo - dryAlbedo) * min(water * perDarkest, 1);
    const ground = bare + cover * (bucket.snowAlbedo - bare);
    fields.surface_temperature[cell] = bucket.air.freezingPoint + soil.warmth[cell];
    fields.surface_albedo[cell] = ground + bucket.iceSheetFraction[cell] * (bucket.iceSheetAlbedo - ground);
    fields.beta[cell] = cover + (1 - cover) * bucket.efficiency * min(water * perUnstressed, 1);
    fields.ground_heat_flux[cell] = groundFlux(soil, cell);
  }
}
