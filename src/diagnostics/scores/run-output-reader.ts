import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { FOLDER_NAMES } from "../../coupler/catalogue.js";
import type { Field, Grid } from "../../grids/grid.js";
import type { Hdf5 } from "../../io/hdf5.js";
import { openNetcdfWith, using } from "../../io/netcdf/file.js";
import { findHorizontal, readField } from "../../io/netcdf/gridded-variable.js";
import { findTimeAxis } from "../../io/netcdf/time-axis.js";
import { unitConverter } from "../../io/units.js";
import type { CalendarDate } from "../../time/calendar.js";
import { MonthlyMeans } from "./seasons.js";

/** The units in which people read a variable, where they are not CMIP's. */
const DISPLAY_UNITS: Readonly<Record<string, string>> = {
  pr: "mm/day",
  prc: "mm/day",
  prsn: "mm/day",
  evspsbl: "mm/day",
  ps: "hPa",
  psl: "hPa",
  hus: "g/kg",
};

export function displayUnits(name: string, stored: string): { units: string; convert(value: number): number } {
  const units = Object.hasOwn(DISPLAY_UNITS, name) ? DISPLAY_UNITS[name] : stored;
  return { units, convert: units === stored ? (value) => value : unitConverter(stored, units) };
}

export interface OutputRecord {
  /** Seconds since the start date. An instant's start and end are the same. */
  readonly start: number;
  readonly end: number;
  readonly middle: CalendarDate;
}

/** One output file. Values come in `units`. */
export interface OutputSeries {
  readonly name: string;
  readonly longName: string;
  readonly units: string;
  readonly grid: Grid;
  /** Pa, if it is on pressure levels. */
  readonly pressures: readonly number[];
  readonly records: readonly OutputRecord[];
  /** Reads one level of each record that is wanted. */
  each(visit: (field: Field, record: OutputRecord) => void, choice?: { level?: number; from?: number }): void;
}

/** Reads the files of a run's folder. */
export class RunOutputReader {
  private readonly opened = new Map<string, OutputSeries | undefined>();

  constructor(
    readonly folder: string,
    private readonly hdf5: Hdf5,
  ) {}

  /** A variable's means, monthly for choice, or else its instants. Model levels are not offered. */
  series(name: string): OutputSeries | undefined {
    if (!this.opened.has(name)) {
      const paths = Object.values(FOLDER_NAMES)
        .map((folder) => join(this.folder, folder))
        .flatMap((folder) =>
          existsSync(folder)
            ? readdirSync(folder)
                .sort()
                .map((file) => ({
                  path: join(folder, file),
                  parts: /^(\w+)_(\d+[yMdhms])_(average|inst)\.nc$/.exec(file),
                }))
            : [],
        )
        .filter(({ parts }) => parts?.[1] === name);
      const rank = ({ parts }: (typeof paths)[0]): number =>
        parts?.[3] === "inst" ? 3 : parts?.[2] === "1M" ? 0 : /[dhms]/.test(parts?.[2] ?? "") ? 1 : 2;
      let found: OutputSeries | undefined;
      for (const { path } of paths.sort((a, b) => rank(a) - rank(b))) found ??= this.open(path, name);
      this.opened.set(name, found);
    }
    return this.opened.get(name);
  }

  private open(path: string, name: string): OutputSeries | undefined {
    return using(openNetcdfWith(path, this.hdf5), (file) => {
      const variable = file.variable(name);
      if (variable.dimensions.includes("lev")) return undefined;
      const horizontal = findHorizontal(file, variable);
      const times = file.variable("time").read();
      const bounds = file.variables.get("time_bnds")?.read();
      const records = (findTimeAxis(file, variable)?.dates ?? []).map((middle, i) => ({
        middle,
        start: bounds?.[2 * i] ?? times[i],
        end: bounds?.[2 * i + 1] ?? times[i],
      }));
      const { units, convert } = displayUnits(name, variable.units ?? "");
      return {
        name,
        units,
        records,
        longName: variable.text("long_name") ?? name,
        grid: horizontal.grid,
        pressures: [...(file.variables.get("plev")?.read() ?? [])],
        each: (visit, { level = 0, from = 0 } = {}) =>
          using(file.reopen(), () => {
            for (const [index, record] of records.entries()) {
              if (record.start < from) continue;
              const field = readField(variable, horizontal, [index, level]);
              visit(units === variable.units ? field : field.map(convert), record);
            }
          }),
      };
    });
  }
}

const LONGEST_MONTH = 31 * 86400;
const SHORTEST_MONTH = 28 * 86400;

/** The means of the calendar months that the records from time `from` on cover in full. */
export function monthlyMeansOf(series: OutputSeries, from: number, level = 0): MonthlyMeans {
  const covered = new Map<string, number>();
  const usable = series.records.filter(({ start, end }) => start >= from && end - start <= LONGEST_MONTH);
  const keyOf = ({ middle }: OutputRecord): string => `${middle.year}-${middle.month}`;
  for (const record of usable)
    covered.set(keyOf(record), (covered.get(keyOf(record)) ?? 0) + record.end - record.start);
  const means = new MonthlyMeans();
  series.each(
    (field, record) => {
      if ((covered.get(keyOf(record)) ?? 0) >= SHORTEST_MONTH)
        means.add(record.middle.month, field, record.end - record.start);
    },
    { level, from },
  );
  return means;
}

/** The mean of all the records from time `from` on; nothing if there are none. */
export function timeMeanOf(series: OutputSeries, from: number, level = 0): Field | undefined {
  const means = new MonthlyMeans();
  series.each((field, { start, end }) => means.add(1, field, end - start || 1), { level, from });
  return means.month(1);
}
