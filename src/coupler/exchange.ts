import { InputError } from "../errors.js";
import type { Field, Grid } from "../grids/grid.js";
import type { Compiled } from "../simd/kernel-memory.js";
import { updateAreaFractions } from "./area-fractions.js";
import type { Component, NamedArrays } from "./component.js";
import { allocateExchangeFields, defineExchangeFields, type ExchangeFields } from "./exchange-fields.js";
import {
  AIR_FLUXES,
  AIR_STATE,
  ATMOSPHERE_INPUTS,
  type FieldDefinition,
  type FieldName,
  PER_CELL_FIELDS,
} from "./fields.js";
import type { ModelContext } from "./model-context.js";
import { requireFinite } from "./non-finite.js";
import { requirePlausibleSurface } from "./plausible-surface.js";
import { SeaInputs } from "./sea-inputs.js";
import type { Subscription } from "./subscriptions.js";
import { findSubscriptions } from "./subscriptions.js";
import type { FluxSettings } from "./surface-fluxes.js";
import { radiativeTemperature, type TileArrays } from "./surface-fluxes.js";
import type { SurfaceModel } from "./surface-model.js";
import { SURFACE_PROPERTIES, SURFACE_ROLES, type SurfaceRole, SurfaceTile } from "./surface-tile.js";

/** The components of a simulation. Only those that it has are present. */
export type ModelSims = { readonly atmos: Component } & { readonly [Role in SurfaceRole]?: SurfaceModel };

/** Exchange fields that are area-weighted sums of what was computed for each surface. */
const SUMS_OVER_TILES: readonly [FieldName, keyof TileArrays][] = [
  ["turbulent_energy_flux", "turbulentEnergy"],
  ["turbulent_moisture_flux", "evaporation"],
  ["momentum_flux_u", "momentumU"],
  ["momentum_flux_v", "momentumV"],
  ["air_temperature_2m", "temperature2m"],
  ["u_10m", "u10m"],
  ["v_10m", "v10m"],
];

/** Moves fields between the components. Each method is one stage of the coupling step. */
export class Exchange {
  readonly definitions: ReadonlyMap<FieldName, FieldDefinition>;
  readonly fields: ExchangeFields;
  readonly tiles: readonly SurfaceTile[];
  /** Absent when there is no ocean. */
  readonly seaInputs: SeaInputs | undefined;
  readonly grid: Grid;
  private readonly atmos: Component;
  private readonly sharesSeaHeat: boolean;
  private readonly added: FieldName[];
  private readonly subscriptions: readonly Subscription[];
  private readonly toRadiativeTemperature: Compiled<typeof radiativeTemperature>;

  /** `fluxSettings` is called only if there is a surface. */
  constructor(
    readonly context: ModelContext,
    sims: ModelSims,
    private readonly dt: number,
    fluxSettings: () => FluxSettings,
    readonly landFraction: Field,
  ) {
    this.toRadiativeTemperature = context.memory.compiled(radiativeTemperature);
    const components: Component[] = Object.values(sims);
    this.atmos = sims.atmos;
    this.grid = sims.atmos.grid;
    this.definitions = defineExchangeFields(components);
    this.fields = allocateExchangeFields(context, this.definitions.keys(), (name, into) =>
      this.combineProvided(name, into),
    );
    this.tiles = SURFACE_ROLES.flatMap((role) =>
      sims[role] ? [new SurfaceTile(context, role, sims[role], this.fields, fluxSettings())] : [],
    );
    this.added = [...new Set(components.flatMap(({ adds }) => Object.keys(adds)))] as FieldName[];
    this.subscriptions = findSubscriptions(this.atmos, this.tiles);
    this.sharesSeaHeat = this.subscriptions.some(({ name }) => name === "sea_heat_excess");
    const missing = this.tiles.length > 0 && [...AIR_STATE, ...AIR_FLUXES].find((name) => !this.atmos.hasField(name));
    if (missing)
      throw new InputError(`${this.atmos.name} does not provide "${missing}", which the surfaces need. Add it.`);

    updateAreaFractions(this.tiles, context, landFraction);
    this.seaInputs =
      sims.ocean && new SeaInputs(context, sims.land ? this.tiles[0].exchangeFraction : this.grid.newField());
  }

