// YAML and TOML read a bare 0123, 1e3, 0x10 or 1.50 as a number, and its spelling is lost. That is right for a key that
// takes a number and wrong for one that takes text, such as an account. So the readers note how each such value was
// typed, and the schema, which knows the kind of each key, puts the spelling back.
import type { z } from "zod";
import { isTable } from "../parameters/entries.js";

type Container = Record<string, unknown>;

/** By table or list, and then by key or index. */
const spellings = new WeakMap<object, Map<string, string>>();

const isContainer = (value: unknown): value is Container => isTable(value) || Array.isArray(value);

/** Notes how `container[key]` was typed. `typed` is the same value, read with every number and flag left as text. */
export function noteSpelling(container: object, key: string, typed: unknown): void {
  const value = (container as Container)[key];
  const noted = spellings.get(container) ?? new Map<string, string>();
  spellings.set(container, noted);
  noted.delete(key);
  if (typeof typed === "string" && (typeof value === "number" || typeof value === "boolean")) noted.set(key, typed);
  else noteSpellings(value, typed);
}

/** The same, for all that a table or list holds. */
export function noteSpellings(values: unknown, typed: unknown): void {
  // A YAML alias can lead back to a table that has been seen.
  if (!isContainer(values) || !isContainer(typed) || spellings.has(values)) return;
  for (const key of Object.keys(values)) noteSpelling(values, key, typed[key]);
}

/** What a schema's notes say of its shape. */
export interface TextNotes {
  /** It takes text. */
  readonly isText?: boolean;
  /** It is a list of these. */
  readonly item?: z.ZodType;
}

function restored(schema: z.ZodType, value: unknown, spelling?: string): unknown {
  const { isText, item } = (schema.meta() ?? {}) as TextNotes;
  const { shape, innerType } = schema.def as { shape?: Record<string, z.ZodType>; innerType?: z.ZodType };
  if (isText) return spelling ?? value;
  if (item && !Array.isArray(value)) return restored(item, value, spelling);
  if (!isContainer(value)) return value;
  const noted = spellings.get(value);
  if (item && Array.isArray(value)) return value.map((each, at) => restored(item, each, noted?.get(String(at))));
  if (shape && isTable(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    const entries = Object.entries(value).map(([key, each]) => [
      key,
      Object.hasOwn(shape, key) ? restored(shape[key], each, noted?.get(key)) : each,
    ]);
    return Object.fromEntries(entries);
  }
  return innerType ? restored(innerType, value) : value;
}

/**
 * A copy of settings from a file or from `--set`, in which each key that takes text has it as it was typed. The notes
 * do not follow a table that is copied, so call this before merging settings.
 */
export function withTextAsTyped<Settings>(schema: z.ZodType, settings: Settings): Settings {
  return restored(schema, settings) as Settings;
}
