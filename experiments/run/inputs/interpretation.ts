// From a variable's numbers to the quantity that the model needs: markers, sign, units, and whether it is that quantity at all.
import { InputError, messageOf } from "../../../src/errors.js";
import type { Field, Grid } from "../../../src/grids/grid.js";
import { isSstAnomaly, resolveSstMarkers } from "../../../src/io/netcdf/product-conventions.js";
import type { Variable } from "../../../src/io/netcdf/variable.js";
import { unitConverter } from "../../../src/io/units.js";
import { rangeOf } from "../../../src/numerics/statistics.js";
import { INPUTS, type InputName } from "../../boundary/inputs.js";

interface Reading {
  readonly name: InputName;
  readonly variable: Variable;
  readonly grid: Grid;
  /** The user's, in place of the file's. */
  readonly units: string | undefined;
  /** How messages speak of the record. */
  readonly label: string;
  note(message: string): void;
}

/** Standard names of quantities that have an input's units and range, and are something else. */
const OTHER_QUANTITIES: Record<InputName, RegExp> = {
  sst: /^(air_|dew_point|soil_|sea_ice_)|standard_error$/,
  sic: /^(land_|sea_area|sea_binary|cloud_|surface_snow)|albedo|standard_error$|status_flag$/,
  land_fraction: /^(sea_ice_|land_ice_|cloud_|vegetation_|surface_snow)|albedo/,
  ice_sheet: /^(sea_|land_area|land_binary|cloud_)|albedo/,
  orography: /thickness|roughness|^sea_surface_height|standard_deviation/,
  qflux: /^surface_(net_)?(down|up)ward_/,
};

const standardName = (variable: Variable): string => variable.text("standard_name")?.toLowerCase() ?? "";
const positive = (variable: Variable): string | undefined => variable.text("positive")?.toLowerCase();

function isDepth(variable: Variable): boolean {
  const direction = positive(variable);
  return direction ? direction === "down" : /depth/.test(standardName(variable) || variable.name.toLowerCase());
}

function isSeaFraction(variable: Variable): boolean {
  if (standardName(variable)) return /^sea_(area_fraction|binary_mask)/.test(standardName(variable));
  return (
    /^(sftof|ocnfrac|frocean|(sea|ocean)_?(frac(tion)?|mask)|wet)$/i.test(variable.name) ||
    /^(sea|ocean) (area )?(fraction|percentage)/i.test(variable.text("long_name") ?? "")
  );
}

/** A mask of classes as 0 and 1, if flag_meanings names them all. Lakes count as land, as in the bundled mask. */
function landFromClasses(variable: Variable, field: Field): Field | undefined {
  const values = variable.attributes.get("flag_values");
  const isLand = (variable.text("flag_meanings") ?? "")
    .split(/\s+/)
    .map((word) => (/land|lake|shelf/i.test(word) ? 1 : /sea|ocean|water/i.test(word) ? 0 : Number.NaN));
  if (!variable.isCategorical || !Array.isArray(values) || values.length !== isLand.length) return undefined;
  return isLand.includes(Number.NaN) ? undefined : field.map((value) => isLand[values.indexOf(value)] ?? Number.NaN);
}

/** Whether the record shows that it is in these units. That they would bring it within range is not enough. */
function isEvident(units: string, field: Field, variable: Variable): boolean {
  const [lowest, highest] = rangeOf(field);
  if (units === "degF") return lowest > 25;
  if (units === "m2 s-2")
    return /geopot|^(z|phis|fis),/i.test([variable.name, standardName(variable), variable.text("long_name")].join());
  // Masks of classes, and fractions with a few flags, have only whole numbers or none at all above 1.
  if (units === "km") return highest === lowest || !field.every((value) => !(value % 1));
  if (units !== "%") return true;
  const isFlaggedFraction =
    field.some((value) => value > 0 && value < 1) && !field.some((value) => value > 1 && value < 50);
  return highest >= 15 && !isFlaggedFraction;
}

function converterFor(
  field: Field,
  stated: string | undefined,
  { name, variable, label }: Reading,
): (value: number) => number {
  const kind = INPUTS[name];
  const [lowest, highest] = rangeOf(field);
  const fits = (convert: (value: number) => number): boolean =>
    lowest > highest || kind.isPlausible(convert(lowest), convert(highest));
  let problem = "has no units.";
  let remedy = `Check the variable, then set ${name}_units.`;
  try {
    const convert = stated === undefined ? undefined : unitConverter(stated, kind.units);
    if (convert && fits(convert)) return convert;
    if (convert) {
      problem = `cannot be ${kind.description} in "${stated}".`;
      remedy = `${kind.expected} Check the variable and its missing value.`;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    problem = `cannot be used: ${messageOf(error)}`;
  }
  const likely = [kind.units, ...kind.otherUnits].find(
    (units) => fits(unitConverter(units, kind.units)) && isEvident(units, field, variable),
  );
  const range = `${label} runs from ${Number(lowest.toPrecision(5))} to ${Number(highest.toPrecision(5))}.`;
  return variable.refuse(`${problem} ${range} ${likely ? `Set ${name}_units, probably to "${likely}".` : remedy}`);
}

/** One record in the model's units and sign. It may change `given`. */
export function toModelUnits(given: Field, reading: Reading): Field {
  const { name, variable, grid, note } = reading;
  const kind = INPUTS[name];
  if (OTHER_QUANTITIES[name].test(standardName(variable)))
    variable.refuse(`is ${standardName(variable)} by its standard_name. Give ${kind.description}.`);
  if (name === "qflux" && positive(variable) === "up")
    variable.refuse('has positive = "up". Give the heat that the slab gains, positive where it warms.');
  // CF lets a fraction go without units.
  const units = reading.units ?? variable.units ?? (kind.units === "1" ? "1" : undefined);
  const classes = name === "land_fraction" ? landFromClasses(variable, given) : undefined;
  if (classes) return classes;
  if (name === "sst") {
    for (const found of resolveSstMarkers(grid, given, units)) note(found);
    if (isSstAnomaly(variable, grid, given))
      variable.refuse(
        "holds anomalies, by its values in the tropics, and not sea surface temperatures. Add their climatology to them; or, for a sea that is so cold, write it in kelvin.",
      );
  }
  const isDownward = name === "orography" && isDepth(variable);
  const field = isDownward ? given.map((depth) => -depth) : given;
  if (isDownward) {
    if (!(rangeOf(field)[1] > 0))
      variable.refuse("is a depth, and has no land above sea level. Give the surface height.");
    note("it is positive downward, so its sign is reversed");
  }
  const convert = converterFor(field, units, reading);
  for (let cell = 0; cell < field.length; cell++) field[cell] = convert(field[cell]);
  if (name !== "land_fraction" || !isSeaFraction(variable)) return field;
  note("it is the sea's fraction, so the land is the rest");
  return field.map((sea) => 1 - (sea || 0));
}
