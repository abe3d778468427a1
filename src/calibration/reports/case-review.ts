import { indices, meanOf } from "../../numerics/statistics.js";
import { chart, type Point } from "../../report/charts.js";
import { type Section, table } from "../../report/html.js";
import type { FinishedBatch } from "../ensemble-runner.js";
import { placesAmong } from "../observations/ids.js";
import type { Observation } from "../observations/observation.js";
import { shown } from "./sections.js";

export interface ObservedCase {
  readonly observation: Observation;
  readonly isValidation: boolean;
  readonly units: ReadonlyMap<string, string>;
}

/** Root-mean-square errors over the heights, at the prior's mean and at the calibrated parameters. */
export interface CaseError {
  readonly case: string;
  readonly variable: string;
  readonly units: string;
  readonly fitted: boolean;
  readonly before: number;
  readonly after: number;
}

export const CASE_HEADINGS = ["case", "variable", "units", "fitted", "error before", "error after"];

export const caseCells = (error: CaseError): string[] => [
  error.case,
  error.variable,
  error.units,
  error.fitted ? "yes" : "no",
  shown(error.before),
  shown(error.after),
];

/** `batch` holds the two runs. */
export function reviewCases(
  cases: readonly ObservedCase[],
  batch: FinishedBatch,
): { errors: CaseError[]; sections: Section[] } {
  const curves = cases.flatMap(({ observation: { name, ids, values, noise }, isValidation, units }) =>
    [...units].map(([variable, unit]) => {
      const places = placesAmong(batch.ids, ids);
      const own = indices(ids.length).filter((at) => [ids[at]].flat()[1] === variable);
      const [before, after] = batch.outcomes.map(
        ({ outputs }) =>
          (at: number) =>
            outputs?.[places[at]] ?? Number.NaN,
      );
      const errorOf = (model: (at: number) => number): number =>
        Math.sqrt(meanOf(own.map((at) => (model(at) - values[at]) ** 2)));
      const along = (value: (at: number) => number): Point[] =>
        own.map((at) => [value(at), Number([ids[at]].flat()[2])]);
      const edge = (side: number): Point[] => along((at) => values[at] + 2 * side * Math.sqrt(noise.variances[at]));
      const figure =
        own.length > 1 &&
        chart(
          { title: `${name}: ${variable}`, units: unit, detail: `by height in m${isValidation ? ", not fitted" : ""}` },
          "",
          [
            { kind: "band", colour: "grey", points: edge(-1), ends: edge(1) },
            { name: "reference", colour: "black", points: along((at) => values[at]) },
            { name: "before", colour: "orange", points: along(before) },
            { name: "after", colour: "blue", points: along(after) },
          ],
        );
      return {
        figure,
        error: {
          case: name,
          variable,
          units: unit,
          fitted: !isValidation,
          before: errorOf(before),
          after: errorOf(after),
        },
      };
    }),
  );
  const errors = curves.map(({ error }) => error);
  const note =
    "At the prior's mean, and at the calibrated parameters. Errors are root-mean-square over the heights. Bands are two standard deviations of the noise.";
  return {
    errors,
    sections: [
      {
        title: "Profiles",
        note,
        body: table(CASE_HEADINGS, errors.map(caseCells)),
        figures: curves.flatMap(({ figure }) => figure || []),
      },
    ],
  };
}
