import { InputError } from "../errors.js";
import type { Field } from "../grids/grid.js";
import { didYouMean } from "../suggest.js";
import type { Component } from "./component.js";
import {
  AIR_FLUXES,
  AIR_STATE,
  ATMOSPHERE_INPUTS,
  type CustomFields,
  FIELD_DEFINITIONS,
  type FieldDefinition,
  type FieldName,
} from "./fields.js";
import type { ModelContext } from "./model-context.js";

/** The standard fields that have one value per cell, not one per surface. */
const SHARED_FIELDS = [
  ...AIR_STATE,
  "air_response_mass",
  "cos_zenith",
  "shortwave_direct",
  "sea_heat_excess",
  "sea_heat_flux",
  ...AIR_FLUXES,
  ...ATMOSPHERE_INPUTS,
  "radiative_energy_flux_sfc",
  "river_inflow",
  "air_temperature_2m",
  "u_10m",
  "v_10m",
] as const;

export type ExchangeFieldName = (typeof SHARED_FIELDS)[number] | keyof CustomFields;
export type ExchangeFields = Readonly<Record<ExchangeFieldName, Field>>;

/** The shared standard fields, and those that the components add. */
export function defineExchangeFields(components: readonly Component[]): Map<FieldName, FieldDefinition> {
  const definitions = new Map<FieldName, FieldDefinition>(SHARED_FIELDS.map((name) => [name, FIELD_DEFINITIONS[name]]));
  for (const component of components) {
    for (const [name, definition] of Object.entries(component.adds) as [FieldName, FieldDefinition][]) {
      if (Object.hasOwn(FIELD_DEFINITIONS, name) || !/^[A-Za-z]\w*$/.test(name)) {
        throw new InputError(
          `${component.name} cannot add the field "${name}". Choose a new name of letters, digits and _.`,
        );
      }
      const units = definitions.get(name)?.units ?? definition.units;
      if (units !== definition.units) {
        throw new InputError(
          `${component.name} adds "${name}" in ${definition.units}, and another component in ${units}. Use one unit.`,
        );
      }
      definitions.set(name, definition);
    }
  }
  for (const component of components) {
    const orphan = component.takes.find((name) => !definitions.has(name) && !Object.hasOwn(FIELD_DEFINITIONS, name));
    if (orphan === undefined) continue;
    const remedy = didYouMean(orphan, definitions.keys()) || " Have another component list it under adds.";
    throw new InputError(`${component.name} takes "${orphan}", which is not an exchange field.${remedy}`);
  }
  return definitions;
}

export function allocateExchangeFields({ grid, memory }: ModelContext, names: Iterable<FieldName>): ExchangeFields {
  const fields = memory.allocateEach([...names], grid.size);
  // An atmosphere that does not say how it responds to a flux is taken not to respond.
  fields.air_response_mass.fill(Number.POSITIVE_INFINITY);
  return fields;
}
