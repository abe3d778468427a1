import { cmipVariable } from "../../src/coupler/cmip.js";
import type { NamedArrays } from "../../src/coupler/component.js";
import { type FieldName, SURFACE_FLUXES } from "../../src/coupler/fields.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import type { DiagnosticVariable } from "../../src/coupler/variable.js";
import type { Field } from "../../src/grids/grid.js";
import type { Compiled } from "../../src/simd/kernel-memory.js";
import type { Int } from "../../src/simd/lanes.js";
import { any, kernel, LANES, max, min, type Real, type Reals } from "../../src/simd/lanes.js";
import type { Air } from "../../src/thermodynamics/saturation.js";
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

/**
 * Manabe's (1969) bucket over layered soil, with snow. Water W and snow S are in kg m-2:
 *
 *     snow cover = S / (S + S_half),   beta = cover + (1 - cover) efficiency min(1, W / (f W_max))
 *
 * Snow shares the top soil layer's temperature, and any heat that would take that layer above freezing melts it.
 * There is no map of vegetation, so moist land is dark and dry land bright.
 */
export class BucketLand extends SurfaceModel {
  private readonly soil: SoilHeat;
  private readonly soilWater: Field;
  private readonly snow: Field;
  private readonly sunSensitivity: number;
  private readonly directAlbedo: Compiled<typeof groundDirectAlbedo>;
  private readonly fillBucket: (runoffWeight: number) => void;
  private readonly conductHeat: () => void;
  private readonly describeGround: () => void;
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
    this.soil.warmth.set(this.soil.warmth.map((_, at) => temperature[at % grid.size] - thermodynamics.freezingPoint));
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
      overflowAt: drains ? capacity : Number.POSITIVE_INFINITY,
      unstressedAt: p.unstressedShare * capacity,
      darkestAt: p.moistShare * capacity,
      halfCoverAt: p.waterDensity * p.halfCoverDepth,
      iceSheetFraction: memory.copyOf(iceSheetFraction),
      topCapacity: this.soil.capacity[0],
    };
    this.fillBucket = memory.bind(fillBucket, bucket);
    this.conductHeat = memory.bind(conductHeat, bucket);
    this.describeGround = memory.bind(describeGround, bucket);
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
    this.fillBucket(this.runoffWeight);
    this.conductHeat();
  }

  override state(): NamedArrays {
    return { soil_temperature_above_freezing: this.soil.warmth, soil_water: this.soilWater, snow: this.snow };
  }

  override restored(): void {
    this.describeGround();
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

// The equations are with BucketLand.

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
export const fillBucket = kernel("fillBucket", (bucket: Bucket, runoffWeight: Real): void => {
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
});

/** Derives the fields that the coupler reads from the state. */
export const describeGround = kernel("describeGround", (bucket: Bucket): void => {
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
});

/**
 * Rough ground and snow (Dickinson 1983): the albedo's odds are (1 + d) / (1 + 2 d mu) times those for diffuse light,
 * so the two agree when the sun is 60 degrees from the zenith.
 */
export const groundDirectAlbedo = kernel(
  "groundDirectAlbedo",
  (direct: Reals, diffuse: Reals, cosine: Reals, sensitivity: Real, length: Int): void => {
    for (let at = 0; at < length; at += LANES) {
      const reflecting = diffuse[at] * (1 + sensitivity);
      direct[at] = reflecting / (reflecting + (1 - diffuse[at]) * (1 + 2 * sensitivity * cosine[at]));
    }
  },
);
