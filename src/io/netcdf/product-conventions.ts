// What widely used products put in their files beyond CF: ERA5's expver axis, and the markers in maps of SST.
import type { Field, Grid } from "../../grids/grid.js";
import { convertsTo, unitConverter } from "../units.js";
import { type Horizontal, readField } from "./gridded-variable.js";
import type { Variable } from "./variable.js";

const ZERO_CELSIUS = 273.15;
/** HadISST's value for a cell that ice covers wholly. */
const ICE_MARKER = -1000;
const FREEZING_CELSIUS = -1.8;

/** ERA5 keeps final and preliminary data in two slots of this axis, with each record in one of them. */
export const expverAxis = ({ dimensions }: Variable): number =>
  dimensions.findIndex((name) => /(^|\/)expver$/i.test(name));

/** `readField`, with the slots of any expver axis merged. The first that has a value wins. */
export function readMergedField(variable: Variable, horizontal: Horizontal, index: readonly number[]): Field {
  const axis = expverAxis(variable);
  const slot = (at: number): Field =>
    readField(
      variable,
      horizontal,
      index.map((own, place) => (horizontal.otherAxes[place] === axis ? at : own)),
    );
  const field = slot(0);
  for (let at = 1; at < (variable.shape[axis] ?? 0); at++)
    slot(at).forEach((value, cell) => {
      if (Number.isNaN(field[cell])) field[cell] = value;
    });
  return field;
}

export const isSeaTemperature = (variable: Variable): boolean =>
  /(^|\/)(sst|tos|analysed_sst)$/i.test(variable.name) ||
  /^sea_surface_\w*temperature$/.test(variable.text("standard_name") ?? "");

export const isNamedAnomaly = (variable: Variable): boolean =>
  /anom|departure|\bssta\b/i.test([variable.name, variable.text("standard_name"), variable.text("long_name")].join());

/** The values within 30 degrees of the equator, from every cell of a small grid and a sample of a large one, sorted. */
export function tropicalValues(grid: Grid, field: Field): Field {
  const stride = grid.size > 100_000 ? 13 : 1;
  const values: number[] = [];
  for (let cell = 0; cell < field.length; cell += stride)
    if (!Number.isNaN(field[cell]) && Math.abs(grid.latitudeOf(cell)) < 30) values.push(field[cell]);
  return Float64Array.from(values).sort();
}

/** One cold value over a continent's worth of otherwise warm tropics is the land's, as 0 degC often is. */
function landMarker(grid: Grid, field: Field, toCelsius: (value: number) => number): number | undefined {
  const tropics = tropicalValues(grid, field);
  const count = tropics.lastIndexOf(tropics[0]) + 1;
  const share = count / tropics.length;
  const isLand = share > 0.02 && share < 0.6 && toCelsius(tropics[0]) < 1 && toCelsius(tropics[count]) > 5;
  return isLand && toCelsius(tropics[tropics.length - 1]) > 15 ? tropics[0] : undefined;
}

/** In place, in the file's units: marked land becomes a gap, and marked ice freezing water. Says what it found. */
export function resolveSstMarkers(grid: Grid, field: Field, units: string | undefined): string[] {
  if (units === undefined || !convertsTo(units, "K")) return [];
  const toCelsius = unitConverter(units, "degC");
  const freezing = unitConverter("degC", units)(FREEZING_CELSIUS);
  const isIce = (value: number): boolean =>
    value === ICE_MARKER || Math.abs(value - (ICE_MARKER + ZERO_CELSIUS)) < 0.01;
  const land = landMarker(grid, field, toCelsius);
  // Where the land's value could also be that of ice, it is taken for land only where no sea freezes.
  const couldBeIce = land !== undefined && (isIce(land) || Math.abs(toCelsius(land) - FREEZING_CELSIUS) < 0.3);
  let hasIce = false;
  for (let cell = 0; cell < field.length; cell++) {
    if (field[cell] === land && !(couldBeIce && Math.abs(grid.latitudeOf(cell)) > 45)) field[cell] = Number.NaN;
    else if (isIce(field[cell])) [field[cell], hasIce] = [freezing, true];
  }
  return [
    ...(land === undefined ? [] : [`${Number(land.toPrecision(6))} marks land, and is left out`]),
    ...(hasIce ? [`${ICE_MARKER} marks ice, and is read as freezing water`] : []),
  ];
}

/** Whether a map of SST, in the file's units, is one of departures from a mean: its tropics are near zero. */
export function isSstAnomaly(variable: Variable, grid: Grid, field: Field): boolean {
  const tropics = tropicalValues(grid, field);
  return Math.abs(tropics[tropics.length >> 1]) < (isNamedAnomaly(variable) ? 15 : 5);
}

/** Resolves the markers of a map of SST in place, and refuses one that has others, which a mean would spread. */
export function requireCleanSst(variable: Variable, grid: Grid, field: Field, units = variable.units): Field {
  resolveSstMarkers(grid, field, units);
  const marker = field.find((value) => value < -90 || value > 400);
  if (marker !== undefined)
    variable.refuse(`holds ${marker}, which is no temperature. If it marks gaps, declare it as the missing_value.`);
  return field;
}
