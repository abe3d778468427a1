// Observed fields, from a NetCDF file or from a finished run, on the model's grid.

import type { FieldSettings } from "../../../src/calibration/config/schema.js";
import { chooseObserved, type ObservedLevel, openObservations } from "../../../src/diagnostics/scores/observations.js";
import { joinedLevels } from "../../../src/diagnostics/scores/observed-series.js";
import { MonthlyMeans } from "../../../src/diagnostics/scores/seasons.js";
import { InputError } from "../../../src/errors.js";
import type { Field, Grid } from "../../../src/grids/grid.js";
import { Regridder } from "../../../src/grids/regridder.js";
import { expandPattern } from "../../../src/io/file-patterns.js";
import type { Hdf5 } from "../../../src/io/hdf5.js";
import { type NetcdfFile, openNetcdfWith, using } from "../../../src/io/netcdf/file.js";
import { unitConverter } from "../../../src/io/units.js";
import { type CalendarDate, SECONDS_PER_DAY } from "../../../src/time/calendar.js";
import { monthNumber } from "../../../src/time/time-interpolation.js";
import type { FinishedRun } from "../../analysis/finished-run.js";
import type { Period } from "./periods.js";

export interface ObservedField {
  readonly mean: Field;
  /** The share of each cell that is observed. */
  readonly coverage: Field;
  /** The same mean for each year that is whole. Gaps hold the mean. */
  readonly years: readonly Field[];
}

export interface Wanted {
  readonly field: FieldSettings;
  readonly period: Period;
  readonly grid: Grid;
  readonly units: string;
}

/** Gathers dated records into a period's mean, and its mean in each year. */
class Gatherer {
  private readonly all = new MonthlyMeans();
  private readonly coverages = new MonthlyMeans();
  private readonly byYear = new Map<number, MonthlyMeans>();

  constructor(
    private readonly regridder: Regridder,
    private readonly period: Period,
  ) {}

  add(date: CalendarDate, read: () => Field, weight = 1): void {
    const { months } = this.period;
    if (!months.some(([month]) => month === date.month)) return;
    const given = read();
    const field = this.regridder.apply(given);
    // A year starts with the period, so that a December goes with the January after it.
    const year = Math.floor((monthNumber(date) - (months[0][0] - 1)) / 12);
    const own = this.byYear.get(year) ?? new MonthlyMeans();
    this.byYear.set(year, own);
    for (const means of [this.all, own]) means.add(date.month, field, weight);
    this.coverages.add(date.month, this.regridder.coverage(given), weight);
  }

  finish(source: string): ObservedField {
    const { months } = this.period;
    const [mean, coverage] = [this.all.over(months), this.coverages.over(months)];
    if (!mean || !coverage)
      throw new InputError(
        `${source} lacks some of the months ${months.map(([month]) => month).join(", ")}. Give data that hold them all, or choose other seasons.`,
      );
    const years = [...this.byYear.values()].flatMap(
      (means) => means.over(months)?.map((value, cell) => (Number.isNaN(value) ? mean[cell] : value)) ?? [],
    );
    return { mean, years, coverage: coverage.map((share, cell) => (Number.isNaN(mean[cell]) ? 0 : share)) };
  }
}

/** The levels of several files as one series. Files that overlap in time would be counted twice, and are refused. */
function seriesOf(
  paths: readonly string[],
  hdf5: Hdf5,
  open: (file: NetcdfFile) => ObservedLevel[],
  refuse: (problem: string) => never,
): ObservedLevel[] {
  const spans: { path: string; first: number; last: number }[] = [];
  const order = (date: CalendarDate): number => 31 * monthNumber(date) + date.day + date.second / SECONDS_PER_DAY;
  const openNoting = (file: NetcdfFile): ObservedLevel[] => {
    const levels = open(file);
    const times = levels[0].middles?.map(order).sort((a, b) => a - b) ?? [];
    spans.push({ path: file.path, first: times[0], last: times[times.length - 1] });
    return levels;
  };
  const levels = joinedLevels(paths, hdf5, openNoting, refuse);
  spans.sort((a, b) => a.first - b.first);
  const at = spans.findIndex(({ first }, index) => index > 0 && first <= spans[index - 1].last);
  if (at > 0) throw new InputError(`${spans[at].path} overlaps ${spans[at - 1].path} in time. Narrow the pattern.`);
  return levels;
}

/** `pattern` names one file, or with a shell's wildcards several that follow each other in time. */
export function fieldFromFile(pattern: string, hdf5: Hdf5, { field, period, grid, units }: Wanted): ObservedField {
  const path = pattern.replaceAll("{season}", period.name);
  const pressure = field.level && 100 * field.level;
  const paths = expandPattern(path);
  return using(openNetcdfWith(paths[0], hdf5), (file) => {
    const variable = field.file_variable
      ? file.variable(field.file_variable)
      : chooseObserved(file, field.variable, "file_variable");
    const hints = {
      units: field.file_units ? { [variable.name]: field.file_units } : undefined,
      unitsRemedy: "Give them as file_units.",
      assumedPressure: pressure,
    };
    const open = (part: NetcdfFile): ObservedLevel[] =>
      openObservations(part, part.variable(variable.name), units, pressure !== undefined, hints);
    const levels = paths.length === 1 ? open(file) : seriesOf(paths, hdf5, open, (problem) => variable.refuse(problem));
    const level =
      levels.find((own) => Math.abs((own.pressure ?? 0) - (pressure ?? 0)) < 1) ??
      variable.refuse(
        `has no level of ${field.level} hPa. Give one of ${levels.map((own) => (own.pressure ?? 0) / 100).join(", ")}.`,
      );
    const regridder = new Regridder(level.grid, grid);
    if (level.dates === undefined) {
      if (level.season ? level.season !== period.name : (field.seasons?.length ?? 0) > 1 && path === pattern)
        variable.refuse(
          `is one map${level.season ? `, for ${level.season}` : ""}, and cannot serve for ${period.name === "mean" ? "all the observed time" : period.name}. Set seasons to match, or put {season} in the path.`,
        );
      const given = level.read(0);
      return { mean: regridder.apply(given), coverage: regridder.coverage(given), years: [] };
    }
    const gatherer = new Gatherer(regridder, period);
    for (const [record, date] of level.dates.entries()) gatherer.add(date, () => level.read(record));
    return gatherer.finish(path);
  });
}

/** `from` is the end of the run's spin-up. */
export function fieldFromRun(run: FinishedRun, from: number, { field, period, grid, units }: Wanted): ObservedField {
  const series = run.output.series(field.variable.replace(/^\w+\./, ""));
  const level = field.level === undefined ? 0 : (series?.pressures.indexOf(100 * field.level) ?? -1);
  if (series === undefined || level < 0 || series.records.some(({ start, end }) => end - start > 31 * SECONDS_PER_DAY))
    throw new InputError(
      `${run.folder} has no monthly or daily ${field.variable}${field.level ? ` at ${field.level} hPa` : ""}. Add it to that run's diagnostics.`,
    );
  const convert = series.units === units ? undefined : unitConverter(series.units, units);
  const gatherer = new Gatherer(new Regridder(series.grid, grid), period);
  series.each(
    (values, { start, end, middle }) =>
      gatherer.add(middle, () => (convert ? values.map(convert) : values), end - start || 1),
    { level, from },
  );
  return gatherer.finish(`${run.folder}, after its spin-up,`);
}
