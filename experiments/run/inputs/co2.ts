import { InputError } from "../../../src/errors.js";
import { intervalAt } from "../../../src/grids/lat-lon-grid.js";
import type { Timeline } from "../../../src/time/timeline.js";
import { CO2_LIMITS } from "../../boundary/keys.js";
import { type GasRow, readGasTable } from "./gas-table.js";

function readRows(paths: readonly string[]): GasRow[] {
  const tables = paths.map(readGasTable).filter((table) => table.length > 0);
  const rows = tables.sort((a, b) => a[0].year - b[0].year).flat();
  for (const [at, { year, ppm, refuse }] of rows.entries()) {
    if (ppm < CO2_LIMITS[0] || ppm > CO2_LIMITS[1])
      refuse(
        `${ppm} is not a concentration from ${CO2_LIMITS.join(" to ")} ppm. Put the year first, and convert to ppm.`,
      );
    if (at > 0 && year <= rows[at - 1].year)
      refuse(`the year ${year} is out of order. Sort the rows, and remove repeats.`);
  }
  if (rows.length < 2 || tables.length < paths.length)
    throw new InputError(`${paths.join(", ")} has fewer than two rows of year and ppm. For a constant, set co2.`);
  return rows;
}

/** CO2 in ppm through the run. Whole years are annual means, placed in the middle of their year; decimal ones are instants. */
export function readCo2Series(
  files: string | readonly string[],
  timeline: Timeline,
  tEnd: number,
  inform?: (message: string) => void,
): (t: number) => number {
  const paths = [files].flat();
  const rows = readRows(paths);
  const isAnnual = rows.every(({ year }) => Number.isInteger(year));
  const times = rows.map(({ year }) => (isAnnual ? year + 0.5 : year));
  const yearAt = (t: number): number => timeline.dateAt(t).year + timeline.yearFraction(t);
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const covers = `${paths.join(", ")} covers ${[first, last].map(({ year }) => Number(year.toFixed(4))).join(" to ")}`;
  const needed = `${timeline.describe(0)} to ${timeline.describe(tEnd)}`;
  if (yearAt(0) < first.year - first.reach || yearAt(tEnd) > last.year + last.reach + Number(isAnnual))
    throw new InputError(`${covers}, and the run needs ${needed}. Add rows, or change start_date or t_end.`);
  const ppmAt = (t: number): number => {
    const year = yearAt(t);
    const index = Math.max(0, Math.min(times.length - 2, intervalAt(times, year)));
    const share = Math.max(0, Math.min(1, (year - times[index]) / (times[index + 1] - times[index])));
    return rows[index].ppm + share * (rows[index + 1].ppm - rows[index].ppm);
  };
  inform?.(
    `co2_file: ${covers}; the run takes ${needed}, from ${ppmAt(0).toFixed(2)} to ${ppmAt(tEnd).toFixed(2)} ppm.`,
  );
  return ppmAt;
}
