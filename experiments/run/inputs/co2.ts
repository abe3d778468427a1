import { InputError } from "../../../src/errors.js";
import { intervalAt } from "../../../src/grids/lat-lon-grid.js";
import { readTextFile } from "../../../src/io/text-file.js";
import type { Timeline } from "../../../src/time/timeline.js";
import { CO2_LIMITS } from "../../boundary/keys.js";

const NUMBER = /^"?[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?"?$/i;

/** Rows of year and ppm. Lines of text before the first row are headings. */
function parseSeries(path: string): { years: number[]; values: number[] } {
  const [years, values]: number[][] = [[], []];
  for (const [index, line] of readTextFile(path).split("\n").entries()) {
    const content = line.replace(/#.*/, "").trim();
    // With semicolons or tabs between the columns, a comma can only be a decimal mark.
    const cells = (/[;\t]/.test(content) ? content.replaceAll(",", ".") : content)
      .split(/[\s,;]+/)
      .filter((cell) => cell !== "");
    if (
      cells.length === 0 ||
      (years.length === 0 && !NUMBER.test(cells[0]) && !(cells.length === 2 && NUMBER.test(cells[1])))
    )
      continue;
    const [year, ppm] = cells.map((cell) => Number(cell.replaceAll('"', "")));
    const refuse = (problem: string): never => {
      throw new InputError(`${path}, line ${index + 1}: ${problem}`);
    };
    if (cells.length !== 2 || !cells.every((cell) => NUMBER.test(cell)))
      refuse(`"${content.slice(0, 60)}" is not a year and a concentration. Write two numbers, as 1979,336.8.`);
    if (ppm < CO2_LIMITS[0] || ppm > CO2_LIMITS[1])
      refuse(
        `${ppm} is not a concentration from ${CO2_LIMITS.join(" to ")} ppm. Put the year first, and convert to ppm.`,
      );
    if (year <= (years.at(-1) ?? Number.NEGATIVE_INFINITY))
      refuse(`the year ${year} is out of order. Sort the rows, and remove repeats.`);
    years.push(year);
    values.push(ppm);
  }
  if (years.length < 2)
    throw new InputError(`${path} has fewer than two rows of year and ppm. For a constant, set co2.`);
  return { years, values };
}

/** CO2 in ppm through the run. Whole years are annual means, placed in the middle of their year; decimal ones are instants. */
export function readCo2Series(path: string, timeline: Timeline, tEnd: number): (t: number) => number {
  const { years, values } = parseSeries(path);
  const isAnnual = years.every(Number.isInteger);
  const times = years.map((year) => (isAnnual ? year + 0.5 : year));
  const yearAt = (t: number): number => timeline.dateAt(t).year + timeline.yearFraction(t);
  const [first, last] = [years[0], years[years.length - 1]];
  if (yearAt(0) < first || yearAt(tEnd) > last + Number(isAnnual)) {
    throw new InputError(
      `${path} covers ${first} to ${last}, and the run needs ${timeline.describe(0)} to ${timeline.describe(tEnd)}. Add rows, or change start_date or t_end.`,
    );
  }
  return (t) => {
    const year = yearAt(t);
    const index = Math.max(0, Math.min(times.length - 2, intervalAt(times, year)));
    return (
      values[index] +
      Math.max(0, Math.min(1, (year - times[index]) / (times[index + 1] - times[index]))) *
        (values[index + 1] - values[index])
    );
  };
}
