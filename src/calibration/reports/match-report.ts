import { columnOf, fromRows, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { type Cloud, samplesFigure } from "../../report/corner.js";
import { html, page, table } from "../../report/html.js";
import { type FinishedBatch, failuresIn } from "../ensemble-runner.js";
import type { HistoryMatch } from "../history-matching/history-match.js";
import type { Observation } from "../observations/observation.js";
import { marginalsOf } from "../priors/marginals.js";
import type { KalmanReport } from "./kalman-report.js";
import { projectionFigure } from "./projections.js";
import { failureSection, fitSection, MARGINAL_HEADINGS, marginalCells } from "./sections.js";
import { validationSection } from "./validation-section.js";

export function matchReport(
  match: HistoryMatch,
  batches: readonly FinishedBatch[],
  observation: Observation,
  { model, notes, estimates, unitsOf }: Omit<KalmanReport, "failures">,
): string {
  const { prior, regions } = match;
  const { labels } = prior;
  const cloud = (points: Matrix, colour: Cloud["colour"]): Cloud => {
    const physical = prior.toPhysical(points);
    return { colour, columns: labels.map((_, at) => columnOf(physical, at)) };
  };
  const last = regions[regions.length - 1];
  const clouds = match.isEmpty
    ? []
    : [...(regions.length > 1 ? [cloud(regions[0].points, "orange")] : []), cloud(last.points, "blue")];
  const runs = [...new Set([batches[0], batches[batches.length - 1]])].map(({ name, ids, outcomes }) => ({
    name,
    ids,
    outputs: fromRows(outcomes.flatMap(({ outputs }) => (outputs ? [outputs] : []))),
  }));
  return page(
    `History match of ${model}`,
    notes.map((note) => html`<p>${note}</p>`),
    [
      {
        title: "Waves",
        body: table(
          ["wave", "runs", "plausible share of the space"],
          batches.map(({ name, points }, wave) => [name, String(points.length), regions[wave].fraction.toPrecision(3)]),
        ),
      },
      {
        title: "Plausible region",
        note: "Blue is after the last wave, and orange after the first. A red line is a value that was given.",
        body: clouds.length > 0 && [
          table(MARGINAL_HEADINGS, marginalCells(labels, marginalsOf(prior.toPhysical(last.points)))),
          samplesFigure(
            "Plausible samples",
            labels,
            clouds,
            labels.map((label) => estimates[label]),
          ),
        ],
      },
      { title: "Projections", body: projectionFigure(match) },
      fitSection(observation, runs, unitsOf),
      validationSection(
        match.emulators.map((emulators, wave) => ({
          name: batches[wave].name,
          validations: emulators.map(({ validation }) => validation),
        })),
      ),
      failureSection(failuresIn(batches)),
    ],
  );
}