  /** Fills the fields before the first step. */
  start(): void {
    if (this.tiles.length === 0) return;
    this.shareStates();
    const { stefanBoltzmann } = this.context.thermodynamics;
    const blackBody = (temperature: number): number => stefanBoltzmann * temperature ** 4;
    for (const tile of this.tiles) {
      requirePlausibleSurface(tile);
      tile.readProperties();
      const { surface_temperature, surface_emissivity } = tile.properties;
      tile.arrays.emission.set(
        surface_temperature.map((temperature, cell) => surface_emissivity[cell] * blackBody(temperature)),
      );
    }
    this.combineRadiativeProperties();
    // Until the atmosphere has stepped, the implicit correction takes each surface to be in radiative balance.
    this.fields.longwave_down.set(this.fields.surface_temperature.map(blackBody));
  }

  /** Brings the area fractions, the state of the air and the added fields up to date. */
  shareStates(): void {
    const { atmos, fields, tiles } = this;
    updateAreaFractions(tiles, this.context, this.landFraction);
    if (tiles.length > 0) for (const name of AIR_STATE) this.importFromAtmosphere(name);
    for (const name of ["air_response_mass", "cos_zenith", "co2"] as const)
      if (atmos.hasField(name)) this.context.math.copy(fields[name], atmos.getField(name));
    if (this.sharesSeaHeat || (this.seaInputs && tiles[tiles.length - 1].model.hasField("sea_heat_excess")))
      this.updateSeaHeat();
    for (const name of this.added) {
      if (Object.hasOwn(atmos.adds, name)) this.importFromAtmosphere(name);
      else this.combine(name, ({ model }) => (Object.hasOwn(model.adds, name) ? model.getField(name) : undefined));
    }
    for (const { component, tile, name } of this.subscriptions) {
      if (tile) tile.send(name, fields[name]);
      else component.updateField(name, fields[name]);
    }
  }

  /** Computes each surface's own turbulent fluxes, and hands their area-weighted sum to the atmosphere. */
  sendFluxesToAtmosphere(t: number): void {
    const { fields, tiles } = this;
    if (tiles.length === 0) return;
    for (const tile of tiles) {
      tile.computeTurbulentFluxes(t);
      // Regridding would take a NaN for a gap and leave it out.
      if (tile.link) this.requireFiniteProperties(tile);
    }
    this.combineRadiativeProperties();
    for (const [name, source] of SUMS_OVER_TILES) this.combine(name, ({ arrays }) => arrays[source]);
    for (const name of ATMOSPHERE_INPUTS) {
      this.requireFiniteCombination(name, fields[name]);
      if (name !== "surface_direct_albedo" || this.atmos.takes.includes(name))
        this.atmos.updateField(name, fields[name]);
    }
  }

  /** Takes the radiation and precipitation of the step that the atmosphere has made. */
  receiveFluxesFromAtmosphere(): void {
    for (const name of [...AIR_FLUXES, "shortwave_direct"] as const)
      if (this.atmos.hasField(name)) this.importFromAtmosphere(name);
    for (const tile of this.tiles) tile.computeRadiativeFlux();
    this.combine("radiative_energy_flux_sfc", ({ arrays }) => arrays.netRadiation);
  }

  /** Hands a surface its fluxes and steps it to `t`. A slower surface collects them until its own step is due. */
  stepSurface(tile: SurfaceTile, t: number): void {
    const { role, model, fraction, averager } = tile;
    const { seaInputs, fields } = this;
    const span = averager === undefined ? this.dt : (model.dt ?? this.dt);
    const isDue = t % span === 0;
    tile.deliverFluxes(this.dt, isDue ? span : undefined);
    if (!isDue) return;

    if (role === "ocean" && seaInputs) {
      if (this.tiles.length > 1) tile.send("river_inflow", seaInputs.discharge("water", fields.river_inflow, span));
      if (this.sharesSeaHeat || model.takes.includes("sea_heat_flux"))
        tile.send("sea_heat_flux", seaInputs.discharge("energy", fields.sea_heat_flux, span));
    }
    model.step(t);
    model.time = t;
    if (averager && role === "land") model.updateField("area_fraction", fraction);
    for (const [name, values] of Object.entries(model.state()))
      requireFinite(model.context, model.name, name, values, fraction);
    if (role === "land" && model.hasField("runoff"))
      seaInputs?.addRunoff(tile.onExchangeGrid(model.getField("runoff")), tile.exchangeFraction, span);
    if (role === "ice" && model.hasField("sea_water_flux"))
      seaInputs?.add("water", model.getField("sea_water_flux"), span);
    if (role === "ice" && model.hasField("sea_heat_flux"))
      seaInputs?.add("energy", model.getField("sea_heat_flux"), span);
  }

