import { normalQuantile } from "../../numerics/special-functions.js";
import { rangeOf } from "../../numerics/statistics.js";
import { chart, type Mark, type Point } from "../../report/charts.js";
import { type Section, table } from "../../report/html.js";
import type { Validation } from "../emulators/validation.js";

/** For result files. */
export interface ValidationSummary {
  readonly held_out: number;
  /** The held-out error of the worst output, over that output's own spread. */
  readonly relative_error: number;
  /** The share of the held-out values within their 95% intervals, for the worst emulator. */
  readonly coverage: number;
}

export function summariseValidation(validations: readonly Validation[]): ValidationSummary {
  return {
    held_out: Math.min(...validations.map(({ heldOut }) => heldOut)),
    relative_error: rangeOf(validations.flatMap(({ relativeError }) => relativeError))[1],
    coverage: Math.min(...validations.map(({ coverage }) => coverage)),
  };
}

const percent = (share: number): string => `${(100 * share).toPrecision(3)}%`;

export const describeValidation = ({ held_out, relative_error, coverage }: ValidationSummary): string =>
  `on ${held_out} held-out runs, the worst output's error is ${percent(relative_error)} of its spread, and the 95% intervals hold at least ${percent(coverage)}`;

function diagonal(values: readonly number[]): Mark {
  return { colour: "grey", points: rangeOf(values).map((value): Point => [value, value]) };
}

/** The table has every set, and the plots the last. */
export function validationSection(sets: readonly { name: string; validations: readonly Validation[] }[]): Section {
  const points = sets[sets.length - 1].validations.flatMap((validation) => validation.points);
  const scores = points.map(({ observed, predicted, sd }) => (observed - predicted) / sd);
  const expected = scores.map((_, at) => normalQuantile((at + 0.5) / scores.length));
  const dots = (list: Point[]): Mark => ({ kind: "dots", colour: "blue", points: list });
  return {
    title: "Emulator",
    note: "Runs that were left out of a fit. Outputs are in their own standard deviations, and residuals in the emulator's.",
    body: table(
      ["", "held out", "worst error over spread", "least within 95% intervals"],
      sets.map(({ name, validations }) => {
        const { held_out, relative_error, coverage } = summariseValidation(validations);
        return [name, String(held_out), percent(relative_error), percent(coverage)];
      }),
    ),
    figures: [
      chart({ title: "Fitted against observed" }, "run", [
        diagonal(points.map(({ observed }) => observed)),
        dots(points.map(({ observed, predicted }) => [observed, predicted])),
      ]),
      chart({ title: "Residuals" }, "fitted", [dots(points.map(({ predicted }, at) => [predicted, scores[at]]))]),
      chart({ title: "Quantiles of the residuals" }, "normal quantile", [
        diagonal(expected),
        dots(scores.toSorted((a, b) => a - b).map((score, at) => [expected[at], score])),
      ]),
    ],
  };
}
