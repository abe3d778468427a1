import type { Field } from "../grids/grid.js";
import type { NamedArrays } from "./component.js";
import type { ExchangeFields } from "./exchange-fields.js";
import type { StepFieldName } from "./fields.js";
import {
  AIR_STATE,
  type FieldName,
  PER_CELL_FIELDS,
  STEP_FIELDS,
  SURFACE_FLUXES,
  type SurfaceFluxName,
} from "./fields.js";
import { FluxAverager } from "./flux-averager.js";
import { GridLink } from "./grid-link.js";
import type { ModelContext } from "./model-context.js";
import type { FluxSettings } from "./surface-fluxes.js";
import { radiativeFluxes, type TileArrays, turbulentFluxes } from "./surface-fluxes.js";
import type { SurfaceModel } from "./surface-model.js";

/** In the order in which they step: the land's runoff reaches the ocean in the same coupling step. */
export const SURFACE_ROLES = ["land", "ice", "ocean"] as const;
export type SurfaceRole = (typeof SURFACE_ROLES)[number];

export const SURFACE_PROPERTIES = [
  "surface_temperature",
  "surface_humidity",
  "surface_albedo",
  "surface_direct_albedo",
  "surface_emissivity",
  "beta",
  "roughness_momentum",
  "roughness_buoyancy",
  "surface_heat_capacity",
  "ground_heat_flux",
] as const;
type SurfaceProperty = (typeof SURFACE_PROPERTIES)[number];

const TILE_ARRAYS = [
  "fraction",
  "heatOwed",
  "temperature",
  "emission",
  "netRadiation",
  "sensibleHeat",
  "evaporation",
  "turbulentEnergy",
  "momentumU",
  "momentumV",
  "temperature2m",
  "u10m",
  "v10m",
] as const;

const FLUX_JOBS = 16;

const AIR_INPUTS = [
  ...AIR_STATE,
  "air_response_mass",
  "shortwave_down",
  "shortwave_direct",
  "longwave_down",
  "liquid_precipitation",
  "snow_precipitation",
] as const;
type AirInput = (typeof AIR_INPUTS)[number];

/** The coupler's side of one surface: its share of each cell, and its own fluxes, which are computed on its own grid. */
export class SurfaceTile {
  readonly arrays: TileArrays;
  /** On the model's grid, and on the exchange grid. */
  readonly fraction: Field;
  readonly exchangeFraction: Field;
  /** On the exchange grid, as it was when the fluxes were computed. */
  readonly fluxFraction: Field;
  /** Only for a model with a grid of its own. */
  readonly link: GridLink | undefined;
  /** The model's fields as they were when the fluxes were computed. */
  readonly properties: Record<SurfaceProperty, Field>;
  /** What the model is handed. */
  readonly fluxes: Record<SurfaceFluxName, Field>;
  /** Only for a model whose step is longer than the coupler's. */
  readonly averager: FluxAverager | undefined;
  /** The step fields that the model takes, their values for this surface, and their means for a slower model. */
  private readonly taken: readonly StepFieldName[];
  private readonly stepFields: Record<StepFieldName, Field>;
  private readonly takenAverager: FluxAverager<StepFieldName> | undefined;
  private readonly above: Readonly<Record<AirInput, Field>>;
  private readonly scratch: Record<"own" | "exchange", Field>;
  private readonly turbulentJob: (job: number) => void;
  private readonly radiativeKernel: (first: number, end: number) => void;

