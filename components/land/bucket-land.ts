// Manabe's (1969) bucket over layered soil, with snow. Water W and snow S are in kg m-2:
//
//     snow cover = S / (S + S_half),   beta = cover + (1 - cover) efficiency min(1, W / (f W_max))
//
// Snow shares the top soil layer's temperature, and any heat that would take that layer above freezing melts it.
// There is no map of vegetation, so moist land is dark and dry land bright.

import { cmipVariable } from "../../src/coupler/cmip.js";
import type { NamedArrays } from "../../src/coupler/component.js";
import { type FieldName, SURFACE_FLUXES } from "../../src/coupler/fields.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { DiagnosticVariable } from "../../src/coupler/variable.js";
import type { Field } from "../../src/grids/grid.js";
import type { Compiled } from "../../src/simd/kernel-memory.js";
import { any, kernel, LANES, max, min, type Real, type Reals } from "../../src/simd/lanes.js";
import type { Air } from "../../src/thermodynamics/saturation.js";
import { groundDirectAlbedo } from "./direct-albedo.js";
import { conductHeat, groundFlux, SoilHeat, type SoilUnderLand } from "./soil-heat.js";

export interface BucketLandOptions {
  readonly areaFraction: Field;
  /** The share of the land that is ice sheet. */
  readonly iceSheetFraction: Field;
  /** Of the soil at the start, K. */
  readonly temperature: Field;
  /** Whether a full bucket overflows. On a planet with no ocean the water has nowhere to go, and stays. */
  readonly drains: boolean;
  /** Seconds. */
  readonly dt: number;
}

const PARAMETERS = {
  land_bucket_capacity: "bucketDepth",
  bucket_capacity_fraction: "unstressedShare",
  critical_snow_water_equivalent: "halfCoverDepth",
  density_liquid_water: "waterDensity",
  initial_bucket_fraction: "initialShare",
  land_albedo: "moistAlbedo",
  dry_land_albedo: "dryAlbedo",
  land_albedo_moist_fraction: "moistShare",
  land_albedo_zenith_sensitivity: "sunSensitivity",
  land_evaporation_efficiency: "efficiency",
  snow_albedo: "snowAlbedo",
  ice_sheet_albedo: "iceSheetAlbedo",
} as const;

const BUCKET_FIELDS = [
  ...SURFACE_FLUXES,
  "runoff",
  "beta",
  "surface_temperature",
  "surface_albedo",
  "ground_heat_flux",
] as const;

/** A bucket of soil water, with snow, over layered soil. */
export class BucketLand extends SurfaceModel {
  private readonly soil: SoilHeat;
  private readonly soilWater: Field;
  private readonly snow: Field;
  private readonly sunSensitivity: number;
  private readonly directAlbedo: Compiled<typeof groundDirectAlbedo>;
  private readonly stepBucket: (runoffWeight: number) => void;
  private readonly conductHeat: () => void;
  private readonly deriveSurfaceFields: () => void;
  /** The weight of one of its steps in the mean runoff. */
  private runoffWeight = 1;

  constructor(context: ModelContext, { areaFraction, iceSheetFraction, temperature, drains, dt }: BucketLandOptions) {
    const { grid, memory, parameters, thermodynamics } = context;
    const properties = parameters.numbers(
      {
        emissivity_bare_soil: "surface_emissivity",
        land_momentum_roughness_length: "roughness_momentum",
        land_scalar_roughness_length: "roughness_buoyancy",
      },
      "land",
    );
    const derived = {
      surface_temperature: 0,
      surface_albedo: 0,
      surface_direct_albedo: 0,
      surface_heat_capacity: 0,
      ground_heat_flux: 0,
      runoff: 0,
    };
    super(context, {
      name: "BucketLand",
      dt,
      takes: ["cos_zenith"],
      provides: { ...properties, ...derived, area_fraction: areaFraction },
    });

    const p = parameters.numbers(PARAMETERS, "land");
    const capacity = p.waterDensity * p.bucketDepth;
    this.sunSensitivity = p.sunSensitivity;
    this.directAlbedo = memory.compiled(groundDirectAlbedo);
    this.soilWater = memory.allocate(grid.size).fill(p.initialShare * capacity);
    this.snow = memory.allocate(grid.size);
    this.soil = new SoilHeat(context, dt);
    this.soil.celsius.set(this.soil.celsius.map((_, at) => temperature[at % grid.size] - thermodynamics.freezingPoint));
    this.getField("surface_heat_capacity").fill(this.soil.stepCapacity[0]);
    const bucket = {
      ...p,
      air: thermodynamics,
      soil: this.soil,
      fraction: this.getField("area_fraction"),
      fields: Object.fromEntries(BUCKET_FIELDS.map((name) => [name, this.getField(name)])) as Record<
        (typeof BUCKET_FIELDS)[number],
        Field
      >,
      soilWater: this.soilWater,
      snow: this.snow,
      fieldCapacity: drains ? capacity : Number.POSITIVE_INFINITY,
      unstressedWater: p.unstressedShare * capacity,
      moistAlbedoWater: p.moistShare * capacity,
      halfCoverSnow: p.waterDensity * p.halfCoverDepth,
      iceSheetFraction: memory.copyOf(iceSheetFraction),
      topCapacity: this.soil.capacity[0],
    };
    this.stepBucket = memory.bind(stepBucket, bucket);
    this.conductHeat = memory.bind(conductHeat, bucket);
    this.deriveSurfaceFields = memory.bind(deriveSurfaceFields, bucket);
    this.restored();
  }

