import { chart, type Mark, type Point } from "../../report/charts.js";
import { html, page, table } from "../../report/html.js";
import type { FailedMember } from "../ensemble-runner.js";
import { type DataId, idKey } from "../observations/ids.js";
import type { Marginal } from "../priors/marginals.js";
import { curvesIn, failureSection, shown } from "./sections.js";

/** One output's distribution over the runs. */
export interface PredictedOutput extends Marginal {
  readonly id: DataId;
  readonly role: "fitted" | "held_out" | "unobserved";
  /** For a datum: its value and error, the 90% interval with that error added, and the chance of a value beneath it. */
  readonly observed?: Record<"value" | "sd" | "q05" | "q95" | "probability_below", number>;
}

export const predictionRows = (outputs: readonly PredictedOutput[]): string[][] => [
  ["id", "role", "mean", "sd", "5%", "95%", "observed", "chance below"],
  ...outputs.map(({ id, role, mean, sd, q05, q95, observed }) => [
    idKey(id),
    role.replace("_", " "),
    shown(mean, sd),
    shown(sd),
    shown(q05, sd),
    shown(q95, sd),
    observed ? shown(observed.value, observed.sd) : "",
    observed?.probability_below.toFixed(3) ?? "",
  ]),
];

const MOST_ROWS = 300;

export function predictionReport(
  model: string,
  outputs: readonly PredictedOutput[],
  notes: readonly string[],
  failures: readonly FailedMember[],
  unitsOf?: (id: DataId) => string | undefined,
): string {
  const figures = [...curvesIn(outputs.map(({ id }) => id))].map(([title, curve]) => {
    const along = (value: (output: PredictedOutput) => number | undefined): Point[] =>
      curve.map(({ at, x }) => [x, value(outputs[at]) ?? Number.NaN]);
    const data = (role: PredictedOutput["role"], colour: Mark["colour"]): Mark[] =>
      curve.some(({ at }) => outputs[at].role === role)
        ? [
            {
              kind: "dots",
              colour,
              name: role.replace("_", " "),
              points: along((output) => (output.role === role ? output.observed?.value : undefined)),
            },
          ]
        : [];
    return chart({ title, units: unitsOf?.(outputs[curve[0].at].id) }, "last part of the id", [
      {
        kind: "bars",
        colour: "grey",
        points: along(({ observed }) => observed?.q05),
        ends: along(({ observed }) => observed?.q95),
      },
      { kind: "band", colour: "blue", points: along(({ q05 }) => q05), ends: along(({ q95 }) => q95) },
      { colour: "blue", name: "mean", points: along(({ mean }) => mean) },
      ...data("fitted", "black"),
      ...data("held_out", "red"),
    ]);
  });
  const surprise = ({ observed }: PredictedOutput): number =>
    observed ? Math.abs(observed.probability_below - 0.5) : 1;
  const [headings, ...rows] = predictionRows(outputs.toSorted((a, b) => surprise(b) - surprise(a)).slice(0, MOST_ROWS));
  return page(
    `Posterior predictions of ${model}`,
    notes.map((note) => html`<p>${note}</p>`),
    [
      {
        title: "Bands",
        note: "The band holds 90% of the runs. The bars add the data's errors, and should hold 90% of the data.",
        figures,
      },
      {
        title: "Outputs",
        note: "Those with no datum come first, and then the most surprising data.",
        body: table(headings, rows),
      },
      failureSection(failures),
    ],
  );
}
