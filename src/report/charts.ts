// Lines, points, bands and error bars, as inline SVG.
import { rangeOf } from "../numerics/statistics.js";
import { d3 } from "./d3.js";
import { type Caption, figure, HEIGHT, label, round, type Ticks, WIDTH } from "./frame.js";
import { type Content, type Html, html } from "./html.js";

export const COLOURS = {
  blue: "#0072b2",
  red: "#d55e00",
  green: "#009e73",
  pink: "#cc79a7",
  orange: "#e69f00",
  sky: "#56b4e9",
  black: "#333333",
  grey: "#8a93a3",
} as const;

export type Point = readonly [x: number, y: number];

/** A band or a bar runs from `points` to `ends`. By default a mark is a line, in the next colour. */
export interface Mark {
  readonly kind?: "line" | "thin line" | "dots" | "band" | "bars";
  readonly name?: string;
  readonly colour?: keyof typeof COLOURS;
  readonly points: readonly Point[];
  readonly ends?: readonly Point[];
}

export interface Axis {
  place(value: number): number;
  readonly marks: Ticks;
}

export function axisOf(values: ArrayLike<number>, { isLog = false, isWhole = false, count = 5 } = {}): Axis {
  const { nice, ticks } = d3("array");
  const scaled = (value: number): number => (isLog ? Math.log10(value) : value);
  const finite = Float64Array.from(values, scaled).filter(Number.isFinite);
  const [low, high] = finite.length > 0 ? rangeOf(finite) : [0, 0];
  const margin = high - low > 1e-7 * Math.abs(high) ? 0 : Math.abs(high) * 1e-3 || 1;
  const [from, to] = isLog
    ? [Math.floor(low - margin), Math.ceil(high + margin)]
    : nice(low - margin, high + margin, count);
  const shown = ticks(from, to, count).filter((value) => !(isLog || isWhole) || Number.isInteger(value));
  return {
    place: (value) => (scaled(value) - from) / (to - from),
    marks: shown.map((value) => [(value - from) / (to - from), label(isLog ? 10 ** value : value)]),
  };
}

/** A longer line is averaged in runs, and more dots are thinned, which keeps the page small. */
const MOST_POINTS = 600;

function thinned(points: readonly Point[], averages: boolean): Point[] {
  const run = Math.ceil(points.length / MOST_POINTS);
  return Array.from({ length: Math.ceil(points.length / run) || 0 }, (_, index) => {
    const part = points.slice(index * run, index * run + (averages ? run : 1));
    return part.reduce(([x, y], point) => [x + point[0] / part.length, y + point[1] / part.length], [0, 0]);
  });
}

const colourOf = ({ colour }: Mark, index: number): string =>
  colour ? COLOURS[colour] : Object.values(COLOURS)[index % 7];

/** The marks within a box of this size. */
export function drawMarks(marks: readonly Mark[], x: Axis, y: Axis, width: number, height: number): Content {
  const spots = (points: readonly Point[], averages: boolean): string[] =>
    thinned(points, averages).map(
      (point) => `${round(x.place(point[0]) * width)} ${round((1 - y.place(point[1])) * height)}`,
    );
  return marks.map((mark, index) => {
    const { kind = "line", points, ends = points } = mark;
    const isDrawn = (_: Point, at: number): boolean =>
      Number.isFinite(y.place(points[at][1]) + y.place(ends[at][1]) + x.place(points[at][0]));
    const [from, to] = [points, ends].map((list) => spots(list.filter(isDrawn), kind !== "dots" && kind !== "bars"));
    const colour = colourOf(mark, index);
    if (from.length === 0) return undefined;
    if (kind === "band")
      return html`<path d="M${[...from, ...to.reverse()].join("L")}z" fill="${colour}" stroke="${colour}" stroke-width="${from.length > 1 ? 0 : 12}" opacity="0.25"/>`;
    const path =
      kind === "dots"
        ? from.map((spot) => `M${spot}h0`).join("")
        : kind === "bars"
          ? from.map((spot, at) => `M${spot}L${to[at]}`).join("")
          : `M${from.join("L")}h0`;
    const thickness =
      kind === "dots"
        ? from.length > 100
          ? 2.5
          : 4.5
        : kind === "thin line"
          ? 0.6
          : from.length > 1 || kind === "bars"
            ? 1.5
            : 6;
    return html`<path d="${path}" fill="none" stroke="${colour}" stroke-width="${thickness}" stroke-linecap="round" opacity="${kind === "thin line" || (from.length > 100 && kind === "dots") ? 0.6 : 1}"/>`;
  });
}

export function chart(caption: Caption, xName: string, marks: readonly Mark[], { logY = false } = {}): Html {
  const all = marks.flatMap(({ points, ends = [] }) => [...points, ...ends]).filter(([, y]) => Number.isFinite(y));
  const across = all.map(([value]) => value);
  const [x, y] = [
    axisOf(across, { isWhole: across.every(Number.isInteger) }),
    axisOf(
      all.map(([, value]) => value),
      { isLog: logY },
    ),
  ];
  const grid = y.marks.map(([place]) => html`<path d="M0 ${round((1 - place) * HEIGHT)}h${WIDTH}" stroke="#e6e9ee"/>`);
  const legend = marks.map(
    (mark, index) => mark.name && html`<tspan fill="${colourOf(mark, index)}" dx="8">● ${mark.name}</tspan>`,
  );
  const footer = html`<text x="${WIDTH / 2}" y="6" text-anchor="middle">${xName}</text><text x="${WIDTH / 2}" y="24" text-anchor="middle">${legend}</text>`;
  return figure(caption, [grid, drawMarks(marks, x, y, WIDTH, HEIGHT)], x.marks, y.marks, footer);
}
