import type { Command } from "commander";
import { InputError } from "../src/errors.js";
import { type NetcdfFile, openNetcdf, using } from "../src/io/netcdf/file.js";
import { statisticsOf } from "../src/io/netcdf/statistics.js";
import { findTimeAxis, type TimeAxis } from "../src/io/netcdf/time-axis.js";
import type { Variable } from "../src/io/netcdf/variable.js";
import { formatDate } from "../src/time/dates.js";
import { alignColumns, printable, warn } from "./terminal.js";

const outline = (variable: Variable) => {
  const { name, type, dimensions, shape } = variable;
  return {
    name,
    type,
    dimensions,
    shape,
    units: variable.units ?? null,
    long_name: variable.text("long_name") ?? null,
  };
};
const sized = ({ dimensions, shape }: Variable): string =>
  dimensions.map((name, axis) => `${name}=${shape[axis]}`).join(", ");

function describeFile(file: NetcdfFile, json: boolean): string {
  const variables = [...file.variables.values()];
  if (json)
    return JSON.stringify(
      {
        format: file.format,
        variables: Object.fromEntries(variables.map((variable) => [variable.name, outline(variable)])),
      },
      null,
      2,
    );
  const rows = variables.map((variable) => [
    variable.name,
    variable.type,
    sized(variable),
    variable.units ?? "",
    variable.text("long_name") ?? "",
  ]);
  return printable(
    `${file.path}: ${file.format}\n${alignColumns([["variable", "type", "dimensions", "units", "long name"], ...rows])}`,
  );
}

/** The values are worth showing even if the dates make no sense. */
function timeAxisOrWarn(file: NetcdfFile, variable: Variable): TimeAxis | undefined {
  try {
    return findTimeAxis(file, variable);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(error.message);
    return undefined;
  }
}

function describeVariable(file: NetcdfFile, variable: Variable, json: boolean): string {
  const statistics = statisticsOf(variable);
  const time = timeAxisOrWarn(file, variable);
  const times = time?.dates.map((date) => formatDate(date, true)) ?? [];
  if (json)
    return JSON.stringify(
      {
        ...outline(variable),
        ...statistics,
        times,
        calendar: time?.calendar.name ?? null,
        climatology: time?.isClimatology ?? false,
      },
      null,
      2,
    );
  const rows = [
    ["variable", `${variable.name} (${sized(variable)})`],
    ["units", variable.units ?? "not given"],
    ...Object.entries(statistics).map(([name, value]) => [
      name,
      value === null ? "none" : String(name === "missing" ? value : Number(value.toPrecision(7))),
    ]),
    ...(time
      ? [
          [
            "times",
            `${times[0]} to ${times.at(-1)}, ${time.calendar.name} calendar${time.isClimatology ? ", a climatology" : ""}`,
          ],
        ]
      : []),
  ];
  return printable(alignColumns(rows));
}

export function addCommand(program: Command): void {
  program
    .command("inspect")
    .description("Show what a NetCDF file holds, as Terrella reads it.")
    .argument("<file.nc>")
    .option("--var <NAME>", "give one variable's range, gaps and dates")
    .option("--json", "print JSON")
    .action(async (path: string, { var: name, json = false }: { var?: string; json?: boolean }) => {
      console.log(
        using(await openNetcdf(path), (file) =>
          name === undefined ? describeFile(file, json) : describeVariable(file, file.variable(name), json),
        ),
      );
    });
}
