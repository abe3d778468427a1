import { columnOf, type Matrix } from "../../numerics/linear-algebra/matrix.js";
import { chart, type Mark } from "../../report/charts.js";
import { MOST_CORNER_QUANTITIES, samplesFigure } from "../../report/corner.js";
import { html, page, table } from "../../report/html.js";
import type { Validation } from "../emulators/validation.js";
import type { Chains } from "../mcmc/chains.js";
import { marginalsOf } from "../priors/marginals.js";
import type { FinishedRuns } from "../storage/finished-runs.js";
import { MARGINAL_HEADINGS, marginalCells } from "./sections.js";
import { validationSection } from "./validation-section.js";

const TRACE_POINTS = 300;

/** `physical` holds the draws of every chain, one chain after another. */
export function posteriorReport(
  { name, prior, estimates }: FinishedRuns,
  chains: Chains,
  physical: Matrix,
  validations: readonly Validation[],
  notes: readonly string[],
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
      { title: "Chains", note: "They should overlap, and have no trend.", figures: traces },
      validationSection([{ name: "all runs", validations }]),
    ],
  );
}
