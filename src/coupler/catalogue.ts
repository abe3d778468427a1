import { InputError } from "../errors.js";
import type { Field, Grid } from "../grids/grid.js";
import { didYouMean } from "../suggest.js";
import { type CmipName, cmipVariable } from "./cmip.js";
import type { Component } from "./component.js";
import type { CoupledSimulation } from "./coupled-simulation.js";
import { FIELD_DEFINITIONS, type FieldDefinition, type FieldName, type StandardFieldName } from "./fields.js";
import type { DiagnosticVariable } from "./variable.js";

export type OutputFolder = "atmos" | "land" | "ocean" | "ice" | "coupler";

export interface CatalogueEntry {
  readonly variable: DiagnosticVariable;
  readonly folder: OutputFolder;
  /** Only if it may differ from the exchange grid. */
  readonly grid?: Grid;
  /** The variable is missing where this is zero. */
  readonly presence?: Field;
}

type Catalogue = ReadonlyMap<string, CatalogueEntry>;

/** An output variable of the user's own. */
export interface UserVariable {
  /** The name to list under `short_name`. It is written to `coupler/`. */
  readonly shortName: string;
  readonly units: string;
  readonly longName?: string;
  /** Whether it has a value on each of the atmosphere's levels. */
  readonly hasLevels?: boolean;
  /** One value per cell, or [level][cell]. NaN means missing. */
  compute(sim: CoupledSimulation): Float64Array;
}

/** The name of each component's folder, which also qualifies its fields: `seaice.surface_temperature`. */
export const FOLDER_NAMES = {
  atmos: "atmos",
  land: "land",
  ocean: "ocean",
  ice: "seaice",
  coupler: "coupler",
} as const;

function fieldVariable(
  shortName: string,
  { units, description, positive }: FieldDefinition,
  read: () => Field,
): DiagnosticVariable {
  return { shortName, units, longName: description, positive, read };
}

/** The CMIP variables that follow from the exchange. */
function surfaceEntries({ fields, exchange, modelSims, thermoParams }: CoupledSimulation): CatalogueEntry[] {
  if (exchange.tiles.length === 0) return [];
  /** a x + b y */
  const linear = (name: CmipName, a: number, x: Field, b = 0, y = x): DiagnosticVariable =>
    cmipVariable(name, (buffer) => exchange.context.math.combine(buffer, a, x, b, y));
  const { vaporisationHeat, freezingPoint } = thermoParams;
  const variables = [
    { ...cmipVariable("tas", () => fields.air_temperature_2m), comment: "At 2 m." },
    { ...cmipVariable("uas", () => fields.u_10m), comment: "At 10 m." },
    { ...cmipVariable("vas", () => fields.v_10m), comment: "At 10 m." },
    cmipVariable("ts", () => fields.surface_temperature),
    cmipVariable("evspsbl", () => fields.turbulent_moisture_flux),
    cmipVariable("prsn", () => fields.snow_precipitation),
    linear("pr", 1, fields.liquid_precipitation, 1, fields.snow_precipitation),
    {
      ...linear("hfls", vaporisationHeat, fields.turbulent_moisture_flux),
      comment: "Evaporation times the latent heat of vaporisation, over snow and ice too.",
    },
    linear("hfss", 1, fields.turbulent_energy_flux, -vaporisationHeat, fields.turbulent_moisture_flux),
    linear("tauu", -1, fields.momentum_flux_u),
    linear("tauv", -1, fields.momentum_flux_v),
  ];
  const entries: CatalogueEntry[] = variables.map((variable) => ({ variable, folder: "atmos" }));
  const fractionOf = (role: string): Field =>
    exchange.tiles.find((tile) => tile.role === role)?.exchangeFraction ?? exchange.grid.newField();
  const [land, ice] = [fractionOf("land"), fractionOf("ice")];
  const sea = land.map((fraction) => 1 - fraction);
  entries.push({ variable: linear("sftlf", 100, land), folder: "atmos" });
  const { ocean } = modelSims;
  if (ocean) {
    const celsius = (): Field => ocean.getField("surface_temperature").map((kelvin) => kelvin - freezingPoint);
    entries.push({
      variable: cmipVariable("tos", celsius),
      folder: "ocean",
      grid: ocean.grid,
      presence: exchange.tiles.at(-1)?.link?.spread(sea) ?? sea,
    });
    const { math, memory } = exchange.context;
    const gain = memory.allocate(exchange.grid.size);
    const intoSea = (buffer: Field): Field => {
      math.fill(buffer, 0);
      for (const tile of exchange.tiles) {
        if (tile.role === "land") continue;
        const { radiative_energy_flux_sfc, turbulent_energy_flux } = tile.fluxes;
        math.combine(
          gain,
          -1,
          tile.onExchangeGrid(radiative_energy_flux_sfc),
          -thermoParams.fusionHeat,
          fields.snow_precipitation,
        );
        math.addWeighted(
          buffer,
          tile.exchangeFraction,
          math.combine(gain, 1, gain, -1, tile.onExchangeGrid(turbulent_energy_flux)),
        );
      }
      for (let cell = 0; cell < buffer.length; cell++) buffer[cell] /= sea[cell];
      return buffer;
    };
    entries.push({ variable: cmipVariable("hfds", intoSea), folder: "ocean", presence: sea });
  }
  if (modelSims.ice) {
    const percent = (buffer: Field): Field => {
      for (let cell = 0; cell < buffer.length; cell++) buffer[cell] = (100 * ice[cell]) / sea[cell];
      return buffer;
    };
    entries.push({ variable: cmipVariable("siconc", percent), folder: "ice", presence: sea });
  }
  return entries;
}

