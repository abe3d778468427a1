import { buildMatrix, columnOf, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices, quantilesOf } from "../../numerics/statistics.js";
import { type Axis, axisOf, drawMarks } from "../../report/charts.js";
import { ColourScale } from "../../report/colour-scale.js";
import { cornerFigure, PANEL } from "../../report/corner.js";
import { type Html, html } from "../../report/html.js";
import { colourBar } from "../../report/maps.js";
import { paletteImage } from "../../report/png.js";
import type { HistoryMatch } from "../history-matching/history-match.js";

const MOST_PARAMETERS = 5;
const CELLS = 24;
/** The values of the hidden parameters that each cell tries: some from the plausible region, and some from the prior. */
const DEPTH = { plausible: 10, prior: 6 };
/** Implausibility is shown up to this many times its cut. */
const CEILING = 3;

/** For each parameter and each pair, the least implausibility that the other parameters allow. */
export function projectionFigure(match: HistoryMatch): Html {
  const { prior, cuts, regions } = match;
  const cut = cuts.limits[cuts.first];
  const draws = prior.sample(4000);
  const physical = prior.toPhysical(draws);
  const axes = indices(Math.min(prior.dimension, MOST_PARAMETERS)).map((at) =>
    axisOf(quantilesOf(columnOf(physical, at), [0.002, 0.998]), { count: 4 }),
  );
  const hidden = [
    ...rowsOf(regions[regions.length - 1].points).slice(0, DEPTH.plausible),
    ...rowsOf(draws).slice(0, DEPTH.prior),
  ];
  const unconstrainedAt = (at: number, cell: number): number => {
    const { place } = axes[at];
    return prior.constraints[at].toUnconstrained(((cell + 0.5) / CELLS - place(0)) / (place(1) - place(0)));
  };
  const least = (across: number, up: number): number[] => {
    const depth = prior.dimension === new Set([across, up]).size ? 1 : hidden.length;
    const cells = across === up ? CELLS : CELLS ** 2;
    const grid = [across, up].map((at) => indices(CELLS).map((cell) => unconstrainedAt(at, cell)));
    const points = buildMatrix(cells * depth, prior.dimension, (row, at) => {
      const cell = Math.floor(row / depth);
      return at === across
        ? grid[0][cell % CELLS]
        : at === up
          ? grid[1][Math.floor(cell / CELLS)]
          : hidden[row % depth][at];
    });
    const scores = match.assess(points, CEILING).map(({ score }) => score);
    return indices(cells)
      .map((cell) => Math.min(...scores.slice(cell * depth, (cell + 1) * depth)))
      .map((score) => (score === Infinity ? Number.NaN : cut * Math.min(score, CEILING)));
  };
  const scale = new ColourScale(Float64Array.of(0, CEILING * cut), "amount");
  const unit: Axis = { place: (share) => share, marks: [] };
  const title = `Least implausibility. A point is ruled out above ${cut}, which is the grey line`;
  return cornerFigure(
    title,
    prior.labels,
    axes,
    (across, up) => {
      const values = least(across, up);
      if (across !== up)
        return html`<image width="${PANEL}" height="${PANEL}" href="${paletteImage(CELLS, CELLS, scale.palette, (x, y) => scale.indexOf(values[(CELLS - 1 - y) * CELLS + x]))}"/>`;
      return drawMarks(
        [
          {
            colour: "grey",
            points: [
              [0, 1 / CEILING],
              [1, 1 / CEILING],
            ],
          },
          { colour: "blue", points: values.map((value, cell) => [(cell + 0.5) / CELLS, value / (CEILING * cut)]) },
        ],
        unit,
        unit,
        PANEL,
        PANEL,
      );
    },
    colourBar(scale),
  );
}
