import { basename, resolve } from "node:path";
import { type OutputSeries, timeMeanOf } from "../../src/diagnostics/scores/run-output-reader.js";
import {
  type Comparison,
  compareWithObservations,
  SCORE_HEADINGS,
  scoreCells,
  scoreLabel,
} from "../../src/diagnostics/scores/score.js";
import { warnOnConsole } from "../../src/errors.js";
import type { Field } from "../../src/grids/grid.js";
import type { LatLonGrid } from "../../src/grids/lat-lon-grid.js";
import { type Hdf5, loadHdf5 } from "../../src/io/hdf5.js";
import { chart } from "../../src/report/charts.js";
import type { Ramp } from "../../src/report/colour-scale.js";
import { type Html, html, page, type Section, table } from "../../src/report/html.js";
import { coastline, mapFigure, sectionFigure } from "../../src/report/maps.js";
import { writePage } from "../../src/report/write-page.js";
import { runTitle, whyUnread } from "../config/mode-rules.js";
import { readConfig } from "../run/config-files.js";
import { InputFile } from "../run/inputs/input-file.js";
import { globalMeanRows } from "../run/summary.js";
import { budgetSection, timeAxis } from "./budget-section.js";
import { columnSections } from "./column-sections.js";
import { FinishedRun } from "./finished-run.js";
import type { ScoreOptions } from "./score-run.js";
import { settingsSection } from "./settings-section.js";

const MAPS: [name: string, ramp: Ramp, hPa?: number][] = [
  ["tas", "amount"],
  ["pr", "water"],
  ["psl", "amount"],
  ["uas", "signed"],
  ["ua", "signed", 300],
  ["zg", "amount", 500],
  ["rlut", "amount"],
  ["rsut", "amount"],
  ["clt", "water"],
  ["prw", "water"],
  ["hfls", "amount"],
  ["siconc", "water"],
];
const SECTIONS: [name: string, ramp: Ramp][] = [
  ["ta", "amount"],
  ["ua", "signed"],
  ["va", "signed"],
  ["hus", "water"],
];
const TIME_SERIES = ["tas", "pr", "rlut", "rsut", "clt", "prw"];
const MOST_BIAS_MAPS = 24;

/** Over the cells that have a value. */
function globalMean({ grid }: OutputSeries, field: Field): number {
  return grid.mean(field.map((value) => value || 0)) / grid.mean(field.map((value) => Number(!Number.isNaN(value))));
}

function maps({ output }: FinishedRun, from: number): Html[] {
  return MAPS.flatMap(([name, ramp, hPa]) => {
    const series = output.series(name);
    const level = hPa === undefined ? 0 : (series?.pressures.indexOf(100 * hPa) ?? -1);
    const field = series && level >= 0 ? timeMeanOf(series, from, level) : undefined;
    if (!series || !field) return [];
    const title = hPa === undefined ? series.longName : `${series.longName} at ${hPa} hPa`;
    return mapFigure(
      { title, units: series.units, detail: `mean ${globalMean(series, field).toPrecision(4)}` },
      series.grid,
      field,
      ramp,
    );
  });
}

function sections({ output }: FinishedRun, from: number): Html[] {
  return SECTIONS.flatMap(([name, ramp]) => {
    const series = output.series(name);
    if (!series || series.pressures.length < 2 || !series.records.some(({ start }) => start >= from)) return [];
    const { rows, columns, latitude } = series.grid as LatLonGrid;
    const zonal = new Float64Array(series.pressures.length * rows);
    series.pressures.forEach((_, level) => {
      const field = timeMeanOf(series, from, level) as Field;
      for (let cell = 0; cell < field.length; cell++)
        zonal[level * rows + Math.floor(cell / columns)] += field[cell] / columns;
    });
    return sectionFigure(
      { title: series.longName, units: series.units },
      latitude.centres,
      series.pressures,
      zonal,
      ramp,
    );
  });
}

function timeSeries(run: FinishedRun): Html[] {
  const axis = timeAxis(run);
  return TIME_SERIES.flatMap((name) => {
    const series = run.output.series(name);
    const points: [number, number][] = [];
    series?.each((field, { start, end }) => points.push([axis.of((start + end) / 2), series.grid.mean(field)]));
    return series ? chart({ title: series.longName, units: series.units }, axis.name, [{ points }]) : [];
  });
}

/** Annual maps where there are any, and otherwise those of the seasons. */
function scoreSection(comparisons: readonly Comparison[]): Section {
  const hasAnnual = new Set(
    comparisons.filter(({ score }) => score.season === "ANN").map(({ score }) => scoreLabel(score) + score.source),
  );
  const shown = comparisons.filter(
    ({ score }) => score.season === "ANN" || !hasAnnual.has(scoreLabel(score) + score.source),
  );
  return {
    title: "Against observations",
    note: "Model minus observed, weighted by area, where there are observations.",
    body:
      comparisons.length > 0
        ? table(
            SCORE_HEADINGS,
            comparisons.map(({ score }) => scoreCells(score)),
          )
        : html`<p>There are no scores: they need means over all three months of a season.</p>`,
    figures: shown
      .slice(0, MOST_BIAS_MAPS)
      .map(({ score, grid, difference }) =>
        mapFigure(
          { title: `${scoreLabel(score)} bias, ${score.season}`, units: score.units, detail: score.source },
          grid,
          difference,
          /^(pr|clt)$/.test(score.variable) ? "signedWater" : "signed",
        ),
      ),
  };
}

function coasts({ source, settings, hdf5 }: FinishedRun): Html | undefined {
  if (whyUnread(settings, "land_fraction_file")) return undefined;
  const land = new InputFile(
    "land_fraction",
    readConfig([source], true, () => {}),
    hdf5,
  );
  return coastline(land.grid, land.read(0));
}

/** Writes artifacts/report.html, and returns its path. */
export function writeReportWith(
  hdf5: Hdf5,
  folder: string,
  { observations, spinup, warn = warnOnConsole, ...hints }: ScoreOptions = {},
): string {
  const run = new FinishedRun(folder, hdf5);
  const { summary, settings } = run;
  const from = run.spinup(spinup);
  const period = `Means from ${run.timeline.describe(from)} on.`;
  const isEarth = !whyUnread(settings, "land_fraction_file");
  const lead = html`<p>${basename(resolve(folder))}: ${summary.status}, ${summary.start_date} to ${summary.end_date}, at ${Math.round(summary.sypd)} simulated years per day. Terrella ${summary.terrella_version}.</p>${summary.error && html`<p>${summary.error}</p>`}`;
  if (settings.domain_type === "column")
    return writePage(
      folder,
      page(runTitle(settings), lead, [...columnSections(run), budgetSection(run), settingsSection(run)]),
    );
  const text = page(
    runTitle(settings),
    lead,
    [
      {
        title: "Global means",
        note: "Over the whole run.",
        body: table(["quantity", "mean", "units"], globalMeanRows(summary)),
      },
      { title: "Maps", note: period, figures: maps(run, from) },
      { title: "Zonal means", note: period, figures: sections(run, from) },
      { title: "Time series", note: "Global means of each record.", figures: timeSeries(run) },
      budgetSection(run),
      ...(isEarth || observations
        ? [
            scoreSection(
              compareWithObservations(run.output, hdf5, { ...hints, files: observations, spinup: from, warn }),
            ),
          ]
        : []),
      settingsSection(run),
    ],
    coasts(run),
  );
  return writePage(folder, text);
}

export async function writeReport(folder: string, options?: ScoreOptions): Promise<string> {
  return writeReportWith(await loadHdf5(), folder, options);
}
