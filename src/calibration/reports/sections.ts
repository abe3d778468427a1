// The parts that the reports of all the methods share.
import { type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import { chart, type Mark, type Point } from "../../report/charts.js";
import { type Html, html, type Section, table } from "../../report/html.js";
import type { FailedMember } from "../ensemble-runner.js";
import { type DataId, idKey } from "../observations/ids.js";
import type { Observation } from "../observations/observation.js";
import { type Marginal, marginalOf } from "../priors/marginals.js";

export const MOST_FIGURES = 36;
const MOST_ROWS = 100;

/** To four digits, or to a tenth of `scale` if that needs more. */
export function shown(value: number, scale = Math.abs(value)): string {
  const digits = Math.ceil(Math.log10(Math.abs(value) / scale)) + 2;
  return Number.isFinite(value) ? String(Number(value.toPrecision(Math.min(15, Math.max(4, digits || 4))))) : "";
}

export const MARGINAL_HEADINGS = ["parameter", "mean", "sd", "5%", "median", "95%"];

export const marginalCells = (labels: readonly string[], marginals: readonly Marginal[]): string[][] =>
  marginals.map(({ mean, sd, q05, q50, q95 }, at) => [
    labels[at],
    shown(mean, sd),
    shown(sd),
    ...[q05, q50, q95].map((value) => shown(value, sd)),
  ]);

export function failureSection(failures: readonly FailedMember[]): Section {
  const rows = failures.slice(0, MOST_ROWS).map(({ batch, member, reason }) => [batch, String(member), reason]);
  return {
    title: "Failed members",
    note:
      failures.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${failures.length}. result.json lists all.` : undefined,
    body: failures.length > 0 ? table(["in", "member", "why"], rows) : html`<p>None.</p>`,
  };
}

/** Some runs of the model, to be drawn over the data. */
export interface RunSet {
  readonly name: string;
  readonly ids: readonly DataId[];
  readonly outputs: Matrix;
}

/** Each datum's spread over the runs that gave it. */
function spreadOf({ ids, outputs }: RunSet): (id: DataId) => Marginal | undefined {
  const places = new Map(ids.map((id, at) => [idKey(id), at]));
  return (id) => {
    const values = rowsOf(outputs)
      .map((row) => row[places.get(idKey(id)) ?? -1])
      .filter(Number.isFinite);
    return values.length > 0 ? marginalOf(values) : undefined;
  };
}

/** Data whose ids differ only in a last number make a curve along that number. */
export function curvesIn(ids: readonly DataId[]): Map<string, { at: number; x: number }[]> {
  const curves = new Map<string, { at: number; x: number }[]>();
  for (const [at, id] of ids.entries()) {
    const parts = [id].flat();
    const [name, x] = [parts.slice(0, -1).join(" ") || "Data", parts.at(-1)];
    if (typeof x === "number") curves.get(name)?.push({ at, x }) ?? curves.set(name, [{ at, x }]);
  }
  for (const curve of curves.values()) curve.sort((a, b) => a.x - b.x);
  return new Map([...curves].filter(([, curve]) => curve.length > 1).slice(0, MOST_FIGURES));
}

/** The runs against the data. The last set is the best. */
export function fitSection(
  { ids, values, noise }: Observation,
  sets: readonly RunSet[],
  unitsOf?: (id: DataId) => string | undefined,
): Section {
  const spreads = sets.map(spreadOf);
  const sd = (at: number): number => Math.sqrt(noise.variances[at]);
  const figures = [...curvesIn(ids)].map(([title, whole]): Html => {
    const curve = whole.filter((_, index) => index % Math.ceil(whole.length / 300) === 0);
    const along = (value: (at: number) => number | undefined): Point[] =>
      curve.map(({ at, x }) => [x, value(at) ?? Number.NaN]);
    const runs = spreads.flatMap((spread, index): Mark[] => {
      const colour = index === sets.length - 1 ? "blue" : index === 0 ? "orange" : "green";
      return [
        {
          kind: "band",
          colour,
          points: along((at) => spread(ids[at])?.q05),
          ends: along((at) => spread(ids[at])?.q95),
        },
        { colour, name: sets[index].name, points: along((at) => spread(ids[at])?.mean) },
      ];
    });
    return chart({ title, units: unitsOf?.(ids[curve[0].at]) }, "last part of the id", [
      ...runs,
      {
        kind: "bars",
        colour: "black",
        points: along((at) => values[at] - 2 * sd(at)),
        ends: along((at) => values[at] + 2 * sd(at)),
      },
      { kind: "dots", colour: "black", name: "data", points: along((at) => values[at]) },
    ]);
  });
  const residuals = indices(ids.length)
    .map((at) => ({ at, residual: ((spreads.at(-1)?.(ids[at])?.mean ?? Number.NaN) - values[at]) / sd(at) }))
    .filter(({ residual }) => !Number.isNaN(residual));
  const rows = residuals
    .sort((a, b) => Math.abs(b.residual) - Math.abs(a.residual))
    .slice(0, 15)
    .map(({ at, residual }) => [
      idKey(ids[at]),
      shown(values[at], sd(at)),
      shown(sd(at)),
      ...spreads.map((spread) => shown(spread(ids[at])?.mean ?? Number.NaN, sd(at))),
      residual.toFixed(1),
    ]);
  return {
    title: "Fit to the data",
    note: "Bands hold 90% of the runs, and bars are two standard deviations. The table has the data with the largest residuals.",
    body: table(["id", "value", "sd", ...sets.map(({ name }) => name), "residual in sd"], rows),
    figures,
  };
}
