import { existsSync } from "node:fs";
import { join } from "node:path";
import { openNetcdfWith, using } from "../../src/io/netcdf/file.js";
import { chart, type Mark } from "../../src/report/charts.js";
import { prettyUnits, type Section, table } from "../../src/report/html.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { budgetRows } from "../run/summary.js";
import type { FinishedRun } from "./finished-run.js";

const RATES = { energy: { units: "W m-2", perSecond: 1 }, water: { units: "mm/day", perSecond: SECONDS_PER_DAY } };
const NAMES: Readonly<Record<string, string>> = { atmos: "atmosphere", seaice: "sea ice", coupler: "in transit" };

/** How a chart shows time: in days for a short run, and in years for a long one. */
export function timeAxis({ summary }: FinishedRun): { name: string; of(t: number): number } {
  const [unit, days] = summary.simulated_days > 1000 ? ["years", 365.25] : ["days", 1];
  return { name: `${unit} since ${summary.start_date}`, of: (t) => t / (days * SECONDS_PER_DAY) };
}

export function budgetSection(run: FinishedRun): Section {
  const rows = budgetRows(run.summary).map(([name, value, units]) => [name, value, prettyUnits(units)]);
  const section = {
    title: "Budgets",
    note: "Global means over the run. The residual is what nothing accounts for. The fixers put back what the dynamics alone loses; the net energy fixer below is the warming plus the energy of the water and mass that are put back.",
    body: rows.length > 0 ? table(["term", "mean", "units"], rows) : undefined,
  };
  const path = join(run.folder, "coupler", "budget_1d_inst.nc");
  if (!existsSync(path)) return section;
  const axis = timeAxis(run);
  const figures = using(openNetcdfWith(path, run.hdf5), (file) => {
    const times = [...file.variable("time").read()];
    return Object.entries(times.length > 1 ? RATES : {}).flatMap(([quantity, { units, perSecond }]) => {
      const terms = new Map(
        [...file.variables]
          .filter(([name]) => name.startsWith(`${quantity}_`))
          .map(([name, variable]) => [name.slice(quantity.length + 1), variable.read()]),
      );
      const rate = (name: string, values: ArrayLike<number>): Mark => ({
        name,
        points: times
          .slice(1)
          .map((t, day) => [axis.of(t), (perSecond * (values[day + 1] - values[day])) / (t - times[day])]),
      });
      const inputs = [...terms].filter(([name]) => name.startsWith("input_")).map(([, values]) => values);
      const held = [...terms].filter(
        ([name, values]) => !/^(input_|fixer|imbalance)/.test(name) && values.some((value) => value !== 0),
      );
      if (held.length === 0) return [];
      const rates = (title: string, lines: Mark[]) =>
        chart({ title: `${quantity[0].toUpperCase()}${quantity.slice(1)}: ${title}`, units }, axis.name, lines);
      return [
        rates("gain of each component", [
          rate(
            "net input",
            times.map((_, day) => inputs.reduce((sum, values) => sum + values[day], 0)),
          ),
          ...held.map(([name, values]) => rate(NAMES[name] ?? name, values)),
        ]),
        rates("net fixer", [rate("", terms.get("fixer") ?? [])]),
        rates("residual", [rate("", terms.get("imbalance") ?? [])]),
      ];
    });
  });
  return { ...section, figures };
}