  constructor(
    exchange: ModelContext,
    readonly role: SurfaceRole,
    readonly model: SurfaceModel,
    private readonly fields: ExchangeFields,
    settings: FluxSettings,
  ) {
    const { grid, memory } = model.context;
    this.link = grid === exchange.grid ? undefined : new GridLink(exchange.grid, grid);
    this.above = this.link ? memory.allocateEach(AIR_INPUTS, grid.size) : fields;
    this.scratch = {
      own: memory.allocate(this.link ? grid.size : 0),
      exchange: memory.allocate(this.link ? exchange.grid.size : 0),
    };
    this.arrays = memory.allocateEach(TILE_ARRAYS, grid.size);
    this.fraction = this.arrays.fraction;
    this.exchangeFraction = this.link ? memory.allocate(exchange.grid.size) : this.fraction;
    this.fluxFraction = memory.allocate(exchange.grid.size);
    this.properties = memory.allocateEach(SURFACE_PROPERTIES, grid.size);
    if (!model.hasField("surface_direct_albedo"))
      this.properties.surface_direct_albedo = this.properties.surface_albedo;
    // A surface that gives no heat capacity is taken not to respond within a step.
    this.properties.surface_heat_capacity.fill(Number.POSITIVE_INFINITY);
    this.fluxes = {
      radiative_energy_flux_sfc: this.arrays.netRadiation,
      turbulent_energy_flux: this.arrays.turbulentEnergy,
      turbulent_moisture_flux: this.arrays.evaporation,
      liquid_precipitation: this.above.liquid_precipitation,
      snow_precipitation: this.above.snow_precipitation,
    };
    this.averager = (model.dt ?? settings.dt) > settings.dt ? new FluxAverager(grid, SURFACE_FLUXES) : undefined;
    this.taken = STEP_FIELDS.filter((name) => model.takes.includes(name) && !model.provides.includes(name));
    this.takenAverager = this.averager && this.taken.length > 0 ? new FluxAverager(grid, this.taken) : undefined;
    const { momentumU, momentumV, temperature2m, u10m, v10m } = this.arrays;
    const { shortwave_down, shortwave_direct, longwave_down } = this.above;
    this.stepFields = {
      momentum_flux_u: momentumU,
      momentum_flux_v: momentumV,
      shortwave_down,
      shortwave_direct,
      longwave_down,
      radiative_energy_flux_toa: this.link ? this.scratch.own : fields.radiative_energy_flux_toa,
      air_temperature_2m: temperature2m,
      u_10m: u10m,
      v_10m: v10m,
    };
    const struct = { ...settings, above: this.above, surface: this.properties, tile: this.arrays };
    const turbulentKernel = memory.bind(turbulentFluxes, struct);
    // Whole cache lines, so that no two threads write to the same one.
    const cells = 8 * Math.ceil(grid.size / (8 * FLUX_JOBS));
    this.turbulentJob = (job) => turbulentKernel(job * cells, Math.min(grid.size, (job + 1) * cells));
    this.radiativeKernel = memory.bind(radiativeFluxes, struct);
  }

  /** Hands the model a field from the exchange grid. */
  send(name: FieldName, field: Field): void {
    const { link, scratch } = this;
    const own =
      link === undefined
        ? field
        : PER_CELL_FIELDS.includes(name)
          ? link.spread(field, scratch.own)
          : link.toSurface(field, this.exchangeFraction, scratch.own);
    if (link && name === "area_fraction") this.fraction.set(own);
    this.model.updateField(name, own);
  }

  /** One of the surface's fields on the exchange grid. It is valid until the next call. */
  onExchangeGrid(field: Field): Field {
    return this.link?.toExchange(field, this.scratch.exchange) ?? field;
  }

  readProperties(): void {
    const { model, properties } = this;
    for (const name of SURFACE_PROPERTIES)
      if (model.hasField(name)) model.context.math.copy(properties[name], model.getField(name));
  }

  /** For the coupling step that starts at time `t`. */
  computeTurbulentFluxes(t: number): void {
    this.model.context.math.copy(this.fluxFraction, this.exchangeFraction);
    this.readProperties();
    this.fetchAir(AIR_INPUTS);
    this.averager?.computeHeatOwed(this.arrays.heatOwed, this.properties.ground_heat_flux, t - this.model.time);
    this.model.context.memory.team.forEach(FLUX_JOBS, this.turbulentJob);
  }

  computeRadiativeFlux(): void {
    this.fetchAir(AIR_INPUTS.slice(AIR_INPUTS.indexOf("shortwave_down")));
    this.radiativeKernel(0, this.fraction.length);
  }

  /** Collects the fluxes of a coupling step of `dt` seconds. With `span`, hands the model their means over that time. */
  deliverFluxes(dt: number, span: number | undefined): void {
    const { model, fluxes, fraction, averager, takenAverager, stepFields } = this;
    if (this.taken.includes("radiative_energy_flux_toa"))
      this.link?.toSurface(
        this.fields.radiative_energy_flux_toa,
        this.exchangeFraction,
        stepFields.radiative_energy_flux_toa,
      );
    averager?.add(fluxes, fraction, dt);
    takenAverager?.add(stepFields, fraction, dt);
    if (span === undefined) return;
    for (const name of SURFACE_FLUXES) model.updateField(name, averager?.meanFlux(name) ?? fluxes[name]);
    for (const name of this.taken) model.updateField(name, takenAverager?.meanFlux(name) ?? stepFields[name]);
    if (averager) model.updateField("area_fraction", averager.meanFraction(span));
    averager?.clear();
    takenAverager?.clear();
  }

  /** The last step's turbulent fluxes, about which the next are linearised, and fluxes not yet handed over. */
  state(): NamedArrays {
    const { sensibleHeat, evaporation, momentumU, momentumV } = this.arrays;
    return {
      sensible_heat_flux: sensibleHeat,
      moisture_flux: evaporation,
      momentum_flux_u: momentumU,
      momentum_flux_v: momentumV,
      ...this.averager?.state(),
      ...Object.fromEntries(
        Object.entries(this.takenAverager?.state() ?? {}).map(([name, sum]) => [`taken_${name}`, sum]),
      ),
    };
  }

  private fetchAir(names: readonly AirInput[]): void {
    if (this.link)
      for (const name of names) this.link.toSurface(this.fields[name], this.exchangeFraction, this.above[name]);
  }
}
