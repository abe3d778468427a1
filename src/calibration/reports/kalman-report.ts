import { fromRows } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import { chart, type Point } from "../../report/charts.js";
import { html, page, type Section, table } from "../../report/html.js";
import type { FailedMember, FinishedBatch } from "../ensemble-runner.js";
import type { EnsembleKalmanProcess } from "../kalman/ensemble-kalman-process.js";
import { marginalsAt } from "../kalman/marginals.js";
import type { DataId } from "../observations/ids.js";
import type { Observation } from "../observations/observation.js";
import { failureSection, fitSection, MARGINAL_HEADINGS, MOST_FIGURES, marginalCells } from "./sections.js";

export interface KalmanReport {
  readonly model: string;
  readonly notes: readonly string[];
  readonly failures: readonly FailedMember[];
  /** Known or guessed values, by label. */
  readonly estimates: Readonly<Record<string, number | undefined>>;
  readonly unitsOf?: (id: DataId) => string | undefined;
  /** Its first member has the calibrated values. */
  readonly answer?: FinishedBatch;
  readonly heldOut?: Observation;
  /** Takes the place of the usual section on the fit. */
  readonly fit?: readonly Section[];
}

export function kalmanReport(
  ekp: EnsembleKalmanProcess,
  { model, notes, failures, estimates, unitsOf, fit, answer, heldOut }: KalmanReport,
): string {
  const { prior, observations, errors } = ekp;
  const history = indices(ekp.iteration + 1).map((iteration) => marginalsAt(ekp, iteration));
  const figures = prior.labels.slice(0, MOST_FIGURES).map((title, at) => {
    const along = (key: "mean" | "q05" | "q95"): Point[] =>
      history.map((marginals, iteration) => [iteration, marginals[at][key]]);
    const given = estimates[title];
    return chart({ title }, "iteration", [
      { kind: "band", colour: "blue", points: along("q05"), ends: along("q95") },
      { colour: "blue", name: "mean", points: along("mean") },
      ...(given === undefined
        ? []
        : [
            {
              colour: "black",
              name: "given",
              points: history.map((_, iteration): Point => [iteration, given]),
            } as const,
          ]),
    ]);
  });
  const misfit = chart(
    { title: "Misfit of the mean output" },
    "iteration",
    [
      { name: "misfit", points: errors.map((error, iteration) => [iteration, error]) },
      {
        name: "number of data",
        colour: "grey",
        points: errors.map((_, iteration) => [iteration, observations.observationAt(iteration).noise.rank]),
      },
    ],
    { logY: true },
  );
  const runs = [...new Set([0, errors.length - 1])].map((iteration) => ({
    name: `iteration ${iteration}`,
    ids: observations.observationAt(iteration).ids,
    outputs: ekp.getG(iteration),
  }));
  const outputs = answer?.outcomes[0].outputs;
  const delivered = answer && outputs ? [{ name: "calibrated", ids: answer.ids, outputs: fromRows([outputs]) }] : [];
  return page(
    `Calibration of ${model}`,
    notes.map((note) => html`<p>${note}</p>`),
    [
      {
        title: "Parameters",
        note: "In physical units. Bands hold 90%.",
        body: table(MARGINAL_HEADINGS, marginalCells(prior.labels, history[ekp.iteration])),
        figures,
      },
      {
        title: "Misfit",
        note: "The squared distance from the data, in units of the noise. A model that fits comes near the number of data.",
        figures: [misfit],
      },
      ...(fit ?? [fitSection(observations.all, [...runs, ...delivered], unitsOf)]),
      ...(heldOut ? [{ ...fitSection(heldOut, delivered, unitsOf), title: "Held-out data" }] : []),
      failureSection(failures),
    ],
  );
}
