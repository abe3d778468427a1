import type { Field, Grid } from "../../../src/grids/grid.js";
import type { Hdf5 } from "../../../src/io/hdf5.js";
import { type NetcdfFile, openNetcdfWith, using } from "../../../src/io/netcdf/file.js";
import { chooseVariable, findHorizontal, type Horizontal } from "../../../src/io/netcdf/gridded-variable.js";
import { expverAxis, readMergedField } from "../../../src/io/netcdf/product-conventions.js";
import { findTimeAxis, type TimeAxis } from "../../../src/io/netcdf/time-axis.js";
import type { Variable } from "../../../src/io/netcdf/variable.js";
import { packageFile } from "../../../src/io/package-files.js";
import type { InputRecords } from "../../boundary/boundary-data.js";
import { INPUTS, type InputName } from "../../boundary/inputs.js";
import type { Config } from "../../config/config.js";
import { toModelUnits } from "./interpretation.js";

interface InputOptions {
  /** Reads this variable of the bundled file, whatever the config says. */
  readonly bundledVariable?: string;
  /** The files that have been opened before, by path, whose headers need not be read again. */
  readonly headers?: Map<string, NetcdfFile>;
  /** Is told how a user's file was read. A correction is a reading that differs from its plain numbers or dates. */
  inform?(message: string, isCorrection: boolean): void;
}

/** One of the files that make up an input. */
interface Part {
  readonly path: string;
  readonly variable: Variable;
  readonly horizontal: Horizontal;
  readonly time: TimeAxis | undefined;
  readonly recordAxis: number | undefined;
  readonly records: number;
}

/** Whether a dimension with no dates is one of levels or ensemble members. */
function isNotTime(file: NetcdfFile, dimension: string): boolean {
  const coordinate = file.along(dimension).find(({ name }) => name === dimension);
  return (
    /depth|lev|height|layer|member|ensemble|realization|^(z|z_t|zt|st_ocean|number)$/i.test(dimension) ||
    coordinate?.attributes.has("positive") === true ||
    coordinate?.text("axis") === "Z" ||
    /^(c?m|km|met(er|re)s?|h?pa|dbar)$/i.test(coordinate?.units ?? "")
  );
}

function describePart(file: NetcdfFile, variable: Variable): Part {
  const [horizontal, time] = [findHorizontal(file, variable), findTimeAxis(file, variable)];
  const long = horizontal.otherAxes.filter((axis) => variable.shape[axis] !== 1 && axis !== expverAxis(variable));
  const stray = long.find(
    (axis) =>
      variable.shape[axis] === 0 ||
      (time ? axis !== time.axis : axis !== long[0] || isNotTime(file, variable.dimensions[axis])),
  );
  if (stray !== undefined)
    variable.refuse(
      `has ${variable.shape[stray]} values along ${variable.dimensions[stray]}. Give a file with one map for each time.`,
    );
  const recordAxis = long.at(0);
  const records = recordAxis === undefined ? 1 : variable.shape[recordAxis];
  return { path: file.path, variable, horizontal, time, recordAxis, records };
}

const cellsOf = (grid: Grid): string =>
  [grid.shape, ...[0, grid.size >> 1, grid.size - 1].map((cell) => grid.describeCell(cell))].join();

/** Sorts the parts by date, in place, and joins their time axes. */
function joinInTime(parts: Part[]): TimeAxis | undefined {
  const [{ path, horizontal, time: first }] = parts;
  if (parts.length === 1) return first;
  const timeOf = ({ variable, time }: Part): TimeAxis =>
    time ?? variable.refuse("has no dates, so it has no place among the other files. Give it a time coordinate.");
  for (const part of parts) {
    if (cellsOf(part.horizontal.grid) !== cellsOf(horizontal.grid))
      part.variable.refuse(`is not on the grid of ${path}. Regrid it, or leave it out.`);
  }
  const { calendar } = timeOf(parts[0]);
  const secondsAt = (part: Part, record: number): number => calendar.toSeconds(timeOf(part).middles[record]);
  parts.sort((a, b) => secondsAt(a, 0) - secondsAt(b, 0));
  for (const [at, later] of parts.slice(1).entries()) {
    if (secondsAt(later, 0) <= secondsAt(parts[at], parts[at].records - 1))
      later.variable.refuse(`overlaps ${parts[at].path} in time. Leave out one of them.`);
  }
  const axes = parts.map(timeOf);
  return {
    axis: axes[0].axis,
    calendar,
    dates: axes.flatMap(({ dates }) => dates),
    middles: axes.flatMap(({ middles }) => middles),
    isClimatology: axes.every(({ isClimatology }) => isClimatology),
    redating: axes.find(({ redating }) => redating)?.redating,
  };
}

