import { InputError, messageOf } from "../../../src/errors.js";
import type { Field, Grid } from "../../../src/grids/grid.js";
import type { Hdf5 } from "../../../src/io/hdf5.js";
import { type NetcdfFile, openNetcdfWith, using } from "../../../src/io/netcdf/file.js";
import { chooseVariable, findHorizontal, type Horizontal, readField } from "../../../src/io/netcdf/gridded-variable.js";
import { findTimeAxis, type TimeAxis } from "../../../src/io/netcdf/time-axis.js";
import { packageFile } from "../../../src/io/package-files.js";
import { unitConverter } from "../../../src/io/units.js";
import { rangeOf } from "../../../src/numerics/statistics.js";
import type { InputRecords } from "../../boundary/boundary-data.js";
import { INPUTS, type InputName } from "../../boundary/inputs.js";
import type { Config } from "../../config/config.js";

interface InputOptions {
  /** Reads this variable of the bundled file, whatever the config says. */
  readonly bundledVariable?: string;
  /** The files that have been opened before, by path, whose headers need not be read again. */
  readonly headers?: Map<string, NetcdfFile>;
}

/** One input's records, on the file's own grid, in the model's units. The file is open only while a record is read. */
export class InputFile implements InputRecords {
  readonly path: string;
  readonly horizontal: Horizontal;
  readonly time: TimeAxis | undefined;
  readonly records: number;
  private readonly headers: Map<string, NetcdfFile>;
  private readonly variableName: string;
  private readonly units: string | undefined;
  private readonly recordAxis: number | undefined;

  constructor(
    readonly name: InputName,
    private readonly config: Config,
    private readonly hdf5: Hdf5,
    { bundledVariable, headers = new Map() }: InputOptions = {},
  ) {
    this.headers = headers;
    const { settings } = config;
    const given = bundledVariable ? undefined : settings[`${name}_file`];
    const orphan = ([`${name}_variable`, `${name}_units`] as const).find((key) => settings[key] !== undefined);
    if (orphan && !given && !bundledVariable)
      config.refuse(orphan, `there is no file for it to describe. Set ${name}_file too.`);
    this.path = given ?? packageFile("data", INPUTS[name].bundled);
    const wanted = given ? settings[`${name}_variable`] : (bundledVariable ?? name);

    const found = this.withFile((file) => {
      const variable =
        wanted === undefined
          ? chooseVariable(file, INPUTS[name].usualNames, `${name}_variable`)
          : file.variable(wanted);
      const [horizontal, time] = [findHorizontal(file, variable), findTimeAxis(file, variable)];
      const long = horizontal.otherAxes.filter((axis) => variable.shape[axis] !== 1);
      const stray = long.find((axis) => axis !== (time?.axis ?? long[0]) || variable.shape[axis] === 0);
      if (stray !== undefined)
        variable.refuse(
          `has ${variable.shape[stray]} values along ${variable.dimensions[stray]}. Give a file with one map for each time.`,
        );
      return { variable, horizontal, time, recordAxis: long.at(0) };
    });
    this.horizontal = found.horizontal;
    this.time = found.time;
    this.recordAxis = found.recordAxis;
    this.records = found.recordAxis === undefined ? 1 : found.variable.shape[found.recordAxis];
    this.variableName = found.variable.name;
    // CF lets a fraction go without units.
    this.units =
      (given && settings[`${name}_units`]) || found.variable.units || (INPUTS[name].units === "1" ? "1" : undefined);
  }

  get grid(): Grid {
    return this.horizontal.grid;
  }

  read(record: number): Field {
    const index = this.horizontal.otherAxes.map((axis) => (axis === this.recordAxis ? record : 0));
    const field = this.withFile((file) => readField(file.variable(this.variableName), this.horizontal, index));
    const convert = this.converterFor(rangeOf(field), record);
    for (let cell = 0; cell < field.length; cell++) field[cell] = convert(field[cell]);
    return field;
  }

  refuse(problem: string): never {
    return this.config.refuse(`${this.name}_file`, `${this.path}: ${this.variableName} ${problem}`);
  }

  private converterFor([lowest, highest]: [number, number], record: number): (value: number) => number {
    const kind = INPUTS[this.name];
    const isEmpty = lowest > highest;
    const fits = (convert: (value: number) => number): boolean =>
      isEmpty || kind.isPlausible(convert(lowest), convert(highest));
    let problem = "has no units.";
    try {
      const convert = this.units === undefined ? undefined : unitConverter(this.units, kind.units);
      if (convert && fits(convert)) return convert;
      if (convert) problem = `cannot be ${kind.description} in "${this.units}".`;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problem = `cannot be used: ${messageOf(error)}`;
    }
    const likely = [kind.units, ...kind.otherUnits].find((units) => fits(unitConverter(units, kind.units)));
    const range = `${this.records > 1 ? `Record ${record + 1}` : "It"} runs from ${Number(lowest.toPrecision(5))} to ${Number(highest.toPrecision(5))}.`;
    const remedy = likely
      ? `Set ${this.name}_units, probably to "${likely}".`
      : `Set ${this.name}_units, or check the variable and its missing value.`;
    return this.refuse(`${problem} ${range} ${remedy}`);
  }

  private withFile<T>(action: (file: NetcdfFile) => T): T {
    return this.config.about(`${this.name}_file`, () => {
      const file = this.headers.get(this.path)?.reopen() ?? openNetcdfWith(this.path, this.hdf5);
      this.headers.set(this.path, file);
      return using(file, action);
    });
  }
}
