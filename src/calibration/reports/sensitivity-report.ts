import { indices } from "../../numerics/statistics.js";
import { chart, type Mark, type Point } from "../../report/charts.js";
import { html, page, table } from "../../report/html.js";
import type { FailedMember } from "../ensemble-runner.js";
import { type DataId, idKey } from "../observations/ids.js";
import { curvesIn, failureSection, MOST_FIGURES, shown } from "./sections.js";

type ByLabel<Value> = Readonly<Record<string, Value>>;

interface Reported {
  readonly model: string;
  readonly cautions: readonly string[];
  readonly failures: readonly FailedMember[];
}

export interface SobolTables {
  /** Over all the outputs, each weighted by its variance in units of its noise. `values` are those of the main effects. */
  readonly parameters: ByLabel<{
    readonly first_order: number;
    readonly total: number;
    readonly values: readonly number[];
  }>;
  readonly outputs: readonly {
    readonly id: DataId;
    readonly sd: number;
    /** The share of its variance that the emulator predicts, leaving each run out. */
    readonly explained: number;
    readonly first_order: ByLabel<number>;
    readonly total: ByLabel<number>;
    /** The change of the output's mean, at each of a parameter's `values`. */
    readonly main_effects: ByLabel<readonly number[]>;
  }[];
}

/** A heading, and a row for each parameter, the most influential first. */
export const sobolRows = ({ parameters }: SobolTables): string[][] => [
  ["parameter", "first order", "total"],
  ...Object.entries(parameters)
    .sort(([, a], [, b]) => b.total - a.total)
    .map(([label, { first_order, total }]) => [label, first_order.toFixed(3), total.toFixed(3)]),
];

const MOST_LINES = 6;
const MOST_ROWS = 200;
const headed = ([headings, ...rows]: readonly string[][]): ReturnType<typeof table> => table(headings, rows);

/** `weights` rank the outputs. */
export function sobolReport(
  result: SobolTables & Reported,
  weights: readonly number[],
  unitsOf?: (id: DataId) => string | undefined,
): string {
  const { model, parameters, outputs, cautions, failures } = result;
  const labels = sobolRows(result)
    .slice(1)
    .map(([label]) => label);
  const ranked = indices(outputs.length)
    .sort((a, b) => weights[b] - weights[a])
    .map((at) => outputs[at]);
  const effects = labels.slice(0, MOST_FIGURES).map((label) => {
    const size = (at: number): number => weights[at] * outputs[at].first_order[label];
    const { id, main_effects } =
      outputs[indices(outputs.length).reduce((best, at) => (size(at) > size(best) ? at : best))];
    return chart({ title: label, detail: `on ${idKey(id)}`, units: unitsOf?.(id) }, label, [
      { points: parameters[label].values.map((value, at): Point => [value, main_effects[label][at]]) },
    ]);
  });
  const curves = [...curvesIn(outputs.map(({ id }) => id))].map(([title, curve]) =>
    chart(
      { title, detail: "total index" },
      "last part of the id",
      labels
        .slice(0, MOST_LINES)
        .map((name): Mark => ({ name, points: curve.map(({ at, x }) => [x, outputs[at].total[name]]) })),
    ),
  );
  return page(
    `Sensitivity of ${model}`,
    cautions.map((note) => html`<p>${note}</p>`),
    [
      {
        title: "Sobol indices",
        note: "Shares of the variance over the prior: from a parameter alone, and with all its interactions. Outputs are weighted by their variance over their noise.",
        body: headed(sobolRows(result)),
        figures: curves,
      },
      {
        title: "Main effects",
        note: "The change in the mean of the output that a parameter moves most, averaged over the others.",
        figures: effects,
      },
      {
        title: "Outputs",
        note: "First-order and total indices. Q² is the share of the variance that the emulator predicts.",
        body: table(
          ["id", "sd", "Q²", ...labels],
          ranked
            .slice(0, MOST_ROWS)
            .map(({ id, sd, explained, first_order, total }) => [
              idKey(id),
              shown(sd),
              explained.toFixed(3),
              ...labels.map((label) => `${first_order[label].toFixed(2)}, ${total[label].toFixed(2)}`),
            ]),
        ),
      },
      failureSection(failures),
    ],
  );
}

/** Sizes are of the change in the fitted outputs, in units of the noise. They are null if too many runs failed. */
export interface ScreenedParameter {
  readonly mu_star: number | null;
  readonly sigma: number | null;
  /** Whether `mu_star` stands above both the noise and the model's scatter. */
  readonly is_influential: boolean;
  readonly most_affected?: DataId;
}

export const screeningRows = (parameters: ByLabel<ScreenedParameter>): string[][] => [
  ["parameter", "mu*", "sigma", "influential", "moves most"],
  ...Object.entries(parameters).map(([label, { mu_star, sigma, is_influential, most_affected = "" }]) => [
    label,
    shown(mu_star ?? Number.NaN),
    shown(sigma ?? Number.NaN),
    is_influential ? "yes" : "no",
    idKey(most_affected),
  ]),
];

export function screeningReport({
  model,
  parameters,
  cautions,
  failures,
}: Reported & { parameters: ByLabel<ScreenedParameter> }): string {
  const all = Object.entries(parameters).map(([name, { mu_star, sigma }]) => ({
    name,
    point: [mu_star ?? Number.NaN, sigma ?? Number.NaN] as const,
  }));
  const marks: Mark[] = [
    ...all.slice(0, MOST_LINES).map(({ name, point }): Mark => ({ kind: "dots", name, points: [point] })),
    { kind: "dots", colour: "grey", points: all.slice(MOST_LINES).map(({ point }) => point) },
  ];
  return page(
    `Screening of ${model}`,
    cautions.map((note) => html`<p>${note}</p>`),
    [
      {
        title: "Elementary effects",
        note: "mu* is the mean change in the outputs, in units of the noise, as a parameter crosses half of its prior. A large sigma shows nonlinearity or interactions.",
        body: headed(screeningRows(parameters)),
        figures: [chart({ title: "sigma" }, "mu*", marks)],
      },
      failureSection(failures),
    ],
  );
}
