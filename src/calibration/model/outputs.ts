import { InputError } from "../../errors.js";
import { type DataId, idKey, parseId } from "../observations/ids.js";

/** One value of a simulated series. With no time, it stands for the whole run. */
export interface TimedOutput {
  readonly observation: string;
  readonly time?: number;
  readonly value: number;
}

/** In the order of the ids; or by id, which may be its key; or series, to be matched to ids of [observation, time]. */
export type Outputs =
  ArrayLike<number> | ReadonlyMap<DataId, number> | Readonly<Record<string, number>> | readonly TimedOutput[];

const MOST_LISTED = 6;

/** For each id, the value of its series at the nearest time, which must lie within the tolerance. */
export function matchInTime(series: readonly TimedOutput[], ids: readonly DataId[], tolerance = 0): number[] {
  const byName = new Map<string, TimedOutput[]>();
  for (const output of series) byName.get(output.observation)?.push(output) ?? byName.set(output.observation, [output]);
  return ids.map((id) => {
    const [name, time] = [id].flat();
    const own = byName.get(String(name));
    if (own === undefined)
      throw new InputError(
        `the model gave no "${name}". It gave ${[...byName.keys()].slice(0, MOST_LISTED).join(", ")}.`,
      );
    if (typeof time !== "number") {
      if (own.length > 1)
        throw new InputError(
          `the model gave ${own.length} values of "${name}", which is observed with no time. Give one.`,
        );
      return own[0].value;
    }
    const gap = (output: TimedOutput): number => Math.abs((output.time ?? Infinity) - time);
    const nearest = own.reduce((best, output) => (gap(output) < gap(best) ? output : best));
    if (gap(nearest) <= tolerance + 1e-9 * Math.abs(time)) return nearest.value;
    throw new InputError(
      `"${name}" is observed at time ${time}, and the model's nearest time is ${nearest.time}. Give that time, or a time tolerance above ${tolerance}.`,
    );
  });
}

/** Whatever a model gave for each id, unchecked. */
export function inOrderOf<Value>(given: unknown, ids: readonly DataId[], tolerance = 0): Value[] {
  if (typeof given === "number" && ids.length === 1) return [given as Value];
  if (typeof given !== "object" || given === null)
    throw new InputError(
      `the model gave ${String(given).slice(0, 40)}. Return a list of ${ids.length} numbers, or an object keyed by id.`,
    );
  if (Array.isArray(given) && typeof given[0]?.observation === "string")
    return matchInTime(given, ids, tolerance) as Value[];
  if (Array.isArray(given) || ArrayBuffer.isView(given)) {
    const values = Array.from(given as ArrayLike<Value>);
    if (values.length === ids.length) return values;
    throw new InputError(
      `the model gave ${values.length} values for ${ids.length} ids. Return one for each id, in order.`,
    );
  }
  const entries: [DataId, Value][] = given instanceof Map ? [...given] : Object.entries(given);
  const keyed = new Map(
    entries.flatMap(([id, value]) => [[idKey(parseId(idKey(id))), value] as const, [idKey(id), value] as const]),
  );
  return ids.map((id) => {
    if (keyed.has(idKey(id))) return keyed.get(idKey(id)) as Value;
    throw new InputError(
      `the model gave nothing for the id "${idKey(id)}". It gave ${
        entries
          .slice(0, MOST_LISTED)
          .map(([key]) => `"${idKey(key)}"`)
          .join(", ") || "no ids"
      }.`,
    );
  });
}

/** A finite number for each id, or else an error that names the id. */
export function checkedOutputs(given: unknown, ids: readonly DataId[], tolerance = 0): number[] {
  const values = inOrderOf<number>(given, ids, tolerance);
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return values;
  const found = values[bad];
  throw new InputError(
    `the model gave ${typeof found === "string" ? `the text "${found}"` : String(found)} for the id "${idKey(ids[bad])}".`,
  );
}