  override getField(name: FieldName): Field {
    const field = super.getField(name);
    if (name === "surface_direct_albedo")
      this.directAlbedo(
        field,
        this.getField("surface_albedo"),
        this.getField("cos_zenith"),
        this.sunSensitivity,
        field.length,
      );
    return field;
  }

  override step(t: number): void {
    this.runoffWeight = this.soil.dt / (t - this.time);
    this.getField("runoff").fill(0);
    super.step(t);
    this.restored();
  }

  protected override advance(): void {
    this.stepBucket(this.runoffWeight);
    this.conductHeat();
  }

  override state(): NamedArrays {
    return { soil_temperature_above_freezing: this.soil.celsius, soil_water: this.soilWater, snow: this.snow };
  }

  override restored(): void {
    this.deriveSurfaceFields();
  }

  override energy(): number {
    const fraction = this.getField("area_fraction");
    return this.soil.energy(fraction) - this.thermodynamics.fusionHeat * this.globalMean(this.snow, fraction);
  }

  override water(): number {
    const fraction = this.getField("area_fraction");
    return this.globalMean(this.soilWater, fraction) + this.globalMean(this.snow, fraction);
  }

  override diagnostics(): DiagnosticVariable[] {
    return [
      cmipVariable("mrso", () => this.soilWater),
      cmipVariable("snw", () => this.snow),
      cmipVariable("mrro", () => this.getField("runoff")),
    ];
  }
}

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
  readonly fieldCapacity: Real;
  readonly unstressedWater: Real;
  readonly moistAlbedoWater: Real;
  readonly halfCoverSnow: Real;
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
export const stepBucket = kernel("stepBucket", (bucket: Bucket, runoffWeight: Real): void => {
  const { fields, soilWater, snow, topCapacity } = bucket;
  const { cells, celsius, dt } = bucket.soil;
  const { fusionHeat } = bucket.air;
  for (let cell = 0; cell < cells; cell += LANES) {
    const isLand = bucket.fraction[cell] !== 0;
    if (!any(isLand)) continue;
    const evaporated = dt * fields.turbulent_moisture_flux[cell];
    const snowShare =
      snow[cell] > 0 ? min(1, snow[cell] / ((snow[cell] + bucket.halfCoverSnow) * fields.beta[cell])) : 0;
    const available = snow[cell] + dt * fields.snow_precipitation[cell];
    const sublimated = min(available, evaporated * snowShare);
    const loss = dt * (fields.radiative_energy_flux_sfc[cell] + fields.turbulent_energy_flux[cell]);
    const heat = topCapacity * celsius[cell] - loss - fusionHeat * sublimated;
    const melted = min(available - sublimated, max(heat / fusionHeat, 0));
    celsius[cell] = isLand ? (heat - fusionHeat * melted) / topCapacity : celsius[cell];
    snow[cell] = isLand ? available - sublimated - melted : snow[cell];

    const water = soilWater[cell] + melted + sublimated + dt * fields.liquid_precipitation[cell] - evaporated;
    soilWater[cell] = isLand ? min(water, bucket.fieldCapacity) : soilWater[cell];
    fields.runoff[cell] += isLand ? (runoffWeight * (water - soilWater[cell])) / dt : 0;
  }
});

/** Derives the fields that the coupler reads from the state. */
export const deriveSurfaceFields = kernel("deriveSurfaceFields", (bucket: Bucket): void => {
  const { fields, soil, soilWater, snow, dryAlbedo } = bucket;
  const perMoistAlbedoWater = 1 / bucket.moistAlbedoWater;
  const perUnstressed = 1 / bucket.unstressedWater;
  for (let cell = 0; cell < soil.cells; cell += LANES) {
    const cover = snow[cell] / (snow[cell] + bucket.halfCoverSnow);
    const water = max(soilWater[cell], 0);
    const bare = dryAlbedo + (bucket.moistAlbedo - dryAlbedo) * min(water * perMoistAlbedoWater, 1);
    const ground = bare + cover * (bucket.snowAlbedo - bare);
    fields.surface_temperature[cell] = bucket.air.freezingPoint + soil.celsius[cell];
    fields.surface_albedo[cell] = ground + bucket.iceSheetFraction[cell] * (bucket.iceSheetAlbedo - ground);
    fields.beta[cell] = cover + (1 - cover) * bucket.efficiency * min(water * perUnstressed, 1);
    fields.ground_heat_flux[cell] = groundFlux(soil, cell);
  }
});
