import { basename } from "node:path";
import { InputError, type Warn } from "../../errors.js";
import type { Field, Grid } from "../../grids/grid.js";
import { Regridder } from "../../grids/regridder.js";
import type { Hdf5 } from "../../io/hdf5.js";
import { type NetcdfFile, openNetcdfWith, using } from "../../io/netcdf/file.js";
import { packageFile } from "../../io/package-files.js";
import { type ErrorMeasures, measureErrors } from "./errors.js";
import {
  cmipNameOf,
  mapsIn,
  type ObservationHints,
  type ObservedLevel,
  openObservations,
  seasonalMeans,
} from "./observations.js";
import { groupIntoSeries, joinedLevels } from "./observed-series.js";
import { monthlyMeansOf, type RunOutputReader } from "./run-output-reader.js";
import { SEASON_NAMES, type Season } from "./seasons.js";

export interface Score extends ErrorMeasures {
  readonly variable: string;
  /** Pa */
  readonly pressure?: number;
  readonly season: Season;
  readonly units: string;
  /** Where the observations come from. */
  readonly source: string;
}

export interface Comparison {
  readonly score: Score;
  /** Model minus observed, on the observations' grid. */
  readonly difference: Field;
  readonly grid: Grid;
}

export interface ScoreRequest extends ObservationHints {
  /** By default, the bundled observations. */
  readonly files?: readonly string[];
  /** Seconds at the start of the run to leave out. */
  readonly spinup: number;
  readonly warn: Warn;
}

const BUNDLED = ["coads.nc", "esku.nc"];

/** A temperature in the wrong scale, or a pressure in the wrong unit, is off by far more than any model is. */
function looksMislabelled({ bias }: ErrorMeasures, units: string, model: number): boolean {
  const observed = model - bias;
  if (units === "K" || units === "degC") return Math.abs(bias) > 100;
  return (
    units !== "m s-1" &&
    Math.abs(model) > 0.3 &&
    !(Math.abs(observed / model) > 1 / 30 && Math.abs(observed / model) < 30)
  );
}

/** Compares the run with each observed variable that it has, with the model interpolated bilinearly to the observations. */
export function compareWithObservations(run: RunOutputReader, hdf5: Hdf5, request: ScoreRequest): Comparison[] {
  const { files, spinup, warn } = request;
  const comparisons: Comparison[] = [];
  for (const paths of groupIntoSeries(files ?? BUNDLED.map((name) => packageFile("data", name)), hdf5)) {
    const [path] = paths;
    using(openNetcdfWith(path, hdf5), (file) => {
      const maps = mapsIn(file);
      const source = files
        ? `${basename(path)}${paths.length > 1 ? ` and ${paths.length - 1} more` : ""}`
        : String(file.attributes.get("title"));
      if (files && !maps.some((variable) => run.series(cmipNameOf(variable)))) {
        warn(
          `${path} is left out: the run wrote none of its variables (${maps.map(({ name }) => name).join(", ") || "it has no maps"}).`,
        );
      }
      let regridder: Regridder | undefined;
      for (const variable of maps) {
        const series = run.series(cmipNameOf(variable));
        if (series === undefined) continue;
        const { name, units, pressures } = series;
        const means = pressures.length === 0 ? monthlyMeansOf(series, spinup) : undefined;
        if (!files && !SEASON_NAMES.some((season) => means?.season(season))) continue;
        const open = (part: NetcdfFile): ObservedLevel[] =>
          openObservations(part, part.variable(variable.name), units, pressures.length > 0, request);
        const levels =
          paths.length === 1 ? open(file) : joinedLevels(paths, hdf5, open, (problem) => variable.refuse(problem));
        for (const { grid, pressure, seasons } of seasonalMeans(variable, levels)) {
          const level = pressures.findIndex((own) => Math.abs(own - (pressure ?? 0)) < 1);
          if (means === undefined && level < 0) {
            warn(
              `${path}: ${variable.name} at ${(pressure ?? 0) / 100} hPa is left out: the run did not write that level.`,
            );
            continue;
          }
          const monthly = means ?? monthlyMeansOf(series, spinup, level);
          for (const [season, observed] of seasons) {
            const field = monthly.season(season);
            if (field === undefined) {
              if (files && seasons.size === 1)
                warn(`${path} is left out: after its spin-up, the run has no whole ${season}.`);
              continue;
            }
            const fits = (held: Grid, wanted: Grid): boolean =>
              held.shape.join() === wanted.shape.join() && held.describeCell(1) === wanted.describeCell(1);
            if (!(regridder && fits(regridder.source, series.grid) && fits(regridder.target, grid)))
              regridder = new Regridder(series.grid, grid, "bilinear");
            const model = regridder.apply(field);
            const errors = measureErrors(grid, model, observed);
            if (errors.coverage === 0) continue;
            if (
              files &&
              looksMislabelled(
                errors,
                units,
                measureErrors(
                  grid,
                  model,
                  observed.map((value) => 0 * value),
                ).bias,
              )
            ) {
              throw new InputError(
                `${path}: ${variable.name} differs from the model by ${errors.bias.toPrecision(3)} ${units} on average, so its units are wrong. Give them with --units ${variable.name}=...`,
              );
            }
            comparisons.push({
              score: { variable: name, pressure, season, units, source, ...errors },
              grid,
              difference: model.map((value, cell) => value - observed[cell]),
            });
          }
        }
      }
    });
  }
  return comparisons;
}

export const SCORE_HEADINGS = [
  "variable",
  "season",
  "units",
  "bias",
  "MAE",
  "RMSE",
  "correlation",
  "coverage",
  "observations",
];

export function scoreLabel({ variable, pressure }: Score): string {
  return pressure === undefined ? variable : `${variable} ${pressure / 100} hPa`;
}

export function scoreCells(score: Score): string[] {
  const { season, units, bias, mae, rmse, correlation, coverage, source } = score;
  return [
    scoreLabel(score),
    season,
    units,
    ...[bias, mae, rmse].map((value) => value.toFixed(2)),
    correlation?.toFixed(3) ?? "",
    `${Math.round(100 * coverage)}%`,
    source,
  ];
}
