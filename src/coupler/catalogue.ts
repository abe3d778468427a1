import { InputError } from "../errors.js";
import type { Field, Grid } from "../grids/grid.js";
import { didYouMean } from "../suggest.js";
import type { Component } from "./component.js";
import type { CoupledSimulation } from "./coupled-simulation.js";
import { type FieldDefinition, PER_CELL_FIELDS } from "./fields.js";
import type { SurfaceRole } from "./surface-tile.js";
import { surfaceEntries } from "./surface-variables.js";
import type { DiagnosticVariable } from "./variable.js";

export type OutputFolder = "atmos" | "land" | "ocean" | "ice" | "coupler";

const AREA_TYPES = { land: "land", ice: "sea_ice", ocean: "ice_free_sea" } as const;

export interface CatalogueEntry {
  readonly variable: DiagnosticVariable;
  readonly folder: OutputFolder;
  /** Only if it may differ from the exchange grid. */
  readonly grid?: Grid;
  /** The variable is missing where this is zero. */
  readonly presence?: Field;
  /** CF's name for the part of each cell that it is a mean over, if not the whole. */
  readonly where?: (typeof AREA_TYPES)[SurfaceRole] | "sea";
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

/**
 * Everything that a simulation can write, by the name that a user asks for: CMIP names, exchange fields
 * (`surface_albedo`) and the fields of components (`ocean.surface_temperature`).
 */
export function diagnosticCatalogue(sim: CoupledSimulation, own: readonly UserVariable[]): Map<string, CatalogueEntry> {
  const { exchange } = sim;
  const catalogue = new Map(surfaceEntries(sim).map((entry) => [entry.variable.shortName, entry]));
  const ofSchemes: CatalogueEntry[] = [];

  for (const [folder, model] of Object.entries(sim.modelSims) as [OutputFolder, Component][]) {
    const tile = exchange.tiles.find((found) => found.model === model);
    const onSurface = { presence: tile?.fraction, where: tile && AREA_TYPES[tile.role] };
    for (const variable of model.diagnostics()) {
      const entry = { variable, folder, grid: model.grid, ...onSurface };
      if (variable.scheme) ofSchemes.push(entry);
      else catalogue.set(variable.shortName, entry);
    }
    for (const name of model.fieldNames()) {
      const definition = exchange.definitions.get(name);
      if (definition === undefined) continue;
      const variable = fieldVariable(name, definition, () => model.getField(name));
      catalogue.set(`${FOLDER_NAMES[folder]}.${name}`, {
        variable,
        folder,
        grid: model.grid,
        ...(!PER_CELL_FIELDS.includes(name) && onSurface),
      });
    }
  }
  for (const [name, definition] of exchange.definitions) {
    const { atmos } = sim.modelSims;
    const isFilled =
      name === "co2" ? atmos.hasField(name) : exchange.tiles.length > 0 || Object.hasOwn(atmos.adds, name);
    if (isFilled)
      catalogue.set(name, { variable: fieldVariable(name, definition, () => sim.fields[name]), folder: "coupler" });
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
