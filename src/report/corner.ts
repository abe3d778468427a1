// A triangle of panels: one for each pair of quantities, and one for each alone.
import { indices } from "../numerics/statistics.js";
import { type Axis, axisOf, COLOURS, drawMarks, type Mark, type Point } from "./charts.js";
import { round } from "./frame.js";
import { type Content, type Html, html } from "./html.js";

export const MOST_CORNER_QUANTITIES = 8;
export const PANEL = 150;
const [GAP, LEFT, BOTTOM] = [14, 70, 44];

/** `panel` draws within a square of side PANEL. `across` and `up` are the same on the diagonal, where the height is free. */
export function cornerFigure(
  title: string,
  labels: readonly string[],
  axes: readonly Axis[],
  panel: (across: number, up: number) => Content,
  footer?: Content,
): Html {
  const count = axes.length;
  const side = count * (PANEL + GAP);
  const name = (at: number): Html =>
    html`<tspan font-size="${Math.min(11, 290 / labels[at].length).toFixed(1)}">${labels[at]}</tspan>`;
  const inner = (axis: Axis): Axis["marks"] => axis.marks.filter(([place]) => place > 0.05 && place < 0.95);
  const panels = indices(count).flatMap((up) =>
    indices(up + 1).map(
      (
        across,
      ) => html`<g transform="translate(${LEFT + across * (PANEL + GAP)} ${4 + up * (PANEL + GAP)})">${panel(across, up)}
<rect width="${PANEL}" height="${PANEL}" fill="none" stroke="#6a7385"/>
${up === count - 1 && [inner(axes[across]).map(([place, text]) => html`<path d="M${round(place * PANEL)} ${PANEL}v4" stroke="#6a7385"/><text x="${round(place * PANEL)}" y="${PANEL + 15}" text-anchor="middle" font-size="9">${text}</text>`), html`<text x="${PANEL / 2}" y="${PANEL + 32}" text-anchor="middle">${name(across)}</text>`]}
${across === 0 && up > 0 && [inner(axes[up]).map(([place, text]) => html`<text x="-4" y="${round((1 - place) * PANEL + 3)}" text-anchor="end" font-size="9">${text}</text>`), html`<text transform="translate(-56 ${PANEL / 2}) rotate(-90)" text-anchor="middle">${name(up)}</text>`]}</g>`,
    ),
  );
  const width = Math.max(LEFT + side, footer ? 480 : 0);
  return html`<figure style="max-width:${1.3 * width}px"><figcaption>${title}</figcaption><svg viewBox="0 0 ${width} ${side + BOTTOM + (footer ? 26 : 0)}" role="img" aria-label="${title}">${panels}<g transform="translate(${LEFT} ${side + BOTTOM - 4})">${footer}</g></svg></figure>`;
}

export interface Cloud {
  /** One list of values for each quantity. */
  readonly columns: readonly ArrayLike<number>[];
  readonly colour: Mark["colour"];
}

const BINS = 30;

function histogram(values: ArrayLike<number>, axis: Axis): Point[] {
  const counts = Array(BINS).fill(0);
  for (let at = 0; at < values.length; at++)
    counts[Math.max(0, Math.min(BINS - 1, Math.floor(BINS * axis.place(values[at]))))]++;
  return counts.flatMap((count, bin): Point[] =>
    [bin, bin + 1].map((edge) => [edge / BINS, (0.92 * count) / Math.max(...counts)]),
  );
}

/** Histograms and pairwise scatter. A line marks each value that is given. */
export function samplesFigure(
  title: string,
  labels: readonly string[],
  clouds: readonly Cloud[],
  given: readonly (number | undefined)[],
): Html {
  const axes = labels
    .slice(0, MOST_CORNER_QUANTITIES)
    .map((_, at) =>
      axisOf([...clouds.flatMap(({ columns }) => Array.from(columns[at])), given[at] ?? Number.NaN], { count: 4 }),
    );
  const unit: Axis = { place: (share) => share, marks: [] };
  const line = (at: number, path: (place: number) => string): Content =>
    given[at] !== undefined && html`<path d="${path(axes[at].place(given[at]))}" stroke="${COLOURS.red}"/>`;
  return cornerFigure(title, labels, axes, (across, up) => [
    across === up
      ? drawMarks(
          clouds.map(({ columns, colour }) => ({ colour, points: histogram(columns[up], axes[up]) })),
          unit,
          unit,
          PANEL,
          PANEL,
        )
      : drawMarks(
          clouds.map(({ columns, colour }) => ({
            colour,
            kind: "dots",
            points: Array.from(columns[up], (y, row): Point => [columns[across][row], y]),
          })),
          axes[across],
          axes[up],
          PANEL,
          PANEL,
        ),
    line(across, (place) => `M${round(place * PANEL)} 0v${PANEL}`),
    across !== up && line(up, (place) => `M0 ${round((1 - place) * PANEL)}h${PANEL}`),
  ]);
}
