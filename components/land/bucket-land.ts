import type { NamedArrays } from "../../src/coupler/component.js";
import type { FieldName } from "../../src/coupler/fields.js";
import type { ModelContext } from "../../src/coupler/model-context.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import { cmipVariable } from "../../src/diagnostics/cmip.js";
import type { DiagnosticVariable } from "../../src/diagnostics/variable.js";
import type { Field } from "../../src/grids/grid.js";
import { groundDirectAlbedo } from "../../src/kernels/surface/albedo.js";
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
  private readonly iceSheetFraction: Field;
  private readonly constants: Record<(typeof PARAMETERS)[keyof typeof PARAMETERS], number>;
  private readonly directAlbedo: typeof groundDirectAlbedo;
  /** kg m-2 */
  private readonly overflowAt: number;
  private readonly unstressedAt: number;
  private readonly halfCoverAt: number;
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
    this.overflowAt = drains ? capacity : Number.POSITIVE_INFINITY;
    this.unstressedAt = p.unstressedShare * capacity;
    this.halfCoverAt = p.waterDensity * p.halfCoverDepth;
    this.constants = p;
    this.iceSheetFraction = iceSheetFraction;
    this.directAlbedo = memory.compiled(groundDirectAlbedo);
    this.soilWater = memory.allocate(grid.size).fill(p.initialShare * capacity);
    this.snow = memory.allocate(grid.size);
    this.soil = new SoilHeat(context, dt);
    this.soil.warmth.set(this.soil.warmth.map((_, at) => temperature[at % grid.size] - thermodynamics.freezingPoint));
    this.restored();
  }

  override getField(name: FieldName): Field {
    const field = super.getField(name);
    if (name === "surface_direct_albedo")
      this.directAlbedo(
        field,
        this.getField("surface_albedo"),
        this.getField("cos_zenith"),
        this.constants.sunSensitivity,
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

  protected override advance(dt: number): void {
    const { soilWater, snow, soil } = this;
    const { warmth } = soil;
    const { fusionHeat } = this.thermodynamics;
    const topCapacity = soil.capacity[0];
    const fraction = this.getField("area_fraction");
    const radiation = this.getField("radiative_energy_flux_sfc");
    const turbulent = this.getField("turbulent_energy_flux");
    const evaporation = this.getField("turbulent_moisture_flux");
    const rain = this.getField("liquid_precipitation");
    const snowfall = this.getField("snow_precipitation");
    const beta = this.getField("beta");
    const runoff = this.getField("runoff");
    for (let cell = 0; cell < snow.length; cell++) {
      if (fraction[cell] === 0) continue;
      const snowShare = snow[cell] > 0 ? Math.min(1, this.snowCover(cell) / beta[cell]) : 0;
      const available = snow[cell] + dt * snowfall[cell];
      const sublimated = Math.min(available, dt * evaporation[cell] * snowShare);
      let heat = topCapacity * warmth[cell] - dt * (radiation[cell] + turbulent[cell]) - fusionHeat * sublimated;
      const melted = Math.min(available - sublimated, Math.max(0, heat / fusionHeat));
      heat -= fusionHeat * melted;
      warmth[cell] = heat / topCapacity;
      snow[cell] = available - sublimated - melted;

      const water = soilWater[cell] + melted + sublimated + dt * (rain[cell] - evaporation[cell]);
      soilWater[cell] = Math.min(water, this.overflowAt);
      runoff[cell] += (this.runoffWeight * (water - soilWater[cell])) / dt;
    }
    soil.conduct(fraction);
  }

  override state(): NamedArrays {
    return { soil_temperature_above_freezing: this.soil.warmth, soil_water: this.soilWater, snow: this.snow };
  }

  /** Derives the fields that the coupler reads from the state. */
  override restored(): void {
    const { soil, snow, soilWater, iceSheetFraction } = this;
    const { moistAlbedo, dryAlbedo, snowAlbedo, iceSheetAlbedo, efficiency, moistShare, waterDensity, bucketDepth } =
      this.constants;
    const { warmth } = soil;
    const temperature = this.getField("surface_temperature");
    const albedo = this.getField("surface_albedo");
    const beta = this.getField("beta");
    const capacity = this.getField("surface_heat_capacity");
    const conduction = this.getField("ground_heat_flux");
    for (let cell = 0; cell < snow.length; cell++) {
      const cover = this.snowCover(cell);
      temperature[cell] = this.thermodynamics.freezingPoint + warmth[cell];
      const bare =
        dryAlbedo +
        (moistAlbedo - dryAlbedo) *
          Math.max(0, Math.min(1, soilWater[cell] / (moistShare * waterDensity * bucketDepth)));
      const ground = bare + cover * (snowAlbedo - bare);
      albedo[cell] = ground + iceSheetFraction[cell] * (iceSheetAlbedo - ground);
      beta[cell] = cover + (1 - cover) * efficiency * Math.max(0, Math.min(1, soilWater[cell] / this.unstressedAt));
      capacity[cell] = soil.stepCapacity[0];
      conduction[cell] = soil.groundFlux(cell);
    }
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

  private snowCover(cell: number): number {
    return this.snow[cell] / (this.snow[cell] + this.halfCoverAt);
  }
}
