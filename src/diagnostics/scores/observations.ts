import { basename } from "node:path";
import { InputError, messageOf } from "../../errors.js";
import type { Field, Grid } from "../../grids/grid.js";
import type { NetcdfFile } from "../../io/netcdf/file.js";
import { chooseVariable, findHorizontal, hasHorizontal } from "../../io/netcdf/gridded-variable.js";
import {
  expverAxis,
  isSeaTemperature,
  isSstAnomaly,
  readMergedField,
  requireCleanSst,
} from "../../io/netcdf/product-conventions.js";
import { findTimeAxis } from "../../io/netcdf/time-axis.js";
import type { Variable } from "../../io/netcdf/variable.js";
import { unitConverter } from "../../io/units.js";
import type { CalendarDate } from "../../time/calendar.js";
import { MonthlyMeans, SEASON_NAMES, type Season } from "./seasons.js";

/** Other data sets' names for CMIP's variables, in lower case. */
const ALIASES: Readonly<Record<string, string>> = {
  airt: "tas",
  t2m: "tas",
  air: "tas",
  precip: "pr",
  prate: "pr",
  slp: "psl",
  msl: "psl",
  olr: "rlut",
  u10: "uas",
  v10: "vas",
  tcc: "clt",
  hgt: "zg",
  sst: "tos",
  analysed_sst: "tos",
};

/** CMIP's directions for its fluxes. */
const POSITIVE_UP = /^(hfls|hfss|evspsbl|r[ls]u[st](cs)?)$/;
const POSITIVE_DOWN = /^(hfds|tau[uv]|r[ls]d[st](cs)?|rtmt)$/;

/** -1 if the file's positive attribute or standard name gives the flux the other direction than CMIP does. */
function signOf(variable: Variable): number {
  const name = cmipNameOf(variable);
  const direction =
    variable.text("positive")?.toLowerCase() ?? /(up|down)ward/.exec(variable.text("standard_name") ?? "")?.[1];
  return (direction === "down" && POSITIVE_UP.test(name)) || (direction === "up" && POSITIVE_DOWN.test(name)) ? -1 : 1;
}

/** What the user says of their observations, where the files do not. */
export interface ObservationHints {
  /** By the variable's name in the file. */
  readonly units?: Readonly<Record<string, string>>;
  /** The season of files that hold one map. */
  readonly season?: Season;
  /** The pressure of files that hold one level, Pa. */
  readonly pressure?: number;
}

interface ReadingHints extends ObservationHints {
  /** For a single level whose pressure nothing states, Pa. */
  readonly assumedPressure?: number;
  readonly unitsRemedy?: string;
}

/** One variable on one level, in a file that is open. */
export interface ObservedLevel {
  readonly grid: Grid;
  readonly pressure?: number;
  /** The middle of each record. A single map has none, and may have a season. */
  readonly dates?: readonly CalendarDate[];
  readonly season?: Season;
  /** The same as `dates`, but given even for a single map that has a date. */
  readonly middles?: readonly CalendarDate[];
  read(record: number): Field;
}

/** One variable on one level. */
export interface Observation {
  readonly grid: Grid;
  readonly pressure?: number;
  readonly seasons: ReadonlyMap<Season, Field>;
}

export const cmipNameOf = ({ name }: Variable): string => {
  const lower = basename(name).toLowerCase();
  return Object.hasOwn(ALIASES, lower) ? ALIASES[lower] : lower;
};

export const mapsIn = (file: NetcdfFile): Variable[] =>
  [...file.variables.values()].filter((variable) => hasHorizontal(file, variable));

/** The map that goes by this CMIP name, or else the only one. `key` is how the user can name another. */
export function chooseObserved(file: NetcdfFile, name: string, key: string): Variable {
  return mapsIn(file).find((variable) => cmipNameOf(variable) === name.toLowerCase()) ?? chooseVariable(file, [], key);
}

function converter(variable: Variable, units: string, sample: Field, hints: ReadingHints): (value: number) => number {
  // A share with no units is a percentage if it passes 1.
  const guess = units === "%" ? (sample.some((value) => value > 1.5) ? "%" : "1") : undefined;
  const stated = hints.units?.[variable.name] ?? variable.units ?? guess;
  const remedy = hints.unitsRemedy ?? `Give them with --units ${variable.name}=...`;
  if (stated === undefined) return variable.refuse(`has no units. ${remedy}`);
  try {
    return unitConverter(stated, units);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return variable.refuse(`cannot be compared: ${messageOf(error)} ${remedy}`);
  }
}