  state(): NamedArrays {
    const { shortwave_down, shortwave_direct, longwave_down } = this.fields;
    const ofTiles = this.tiles.flatMap((tile) =>
      Object.entries(tile.state()).map(([name, array]) => [`${tile.role}_${name}`, array]),
    );
    const ofSea = this.seaInputs && { sea_water: this.seaInputs.water, sea_energy: this.seaInputs.energy };
    return { shortwave_down, shortwave_direct, longwave_down, ...Object.fromEntries(ofTiles), ...ofSea };
  }

  /** It counts the heat that a slower ocean has yet to take, so that the ice does not use the same heat twice. */
  private updateSeaHeat(): void {
    const ocean = this.tiles[this.tiles.length - 1];
    if (this.seaInputs === undefined || !ocean.model.hasField("sea_heat_excess")) {
      throw new InputError(
        "Sea ice that grows needs an ocean that provides sea_heat_excess. Use SlabOcean, or add that field.",
      );
    }
    this.context.math.combine(
      this.fields.sea_heat_excess,
      1,
      ocean.onExchangeGrid(ocean.model.getField("sea_heat_excess")),
      1,
      this.seaInputs.energy,
    );
  }

  private importFromAtmosphere(name: FieldName): void {
    this.context.math.copy(this.fields[name], this.atmos.getField(name));
    requireFinite(this.context, this.atmos.name, name, this.fields[name]);
  }

  /** The area-weighted sum of one field of each surface. A surface is not read where it is absent, so it may hold NaN. */
  private combine(name: FieldName, pick: (tile: SurfaceTile) => Field | undefined): void {
    const { math } = this.context;
    math.fill(this.fields[name], 0);
    for (const tile of this.tiles) {
      const field = pick(tile);
      if (field !== undefined) math.addWeighted(this.fields[name], tile.exchangeFraction, tile.onExchangeGrid(field));
    }
  }

  /** The sum over the surfaces that provide a field, per unit area of the whole cell. */
  private combineProvided(name: FieldName, into: Field): void {
    const { math } = this.context;
    math.fill(into, 0);
    for (const tile of this.tiles) {
      if (!tile.model.provides.includes(name)) continue;
      if (name === "area_fraction") math.combine(into, 1, into, 1, tile.exchangeFraction);
      else if (PER_CELL_FIELDS.includes(name))
        math.combine(into, 1, into, 1, tile.onExchangeGrid(tile.model.getField(name)));
      else math.addWeighted(into, tile.exchangeFraction, tile.onExchangeGrid(tile.model.getField(name)));
    }
  }

  /** The combined temperature is the one at which the combined emissivity emits what the surfaces do. */
  private combineRadiativeProperties(): void {
    const { surface_temperature, surface_emissivity } = this.fields;
    this.combine("surface_albedo", ({ properties }) => properties.surface_albedo);
    this.combine("surface_direct_albedo", ({ properties }) => properties.surface_direct_albedo);
    this.combine("surface_emissivity", ({ properties }) => properties.surface_emissivity);
    this.combine("surface_temperature", ({ arrays }) => arrays.emission);
    this.toRadiativeTemperature(
      surface_temperature,
      surface_emissivity,
      this.context.thermodynamics.stefanBoltzmann,
      this.grid.size,
    );
  }

  /** Blames the surface whose own field is at fault, if there is one. */
  private requireFiniteCombination(name: string, combined: Field): void {
    try {
      requireFinite(this.context, "the combined surface", name, combined);
    } catch (error) {
      for (const tile of this.tiles) this.requireFiniteProperties(tile);
      throw error;
    }
  }

  private requireFiniteProperties({ model, fraction, properties }: SurfaceTile): void {
    for (const name of SURFACE_PROPERTIES)
      if (name !== "surface_heat_capacity") requireFinite(model.context, model.name, name, properties[name], fraction);
  }
}