/** One input's records, from one file or several, on their own grid, in the model's units. A file is open only while it is read. */
export class InputFile implements InputRecords {
  readonly path: string;
  readonly grid: Grid;
  readonly time: TimeAxis | undefined;
  readonly records: number;
  private readonly headers: Map<string, NetcdfFile>;
  private readonly parts: Part[];
  private readonly units: string | undefined;
  private readonly inform: InputOptions["inform"];

  constructor(
    readonly name: InputName,
    private readonly config: Config,
    private readonly hdf5: Hdf5,
    { bundledVariable, headers = new Map(), inform }: InputOptions = {},
  ) {
    this.headers = headers;
    const { settings } = config;
    const given = bundledVariable ? undefined : settings[`${name}_file`];
    const orphan = ([`${name}_variable`, `${name}_units`] as const).find((key) => settings[key] !== undefined);
    if (orphan && !given && !bundledVariable)
      config.refuse(orphan, `there is no file for it to describe. Set ${name}_file too.`);
    const wanted = given ? settings[`${name}_variable`] : (bundledVariable ?? name);
    const choose = (file: NetcdfFile): Variable =>
      wanted === undefined ? chooseVariable(file, INPUTS[name].usualNames, `${name}_variable`) : file.variable(wanted);
    const parts = [given ?? packageFile("data", INPUTS[name].bundled)]
      .flat()
      .map((path) => this.withFile(path, (file) => describePart(file, choose(file))));
    this.time = config.about(`${name}_file`, () => joinInTime(parts));
    this.parts = parts;
    this.path = parts.length === 1 ? parts[0].path : `${parts[0].path} and ${parts.length - 1} more`;
    this.grid = parts[0].horizontal.grid;
    this.records = parts.reduce((sum, { records }) => sum + records, 0);
    this.units = given ? settings[`${name}_units`] : undefined;
    this.inform = given ? inform : undefined;
    if (this.time?.redating && this.records > 1) this.note(this.time.redating, true);
  }

  read(record: number): Field {
    let [at, own] = [0, record];
    while (own >= this.parts[at].records) own -= this.parts[at++].records;
    const { path, variable, horizontal, recordAxis, records } = this.parts[at];
    const index = horizontal.otherAxes.map((axis) => (axis === recordAxis ? own : 0));
    return this.withFile(path, (file) =>
      toModelUnits(readMergedField(file.variable(variable.name), horizontal, index), {
        name: this.name,
        variable,
        grid: this.grid,
        units: this.units,
        label: records > 1 ? `Record ${own + 1}` : "It",
        note: (message, isCorrection = true) => this.note(message, isCorrection),
      }),
    );
  }

  note(message: string, isCorrection = false): void {
    this.inform?.(`${this.name}_file: ${this.path}: ${message}.`, isCorrection);
  }

  refuse(problem: string): never {
    return this.config.refuse(`${this.name}_file`, `${this.path}: ${this.parts[0].variable.name} ${problem}`);
  }

  private withFile<T>(path: string, action: (file: NetcdfFile) => T): T {
    return this.config.about(`${this.name}_file`, () => {
      const file = this.headers.get(path)?.reopen() ?? openNetcdfWith(path, this.hdf5);
      this.headers.set(path, file);
      return using(file, action);
    });
  }
}
