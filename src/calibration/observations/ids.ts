import { InputError } from "../../errors.js";

export type IdPart = string | number | boolean;
/** Names one datum, and tells the model what to compute: `2.5`, or `["tas", "DJF", 45]`. */
export type DataId = IdPart | readonly IdPart[];

/** An id as text, with commas between its parts. Ids with the same key are the same. */
export const idKey = (id: DataId): string => (typeof id === "object" ? id.join(",") : String(id));

/** A tuple of one part is that part. */
export const simplestId = (id: DataId): DataId => (typeof id === "object" && id.length === 1 ? id[0] : id);

/** Text that is plainly a number becomes one. Digits after a leading zero, or too many for a number to keep, are a name. */
export function parseIdPart(text: string): IdPart {
  const isNumber = /^[+-]?((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) && !/^\d{16,}$/.test(text);
  return isNumber && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** The inverse of `idKey`. */
export const parseId = (text: string): DataId => simplestId(text.split(",").map((part) => parseIdPart(part.trim())));

export function requireDistinct(ids: readonly DataId[]): void {
  const seen = new Set<string>();
  for (const key of ids.map(idKey)) {
    if (seen.has(key)) throw new InputError(`Two data have the id "${key}". Give each its own.`);
    seen.add(key);
  }
}

/** Where each of `wanted` stands among `ids`, or -1. */
export function placesAmong(ids: readonly DataId[], wanted: readonly DataId[]): number[] {
  const places = new Map(ids.map((id, at) => [idKey(id), at]));
  return wanted.map((id) => places.get(idKey(id)) ?? -1);
}
