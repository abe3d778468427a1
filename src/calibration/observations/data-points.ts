import { InputError, within } from "../../errors.js";
import { type DataId, idKey, parseId, simplestId } from "./ids.js";

/** In a log or ln space, the value, its errors and the model's output are all logarithms. */
export type DataSpace = "lin" | "log" | "ln";

export interface DataPoint {
  readonly id: DataId;
  readonly value: number;
  /** One standard deviation, above the value and below it. */
  readonly upperError: number;
  readonly lowerError: number;
  readonly space: DataSpace;
  /** Data of one group stay together in minibatches. */
  readonly group?: string;
}

/** value, error, then perhaps the lower error if that differs, then perhaps the space. */
export type DataEntry = readonly (number | string)[];

/** By id. As the key of an object, a tuple has commas between its parts. */
export type DataTable = Readonly<Record<string, DataEntry>> | Iterable<readonly [DataId, DataEntry]>;

const SPACES = new Map<string, DataSpace>(
  Object.entries({
    lin: "lin",
    linear: "lin",
    log: "log",
    log10: "log",
    log_10: "log",
    ln: "ln",
    loge: "ln",
    log_e: "ln",
  } as const),
);

export function dataPoint(id: DataId, entry: DataEntry): DataPoint {
  const last = Array.isArray(entry) ? entry.at(-1) : undefined;
  const space = SPACES.get(typeof last === "string" ? last.toLowerCase() : "lin");
  const numbers = (typeof last === "string" ? entry.slice(0, -1) : entry) as number[];
  if (space === undefined) throw new InputError(`"${last}" is neither a number nor a space. Give lin, log or ln.`);
  if (!(numbers.length === 2 || numbers.length === 3) || !numbers.every(Number.isFinite))
    throw new InputError("it is not a value and an error. Give value, error, and perhaps a lower error and a space.");
  const [value, upperError, lowerError = upperError] = numbers;
  if (!(upperError > 0 && lowerError > 0))
    throw new InputError(
      `an error of ${Math.min(upperError, lowerError)} is not possible. Give a standard deviation above zero.`,
    );
  return { id: simplestId(id), value, upperError, lowerError, space };
}

export function dataPointsOf(table: DataTable): DataPoint[] {
  const entries =
    Symbol.iterator in table ? [...table] : Object.entries(table).map(([key, entry]) => [parseId(key), entry] as const);
  return entries.map(([id, entry]) => within(`datum ${idKey(id)}`, () => dataPoint(id, entry)));
}

/** Later data replace earlier ones with the same id. */
export const mergeData = (...lists: (readonly DataPoint[])[]): DataPoint[] => [
  ...new Map(lists.flat().map((point) => [idKey(point.id), point])).values(),
];

const BASES = { log: Math.LN10, ln: 1 };

/** The datum's value in linear space. */
export const linearValue = ({ value, space }: DataPoint): number =>
  space === "lin" ? value : Math.exp(value * BASES[space]);

/** A variance of the linear value, above the datum or below it, in the datum's own space. It is infinite if it reaches past zero. */
export function varianceInSpace(point: DataPoint, variance: number, side: 1 | -1): number {
  if (point.space === "lin") return variance;
  return (Math.log1p(Math.max(-1, (side * Math.sqrt(variance)) / linearValue(point))) / BASES[point.space]) ** 2;
}
