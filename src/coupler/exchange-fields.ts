import { InputError } from "../errors.js";
import type { Field } from "../grids/grid.js";
import { didYouMean } from "../suggest.js";
import type { Component } from "./component.js";
import { FIELD_DEFINITIONS, type FieldDefinition, type FieldName } from "./fields.js";
import type { ModelContext } from "./model-context.js";

/** Fields of the surfaces that the coupling step does not need combined. They are combined whenever they are read. */
export const COMBINED_ON_DEMAND = [
  "area_fraction",
  "surface_humidity",
  "roughness_momentum",
  "roughness_buoyancy",
  "beta",
  "surface_heat_capacity",
  "ground_heat_flux",
  "runoff",
  "sea_water_flux",
] as const;

export type ExchangeFields = Readonly<Record<FieldName, Field>>;

/** The standard fields, and those that the components add. */
export function defineExchangeFields(components: readonly Component[]): Map<FieldName, FieldDefinition> {
  const definitions = new Map(Object.entries(FIELD_DEFINITIONS) as [FieldName, FieldDefinition][]);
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
    const orphan = component.takes.find((name) => !definitions.has(name));
    if (orphan === undefined) continue;
    const remedy = didYouMean(orphan, definitions.keys()) || " Have another component list it under adds.";
    throw new InputError(`${component.name} takes "${orphan}", which is not an exchange field.${remedy}`);
  }
  return definitions;
}

/** `combine` fills one of the fields that are combined on demand. */
export function allocateExchangeFields(
  { grid, memory }: ModelContext,
  names: Iterable<FieldName>,
  combine: (name: FieldName, into: Field) => void,
): ExchangeFields {
  const fields = memory.allocateEach([...names], grid.size);
  // An atmosphere that does not say how it responds to a flux is taken not to respond.
  fields.air_response_mass.fill(Number.POSITIVE_INFINITY);
  for (const name of COMBINED_ON_DEMAND) {
    const field = fields[name];
    const get = (): Field => {
      combine(name, field);
      return field;
    };
    Object.defineProperty(fields, name, { get, enumerable: true });
  }
  return fields;
}
