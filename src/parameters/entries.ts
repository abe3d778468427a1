import { DateTime, Duration } from "luxon";
import { InputError } from "../errors.js";
import { didYouMean } from "../suggest.js";

const PARAMETER_TYPES = ["float", "integer", "string", "bool", "datetime"] as const;
export type ParameterType = (typeof PARAMETER_TYPES)[number];

export type ParameterScalar = number | string | boolean | Date;
export type ParameterValue = ParameterScalar | ParameterScalar[];

/** One parameter's table. Attributes that Terrella does not read, such as `prior`, are kept as they are. */
export interface ParameterEntry {
  value?: ParameterValue;
  type?: string;
  units?: string;
  description?: string;
  alias?: string;
  /** ClimaParams spells this `tag`; both are read. */
  tags?: string[];
  /** Lowest and highest allowed value, inclusive. */
  bounds?: [number, number];
  used_in?: string[];
  [attribute: string]: unknown;
}

/** Parameters by name. A bare value is short for `{ value }`. */
export type ParameterTables = Record<string, ParameterEntry | ParameterValue | DateTime | DateTime[]>;

/** Attributes of ours, of ClimaParams and of EnsembleKalmanProcesses. */
const KNOWN_ATTRIBUTES = [
  ...["value", "type", "units", "description", "alias", "tags", "tag", "bounds", "used_in"],
  ...["prior", "constraint", "transformation", "L1", "L2"],
];

export function isTable(value: unknown): value is Record<string, unknown> {
  const isTime = value instanceof Date || DateTime.isDateTime(value) || Duration.isDuration(value);
  return typeof value === "object" && value !== null && !Array.isArray(value) && !isTime;
}

export const show = (value: unknown): string => (typeof value === "number" ? String(value) : JSON.stringify(value));

function withJsDates(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withJsDates);
  return DateTime.isDateTime(value) ? value.toJSDate() : value;
}

/** A copy of what the user wrote for one parameter, as a table with well-formed attributes. */
export function toEntry(written: unknown): ParameterEntry {
  const { tag, ...entry }: Record<string, unknown> = isTable(written) ? written : { value: written };
  if (entry.value !== undefined) entry.value = withJsDates(entry.value);
  if (tag !== undefined) entry.tags ??= tag;
  // Without this, a misspelt `value` would leave the default in force unnoticed.
  const unknown = Object.keys(entry).find((attribute) => !KNOWN_ATTRIBUTES.includes(attribute));
  if (unknown !== undefined && entry.value === undefined) {
    throw new InputError(
      `has "${unknown}" but no value.${didYouMean(unknown, KNOWN_ATTRIBUTES) || " Add value = ..."}`,
    );
  }
  for (const attribute of ["tags", "used_in"]) {
    if (entry[attribute] !== undefined) entry[attribute] = [entry[attribute]].flat().map(String);
  }
  const { bounds } = entry;
  const isInterval = Array.isArray(bounds) && bounds.length === 2 && bounds.every((end) => typeof end === "number");
  if (bounds !== undefined && !(isInterval && bounds[0] <= bounds[1])) {
    throw new InputError(`bounds ${show(bounds)} are not an interval. Write bounds = [lowest, highest].`);
  }
  return entry;
}

/** The declared type, or else the one that the value has. */
export function typeOf({ type, value }: ParameterEntry): ParameterType {
  if (type === undefined) {
    const first = [value].flat()[0];
    if (first instanceof Date) return "datetime";
    return typeof first === "string" ? "string" : typeof first === "boolean" ? "bool" : "float";
  }
  const name = String(type).trim().toLowerCase();
  // Early ClimaParams files declare lists of floats as "array".
  if (name === "array") return "float";
  const known = PARAMETER_TYPES.find((candidate) => candidate === name);
  if (known) return known;
  throw new InputError(`type ${show(type)} is unknown. Use one of ${PARAMETER_TYPES.join(", ")}.`);
}

const TYPE_CHECKS: Record<ParameterType, { accepts: (item: unknown) => boolean; example: string }> = {
  float: {
    accepts: (item) => typeof item === "number" && !Number.isNaN(item),
    example: "1.5, without quotes or units",
  },
  integer: { accepts: Number.isSafeInteger, example: "3" },
  string: { accepts: (item) => typeof item === "string", example: '"text"' },
  bool: { accepts: (item) => typeof item === "boolean", example: "true" },
  datetime: {
    accepts: (item) => item instanceof Date && !Number.isNaN(item.getTime()),
    example: "2000-01-01T00:00:00",
  },
};

/** Throws unless the value, if there is one, has the entry's type and lies within its bounds. */
export function checkValue(entry: ParameterEntry): void {
  const type = typeOf(entry);
  if (entry.value === undefined) return;
  for (const item of [entry.value].flat()) {
    const { accepts, example } = TYPE_CHECKS[type];
    if (!accepts(item)) throw new InputError(`${show(item)} is not of type ${type}. Write it like ${example}.`);
    if (typeof item === "number" && entry.bounds && (item < entry.bounds[0] || item > entry.bounds[1])) {
      const units = entry.units && entry.units !== "1" ? ` ${entry.units}` : "";
      throw new InputError(
        `${item} is out of bounds. Choose a value from ${entry.bounds[0]} to ${entry.bounds[1]}${units}.`,
      );
    }
  }
}
