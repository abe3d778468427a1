// From a variable's numbers to the quantity that the model needs: markers, sign, units, and whether it is that quantity at all.
import type { Field, Grid } from "../../../src/grids/grid.js";
import { isNamedAnomaly, isSstAnomaly, resolveSstMarkers } from "../../../src/io/netcdf/product-conventions.js";
import type { Variable } from "../../../src/io/netcdf/variable.js";
import { areKnownUnits, convertsTo, unitConverter } from "../../../src/io/units.js";
import { rangeOf } from "../../../src/numerics/statistics.js";
import { INPUTS, type InputName } from "../../boundary/inputs.js";
import { maskFromClasses } from "./mask-classes.js";

interface Reading {
  readonly name: InputName;
  readonly variable: Variable;
  readonly grid: Grid;
  /** The user's, in place of the file's. */
  readonly units: string | undefined;
  /** How messages speak of the record. */
  readonly label: string;
  note(message: string, isCorrection?: boolean): void;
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

const SHARE = /frac|conc|cover|percent|mask/;

/** A standard name of several words is of another quantity unless it has one of these. Files make up shorter ones. */
const OWN_QUANTITIES: Record<InputName, RegExp> = {
  sst: /temp|sst/,
  sic: SHARE,
  land_fraction: SHARE,
  ice_sheet: SHARE,
  orography: /altitude|height|elevation|geopotential|depth|topo|orog|relief|terrain/,
  qflux: /heat|energy|q_?flux/,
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

/** Refuses a variable whose standard name or units are those of something else. */
function requireQuantity(field: Field, { name, variable, units, note }: Reading): void {
  const { description, units: wanted } = INPUTS[name];
  const standard = standardName(variable);
  // A mask that was cut from another map, as by `cdo gtc,0`, keeps that map's labels.
  const isRelabelledMask = (): boolean =>
    units !== undefined && wanted === "1" && name !== "sic" && field.every((value) => value === 0 || value === 1);
  const isForeign = standard.includes("_") && !OWN_QUANTITIES[name].test(standard) && !isRelabelledMask();
  if (isForeign || OTHER_QUANTITIES[name].test(standard))
    variable.refuse(`is ${standard} by its standard_name. Give ${description}.`);
  const own = variable.units;
  if (own === undefined || !areKnownUnits(own) || convertsTo(own, wanted)) return;
  const problem = `is in "${own}", which are not units of ${description}`;
  if (units === undefined || /thick|volume/i.test([variable.name, variable.text("long_name")].join()))
    variable.refuse(`${problem}. Give that quantity; or, if only the label is wrong, correct it in the file.`);
  note(`it ${problem}, and is read in "${units}" as ${name}_units says`, false);
}

function refuseAnomaly(variable: Variable): never {
  const asAnomalies = "Add their climatology to them.";
  if (isNamedAnomaly(variable)) variable.refuse(`holds anomalies, and not sea surface temperatures. ${asAnomalies}`);
  return variable.refuse(
    `is within 5 of zero in the tropics, so it is taken for anomalies. ${asAnomalies} If the sea truly is so cold, in degrees Celsius, give it in kelvin: cdo -b F32 -setattribute,${variable.name}@units=K -addc,273.15 in.nc out.nc`,
  );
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
  const isUnderstood = stated === undefined || convertsTo(stated, kind.units);
  if (!isUnderstood) {
    const cause = areKnownUnits(stated) ? `cannot be converted to ${kind.units}` : "are not understood";
    problem = `cannot be used: the units "${stated}" ${cause}.`;
    remedy = `Check that it is ${kind.description}, and only then set ${name}_units.`;
  } else if (stated !== undefined) {
    const convert = unitConverter(stated, kind.units);
    if (fits(convert)) return convert;
    problem = `cannot be ${kind.description} in "${stated}".`;
    remedy = `${kind.expected} Check the variable and its missing value.`;
  }
  // Units that mean nothing here may be another quantity's, as "psu" is, whatever range the values have.
  const likely = (isUnderstood ? [kind.units, ...kind.otherUnits] : []).find(
    (units) => fits(unitConverter(units, kind.units)) && isEvident(units, field, variable),
  );
  const range = `${label} runs from ${Number(lowest.toPrecision(5))} to ${Number(highest.toPrecision(5))}.`;
  return variable.refuse(`${problem} ${range} ${likely ? `Set ${name}_units, probably to "${likely}".` : remedy}`);
}

/** One record in the model's units and sign. It may change `given`. */
export function toModelUnits(given: Field, reading: Reading): Field {
  const { name, variable, grid, note } = reading;
  const kind = INPUTS[name];
  requireQuantity(given, reading);
  if (name === "qflux" && positive(variable) === "up")
    variable.refuse('has positive = "up". Give the heat that the slab gains, positive where it warms.');
  // CF lets a fraction go without units.
  const units = reading.units ?? variable.units ?? (kind.units === "1" ? "1" : undefined);
  const classes = name === "land_fraction" || name === "ice_sheet" ? maskFromClasses(name, variable, given) : undefined;
  if (classes) return classes;
  if (name === "sst") {
    for (const found of resolveSstMarkers(grid, given, units)) note(found);
    if (isSstAnomaly(variable, grid, given)) refuseAnomaly(variable);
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