/**
 * Everything that a simulation can write, by the name that a user asks for: CMIP names, exchange fields
 * (`surface_albedo`) and the fields of components (`ocean.surface_temperature`).
 */
export function diagnosticCatalogue(sim: CoupledSimulation, own: readonly UserVariable[]): Map<string, CatalogueEntry> {
  const { exchange } = sim;
  const catalogue = new Map(surfaceEntries(sim).map((entry) => [entry.variable.shortName, entry]));
  const ofSchemes: CatalogueEntry[] = [];
  const definitionOf = (name: FieldName): FieldDefinition | undefined =>
    exchange.definitions.get(name) ?? FIELD_DEFINITIONS[name as StandardFieldName];

  for (const [folder, model] of Object.entries(sim.modelSims) as [OutputFolder, Component][]) {
    const fraction = exchange.tiles.find((tile) => tile.model === model)?.fraction;
    for (const variable of model.diagnostics()) {
      const entry = { variable, folder, grid: model.grid, presence: fraction };
      if (variable.scheme) ofSchemes.push(entry);
      else catalogue.set(variable.shortName, entry);
    }
    for (const name of model.fieldNames()) {
      const definition = definitionOf(name);
      if (definition === undefined) continue;
      const presence = /^(area_fraction|river_inflow|sea_)/.test(name) ? undefined : fraction;
      const variable = fieldVariable(name, definition, () => model.getField(name));
      catalogue.set(`${FOLDER_NAMES[folder]}.${name}`, { variable, folder, grid: model.grid, presence });
    }
  }
  for (const [name, field] of Object.entries(sim.fields) as [FieldName, Field][]) {
    const definition = definitionOf(name);
    const isFilled = exchange.tiles.length > 0 || Object.hasOwn(sim.modelSims.atmos.adds, name);
    if (definition && isFilled)
      catalogue.set(name, { variable: fieldVariable(name, definition, () => field), folder: "coupler" });
  }
  for (const entry of ofSchemes) {
    requireNewName(`schemes: ${entry.variable.scheme}: diagnostics`, entry.variable.shortName, catalogue);
    catalogue.set(entry.variable.shortName, entry);
  }
  for (const variable of own) catalogue.set(variable.shortName, userEntry(variable, sim, catalogue));
  return catalogue;
}

/** The names that every output file uses for its coordinates. */
const COORDINATE_NAME = /^(time|lat|lon|lev|plev|z|bnds)(_bnds)?$/;

function requireNewName(owner: string, name: string, known: Catalogue): void {
  if (known.has(name) || COORDINATE_NAME.test(name) || !/^[A-Za-z]\w*$/.test(name))
    throw new InputError(`${owner}: "${name}" is taken, or is not a name. Choose a new one of letters, digits and _.`);
}

function userEntry(
  { shortName, units, longName, hasLevels, compute }: UserVariable,
  sim: CoupledSimulation,
  known: Catalogue,
): CatalogueEntry {
  requireNewName("variables", shortName, known);
  const { levels, heights } =
    (hasLevels && [...known.values()].find(({ variable }) => variable.levels ?? variable.heights)?.variable) || {};
  return {
    folder: "coupler",
    variable: { shortName, units, longName: longName ?? shortName, levels, heights, read: () => compute(sim) },
  };
}

export function findVariable(catalogue: Catalogue, name: string): CatalogueEntry {
  const entry = catalogue.get(name);
  if (entry) return entry;
  const short = [...catalogue.keys()]
    .filter((known) => !known.includes(".") && catalogue.get(known)?.folder !== "coupler")
    .join(", ");
  throw new InputError(
    `this run has no variable "${name}".${didYouMean(name, catalogue.keys())} It has ${short}, and the fields of its components.`,
  );
}
