// Ways of reading a ParamDict, under ClimaParams' names.
import { InputError, type Warn, warnOnConsole } from "../errors.js";
import { type ParameterScalar, type ParameterType, type ParameterValue, show, typeOf } from "./entries.js";
import type { NameMap, ParamDict, Renamed } from "./param-dict.js";

/** The values of one name, a list of names, or a map from names to the code's own. Naming a component logs their use. */
export function getParameterValues<const Name extends string>(
  parameters: ParamDict,
  names: Name | readonly Name[],
  component?: string,
): Record<Name, ParameterValue>;
export function getParameterValues<const Names extends NameMap>(
  parameters: ParamDict,
  names: Names,
  component?: string,
): Renamed<Names, ParameterValue>;
export function getParameterValues(
  parameters: ParamDict,
  names: string | readonly string[] | NameMap,
  component?: string,
): Record<string, ParameterValue> {
  const pairs: string[][] =
    typeof names === "string" || Array.isArray(names)
      ? [names].flat().map((name) => [name, name])
      : Object.entries(names);
  return Object.fromEntries(pairs.map(([name, localName]) => [localName, parameters.get(name, component)]));
}

/** Equality but for letter case, spaces and the marks `_ * . , - ( )`. */
export function fuzzyMatch(first: string, second: string): boolean {
  const bare = (text: string): string => text.toLowerCase().replace(/[\s_*.,\-()]/g, "");
  return bare(first) === bare(second);
}

/** The parameters that have any of the tags. */
export function getTaggedParameterNames(parameters: ParamDict, tags: string | readonly string[]): string[] {
  const isWanted = (tag: string): boolean => [tags].flat().some((wanted) => fuzzyMatch(wanted, tag));
  return [...parameters.entries].filter(([, entry]) => entry.tags?.some(isWanted)).map(([name]) => name);
}

export function getTaggedParameterValues(
  parameters: ParamDict,
  tags: string | readonly string[],
): Record<string, ParameterValue> {
  return getParameterValues(parameters, getTaggedParameterNames(parameters, tags));
}

interface ValueTypes extends Record<ParameterType, ParameterScalar> {
  float: number;
  integer: number;
  string: string;
  bool: boolean;
  datetime: Date;
}

/** A field is a parameter's name (for a float), its name and type, or a nested struct. */
export interface StructSpec {
  readonly [field: string]: string | readonly [name: string, type: ParameterType | `${ParameterType}[]`] | StructSpec;
}

export type ParameterStruct<Spec> = {
  readonly [Field in keyof Spec]: Spec[Field] extends string
    ? number
    : Spec[Field] extends readonly [string, `${infer Item extends ParameterType}[]`]
      ? ValueTypes[Item][]
      : Spec[Field] extends readonly [string, infer Type extends ParameterType]
        ? ValueTypes[Type]
        : ParameterStruct<Spec[Field]>;
};

/** A frozen object of parameters, whose TypeScript type follows from `spec` and is checked against the file's. */
export function createParameterStruct<const Spec extends StructSpec>(
  parameters: ParamDict,
  spec: Spec,
  component?: string,
): ParameterStruct<Spec> {
  const fields = Object.entries(spec).map(([field, wanted]) => {
    if (typeof wanted !== "string" && !Array.isArray(wanted))
      return [field, createParameterStruct(parameters, wanted as StructSpec, component)];
    const [name, type] = typeof wanted === "string" ? [wanted, "float"] : wanted;
    const value = parameters.get(name, component);
    const found =
      typeOf(parameters.entries.get(parameters.resolve(name) ?? name) ?? {}) + (Array.isArray(value) ? "[]" : "");
    if (found === type || found.replace("integer", "float") === type) return [field, value];
    throw new InputError(
      `${parameters.placeOf(name)} is ${show(value)}, of type ${found}. The field ${field} needs ${type}.`,
    );
  });
  return Object.freeze(Object.fromEntries(fields));
}

const MOST_LISTED = 8;

export interface UsageOptions {
  /** Throw in place of warning. */
  readonly strict?: boolean;
  readonly warn?: Warn;
}

/** Warns of overrides that nothing has read. Call it once the components are built. */
export function checkOverrideParameterUsage(
  parameters: ParamDict,
  { strict = false, warn = warnOnConsole }: UsageOptions = {},
): void {
  const [first, ...others] = parameters.unusedOverrides();
  if (first === undefined) return;
  const more = others.length > MOST_LISTED ? ` and ${others.length - MOST_LISTED} more` : "";
  const rest = others.length > 0 ? `; the same goes for ${others.slice(0, MOST_LISTED).join(", ")}${more}` : "";
  const message = `${parameters.placeOf(first)} is set, but nothing reads it${rest}.${parameters.additions.has(first) ? parameters.suggestionFor(first) : ""}`;
  if (strict) throw new InputError(`${message} Remove the override, or do not be strict.`);
  warn(message);
}

/** Refuses the first of `names` that is not among the defaults: it is almost surely misspelt. */
export function refuseAdditions(parameters: ParamDict, names: readonly string[]): void {
  const unknown = names.find((name) => parameters.additions.has(name));
  if (unknown === undefined) return;
  throw new InputError(
    `${parameters.placeOf(unknown)} does not exist.${parameters.suggestionFor(unknown) || " terrella params lists those that do."}`,
  );
}
