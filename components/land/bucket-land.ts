import type { NamedArrays } from "../../src/coupler/component.js";
import { type FieldName, SURFACE_FLUXES } from "../../src/coupler/fields.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import { cmipVariable } from "../../src/diagnostics/cmip.js";
import type { DiagnosticVariable } from "../../src/diagnostics/variable.js";
import type { Field } from "../../src/grids/grid.js";
import { groundDirectAlbedo } from "../../src/kernels/surface/albedo.js";
import { describeGround, fillBucket } from "../../src/kernels/surface/bucket.js";
import { conductHeat } from "../../src/kernels/surface/soil.js";
import { SoilHeat } from "./soil-heat.js";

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
  private readonly directAlbedo: typeof groundDirectAlbedo;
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
