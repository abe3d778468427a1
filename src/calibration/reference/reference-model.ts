import { InputError, within } from "../../errors.js";
import { intervalAt } from "../../grids/lat-lon-grid.js";
import { loadHdf5 } from "../../io/hdf5.js";
import type { Profiles } from "../../io/netcdf/profile-files.js";
import { allFinite, fromRows, meanRow } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import type { DataId } from "../observations/ids.js";
import { Observation } from "../observations/observation.js";
import { openProfileSource, type ProfileSource } from "./profile-sources.js";
import { type ReferenceNoiseOptions, referenceNoise } from "./reference-noise.js";

/** Seconds since the column's start. */
export type Window = readonly [start: number, end: number];

export interface ReferenceOptions {
  /** The case's name, which starts its ids. */
  readonly name: string;
  /** As the column names them. */
  readonly variables: readonly string[];
  /** A PyCLES statistics file, or the folder of a column's run. */
  readonly source: string | ProfileSource;
  readonly window: Window;
  /** By default, those of the mean. */
  readonly covarianceSource?: string | ProfileSource;
  readonly covarianceWindow?: Window;
  /** m. By default, the source's own. */
  readonly heights?: readonly number[];
  /** For a file that has none: t, z, and each variable's. */
  readonly units?: Readonly<Record<string, string>>;
  /** The column starts this many seconds before the last record of an LES. */
  readonly timeShift?: number;
}

/** Straight lines between levels, and the nearest level's value in the half layer beyond them. */
export function interpolateProfile(heights: readonly number[], values: ArrayLike<number>, z: number): number {
  const k = intervalAt(heights, z);
  if (k < 0 || k === heights.length - 1) return values[Math.max(k, 0)];
  return values[k] + ((z - heights[k]) / (heights[k + 1] - heights[k])) * (values[k + 1] - values[k]);
}

export const topOf = (heights: readonly number[]): number =>
  1.5 * heights[heights.length - 1] - 0.5 * (heights.at(-2) ?? 0);

const hours = (seconds: number): string => `${Number((seconds / 3600).toPrecision(5))}`;

/** What another model says that the column should do in one case. */
export class ReferenceModel {
  constructor(readonly options: ReferenceOptions) {
    const { name, variables, window, covarianceWindow = window } = options;
    if (variables.length === 0 || ![window, covarianceWindow].every(([start, end]) => start >= 0 && start <= end))
      throw new InputError(`case ${name}: it needs variables, and windows that start no later than they end.`);
  }

  /** Case i takes item i of every list. */
  static fromLists(
    lists: { readonly [Key in keyof ReferenceOptions]: readonly ReferenceOptions[Key][] },
  ): ReferenceModel[] {
    const entries = Object.entries(lists).filter(([, list]) => list !== undefined);
    const short = entries.find(([, list]) => list.length !== lists.name.length);
    if (short)
      throw new InputError(
        `There are ${lists.name.length} names and ${short[1].length} of ${short[0]}. Give every list one item for each case.`,
      );
    return lists.name.map(
      (_, at) =>
        new ReferenceModel(
          Object.fromEntries(entries.map(([key, list]) => [key, list[at]])) as unknown as ReferenceOptions,
        ),
    );
  }

  timeShifted(timeShift: number): ReferenceModel {
    return new ReferenceModel({ ...this.options, timeShift });
  }

  /** The mean over the window, with ids of [case, variable, height], and noise from the variation in time. */
  async observation(
    noise: ReferenceNoiseOptions & { readonly unitsOf?: (variable: string) => string } = {},
  ): Promise<Observation> {
    const {
      name,
      variables,
      source,
      window,
      covarianceSource = source,
      covarianceWindow = window,
      units,
    } = this.options;
    const hdf5 = await loadHdf5();
    const [ofMean, ofCovariance] = [source, covarianceSource].map((given) =>
      typeof given === "string" ? openProfileSource(given, hdf5, units) : given,
    );
    return within(`case ${name}`, () => {
      const parts = variables.map((variable) => {
        const [first, second] = [ofMean, ofCovariance].map((own) => own.read(variable, noise.unitsOf?.(variable)));
        const heights = first.heights && (this.options.heights ?? first.heights);
        return {
          variable,
          ids: heights?.map((z): DataId => [name, variable, Number(z.toPrecision(7))]) ?? [[name, variable]],
          mean: meanRow(fromRows(this.records(ofMean, first, window, heights))),
          samples: this.records(ofCovariance, second, covarianceWindow, heights),
        };
      });
      return new Observation({
        name,
        ids: parts.flatMap(({ ids }) => ids),
        values: parts.flatMap(({ mean }) => [...mean]),
        noise: referenceNoise(parts, noise),
      });
    });
  }

  private records(
    { name, isLes }: ProfileSource,
    { longName, times, span, heights, values }: Profiles,
    window: Window,
    wanted: readonly number[] | undefined,
  ): number[][] {
    const { timeShift } = this.options;
    const [start, end] = window.map((t) => t + (isLes && timeShift !== undefined ? span[1] - timeShift : 0));
    // Times in single precision are a little off.
    const slack = 1e-5 * span[1];
    const inside = indices(times.length).filter(
      (record) => times[record] >= start - slack && times[record] <= end + slack,
    );
    if (start < span[0] - slack || end > span[1] + slack || inside.length === 0)
      throw new InputError(
        `hours ${hours(start)} to ${hours(end)} are wanted, and ${name} holds ${times.length} records of hours ${hours(span[0])} to ${hours(span[1])}. Move the window, or check the units of t.`,
      );
    if (wanted && !(heights && wanted.every((z) => z >= 0 && z <= topOf(heights) * (1 + 1e-6))))
      throw new InputError(
        `heights up to ${Math.max(...wanted)} m are wanted, and ${name} holds ${longName} ${heights ? `from 0 to ${Number(topOf(heights).toPrecision(6))} m` : "with no heights"}. Lower them, or check the units of z.`,
      );
    const rows = inside.map((record) =>
      wanted && heights ? wanted.map((z) => interpolateProfile(heights, values[record], z)) : [values[record][0]],
    );
    if (!rows.every(allFinite))
      throw new InputError(
        `${name} has missing values of ${longName} in hours ${hours(start)} to ${hours(end)}. Move the window.`,
      );
    return rows;
  }
}