/** The pressures along one of the variable's axes, in Pa. */
function pressuresAlong(file: NetcdfFile, dimension: string): number[] | undefined {
  const coordinate = file
    .along(dimension)
    .find(({ units }) => /^(pa|hpa|mb|mbar|millibars?|hectopascals?)$/i.test(units ?? ""));
  return coordinate && Array.from(coordinate.read(), unitConverter(coordinate.units ?? "", "Pa"));
}

/**
 * A variable's levels, to be read in `units`. The season of a single map, and the
 * pressure of a single level, may be in the file's name: `ua_300hPa_DJF.nc`.
 */
export function openObservations(
  file: NetcdfFile,
  variable: Variable,
  units: string,
  needsPressure: boolean,
  hints: ReadingHints,
): ObservedLevel[] {
  const horizontal = findHorizontal(file, variable);
  const time = findTimeAxis(file, variable);
  const { grid, otherAxes } = horizontal;
  const levelAxis = otherAxes.find(
    (axis) => axis !== time?.axis && needsPressure && pressuresAlong(file, variable.dimensions[axis]),
  );
  const stray = otherAxes.find(
    (axis) => ![time?.axis, levelAxis, expverAxis(variable)].includes(axis) && variable.shape[axis] !== 1,
  );
  if (stray !== undefined)
    variable.refuse(
      `has ${variable.shape[stray]} values along ${variable.dimensions[stray]}, which gives neither dates nor a pressure that applies. Select one.`,
    );

  const words = basename(file.path)
    .toUpperCase()
    .split(/[^A-Z0-9]+/);
  const named = Number.parseFloat(words.find((word) => /^\d+(HPA|MB)$/.test(word)) ?? "") * 100;
  const pressures =
    levelAxis === undefined
      ? [needsPressure ? (hints.pressure ?? (named || hints.assumedPressure) ?? Number.NaN) : undefined]
      : (pressuresAlong(file, variable.dimensions[levelAxis]) ?? []);
  if (pressures.some(Number.isNaN))
    variable.refuse("has no pressure level. Give it with --level, in hPa, or put it in the file's name, as 300hPa.");

  return pressures.map((pressure, level) => {
    const read = (record: number): Field => {
      const index = otherAxes.map((axis) => (axis === time?.axis ? record : axis === levelAxis ? level : 0));
      const field = readMergedField(variable, horizontal, index);
      if (!isSeaTemperature(variable)) return signOf(variable) < 0 ? field.map((value) => -value) : field;
      requireCleanSst(variable, grid, field, hints.units?.[variable.name]);
      if (isSstAnomaly(variable, grid, field))
        variable.refuse("holds anomalies, and not sea surface temperatures. Add their climatology to them.");
      return field;
    };
    const convert = converter(variable, units, read(0), hints);
    const isOneMap = time === undefined || time.dates.length === 1;
    const when = isOneMap
      ? { season: hints.season ?? SEASON_NAMES.find((name) => words.includes(name)) }
      : { dates: time.middles };
    return { grid, pressure, ...when, middles: time?.middles, read: (record) => read(record).map(convert) };
  });
}

/** Each level's seasonal means, over all the years that it has. */
export function seasonalMeans(variable: Variable, levels: readonly ObservedLevel[]): Observation[] {
  return levels.map(({ grid, pressure, dates, season, read }) => {
    if (dates === undefined) {
      if (season === undefined)
        return variable.refuse(
          `has one map. Give its season with --season (${SEASON_NAMES.join(", ")}), or put it in the file's name.`,
        );
      return { grid, pressure, seasons: new Map([[season, read(0)]]) };
    }
    const means = new MonthlyMeans();
    for (const [record, { month }] of dates.entries()) means.add(month, read(record));
    const seasons = new Map<Season, Field>();
    for (const name of SEASON_NAMES) {
      const mean = means.season(name);
      if (mean) seasons.set(name, mean);
    }
    if (seasons.size === 0)
      variable.refuse("does not hold all the months of any season. Give monthly means, or one map for a season.");
    return { grid, pressure, seasons };
  });
}
