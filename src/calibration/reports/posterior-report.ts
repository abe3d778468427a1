import { columnOf, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { chart, type Mark } from "../../report/charts.js";
import { MOST_CORNER_QUANTITIES, samplesFigure } from "../../report/corner.js";
import { html, page, table } from "../../report/html.js";
import type { Validation } from "../emulators/validation.js";
import type { Chains } from "../mcmc/chains.js";
import type { Identifiability } from "../posterior/identifiability.js";
import type { ParameterSummary } from "../priors/marginals.js";
import { marginalsOf } from "../priors/marginals.js";
import type { FinishedRuns } from "../storage/finished-runs.js";
import { identifiabilityLines } from "./findings.js";
import { MARGINAL_HEADINGS, marginalCells, shown } from "./sections.js";
import { validationSection } from "./validation-section.js";

const TRACE_POINTS = 300;

export interface Peak {
  readonly weight: number;
  readonly parameters: Readonly<Record<string, ParameterSummary>>;
}

/** A heading, and a row for each peak, with each parameter's mean and standard deviation. */
export function peakRows(peaks: readonly Peak[]): string[][] {
  const cells = ({ mean, sd }: ParameterSummary): string =>
    [mean]
      .flat()
      .map((value, at) => `${shown(value, [sd].flat()[at])} ± ${shown([sd].flat()[at])}`)
      .join(", ");
  return [
    ["peak", "weight", ...Object.keys(peaks[0].parameters)],
    ...peaks.map(({ weight, parameters }, at) => [
      String(at + 1),
      weight.toFixed(3),
      ...Object.values(parameters).map(cells),
    ]),
  ];
}

/** `physical` holds the draws of every chain, one chain after another. */
export function posteriorReport(
  { name, prior, estimates }: FinishedRuns,
  chains: Chains,
  physical: Matrix,
  validations: readonly Validation[],
  notes: readonly string[],
  { peaks, identifiability }: { peaks: readonly Peak[]; identifiability?: Identifiability },
): string {
  const { labels } = prior;
  const columns = labels.slice(0, MOST_CORNER_QUANTITIES).map((_, at) => columnOf(physical, at));
  const length = chains.draws[0].rows;
  const rows = marginalCells(labels, marginalsOf(physical)).map((cells, at) => [
    ...cells,
    chains.rHat[at].toFixed(3),
    chains.effectiveSize[at].toFixed(0),
  ]);
  const traces = columns.map((values, at) =>
    chart(
      { title: labels[at] },
      "draw",
      chains.draws.slice(0, 4).map(
        (_, chain): Mark => ({
          kind: "thin line",
          points: Array.from(
            values.subarray(chain * length, (chain + 1) * length),
            (value, draw) => [draw, value] as const,
          ).filter(([draw]) => draw % Math.ceil(length / TRACE_POINTS) === 0),
        }),
      ),
    ),
  );
  return page(
    `Posterior of ${name}`,
    notes.map((note) => html`<p>${note}</p>`),
    [
      {
        title: "Parameters",
        note: "In physical units. A red line is a value that was given.",
        body: [
          table([...MARGINAL_HEADINGS, "R-hat", "effective draws"], rows),
          samplesFigure(
            "Corner plot",
            labels,
            [{ columns, colour: "blue" }],
            labels.map((label) => estimates[label]),
          ),
        ],
      },
      { title: "Peaks", body: peaks.length > 1 && table(peakRows(peaks)[0], peakRows(peaks).slice(1)) },
      {
        title: "What the data fix",
        note: "The posterior's standard deviation over the prior's, in the unconstrained value. Near 1, the data say little.",
        body: identifiability && [
          table(
            ["parameter", "ratio"],
            Object.entries(identifiability.sd_ratio).map(([label, ratio]) => [label, ratio.toPrecision(2)]),
          ),
          identifiabilityLines(identifiability).map((line) => html`<p>${line}</p>`),
        ],
      },
      { title: "Chains", note: "They should overlap, and have no trend.", figures: traces },
      validationSection([{ name: "all runs", validations }]),
    ],
  );
}
