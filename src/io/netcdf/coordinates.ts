import { type Axis, LatLonGrid } from "../../grids/lat-lon-grid.js";
import { RADIANS_PER_DEGREE } from "../../grids/sphere.js";
import type { NetcdfFile } from "./file.js";
import type { Variable } from "./variable.js";

export type Direction = "latitude" | "longitude";

const SIGNS = {
  latitude: { units: /^deg(rees?)?[ _]?n(orth)?$/i, name: /(^|[/_])([tu]|x|nav_|c)?lat(itude)?$|^yc$/i },
  longitude: { units: /^deg(rees?)?[ _]?e(ast)?$/i, name: /(^|[/_])([tu]|x|nav_|c)?lon(g|gitude)?$|^xc$/i },
};

/** By its units or standard name; or by its own name, if the units are those of an angle or absent. */
export function isCoordinate(variable: Variable, direction: Direction): boolean {
  const [units, standardName] = [variable.units ?? "", variable.text("standard_name")];
  if (variable.type === "text" || standardName?.startsWith("grid_")) return false; // a rotated pole's are not the Earth's
  return (
    SIGNS[direction].units.test(units) ||
    standardName === direction ||
    (SIGNS[direction].name.test(variable.name) && /^(deg\w*|rad\w*|)$/i.test(units))
  );
}

/** Bounds that state no units have those of their coordinate. */
export function inDegrees(variable: Variable, units = variable.units): Float64Array {
  const values = variable.read();
  return /^rad/i.test(variable.units ?? units ?? "") ? values.map((radians) => radians / RADIANS_PER_DEGREE) : values;
}

/** An ascending axis, and for each of its cells the index in the file. */
interface FileAxis extends Axis {
  readonly order: number[];
}

/** Coordinates stored in single precision miss by up to this, in degrees. */
const TOLERANCE = 1e-3;

/** The two edges that the file gives for each cell, from CF bounds or GFDL's edges. */
function statedEdges(file: NetcdfFile, coordinate: Variable): ((index: number) => number[]) | undefined {
  const stated = file.near(coordinate, coordinate.text("bounds") ?? coordinate.text("edges"));
  const values = stated && inDegrees(stated, coordinate.units);
  const [count] = coordinate.shape;
  if (!values?.every(Number.isFinite)) return undefined;
  if (stated?.shape.join() === `${count},2`) return (index) => [values[2 * index], values[2 * index + 1]];
  return values.length === count + 1 ? (index) => [values[index], values[index + 1]] : undefined;
}

function readAxis(file: NetcdfFile, coordinate: Variable, direction: Direction): FileAxis {
  const values = inDegrees(coordinate);
  const turns = (from: number, to: number): number =>
    direction === "longitude" ? 360 * Math.round((from - to) / 360) : 0;
  // Longitudes may jump at a seam, as in 350, 0, 10. Two alone are taken as they stand.
  for (let i = 1; values.length > 2 && i < values.length; i++) values[i] += turns(values[i - 1], values[i]);
  let order = Array.from(values.keys());
  if (values[0] > values[values.length - 1]) order.reverse();
  const isOrdered =
    order.length > 0 &&
    order.every((index, i) => Number.isFinite(values[index]) && (i === 0 || values[index] > values[order[i - 1]]));
  if (!isOrdered || (direction === "latitude" && values.some((degrees) => Math.abs(degrees) > 90 + TOLERANCE))) {
    coordinate.refuse(
      `is not a ${direction}: its values must be present, in range, and steadily rising or falling. Correct the file.`,
    );
  }
  order = order.filter((index) => values[index] < values[order[0]] + 360 - TOLERANCE); // drops repeated columns
  const centres = Float64Array.from(order, (index) => values[index]);

  const stated = statedEdges(file, coordinate);
  if (stated) {
    const pairs = order.map((index) =>
      stated(index)
        .map((edge) => edge + (order.length > 1 ? turns(values[index], edge) : 0))
        .sort((a, b) => a - b),
    );
    if (pairs.some(([low, high], i) => !(high > low) || (i > 0 && Math.abs(low - pairs[i - 1][1]) > TOLERANCE))) {
      coordinate.refuse("has bounds that leave gaps, overlap or are empty. Correct or remove them.");
    }
    return { order, centres, edges: Float64Array.from([pairs[0][0], ...pairs.map(([, high]) => high)]) };
  }
  const last = centres.length - 1;
  if (last === 0) coordinate.refuse("has one value and no bounds, so its cell has no size. Give it bounds.");
  const edges = Float64Array.from({ length: last + 2 }, (_, i) => (centres[i - 1] + centres[i]) / 2);
  edges[0] = 2 * centres[0] - edges[1];
  edges[last + 1] = 2 * centres[last] - edges[last];
  return { order, centres, edges };
}

/** The grid of two one-dimensional coordinates, and which row and column of the file each of its own is. */
export function readLatLonGrid(
  file: NetcdfFile,
  latitude: Variable,
  longitude: Variable,
): { grid: LatLonGrid; rows: number[]; columns: number[] } {
  const [y, x] = [readAxis(file, latitude, "latitude"), readAxis(file, longitude, "longitude")];
  // An end that comes within half a cell of the pole or of the other end is meant to meet it.
  for (const [end, inner, pole] of [
    [0, 1, -90],
    [y.centres.length, y.centres.length - 1, 90],
  ]) {
    const shortfall = 90 - (y.edges[end] * pole) / 90;
    const reach = statedEdges(file, latitude) ? TOLERANCE : Math.abs(y.edges[end] - y.edges[inner]) / 2 + TOLERANCE;
    if (shortfall < reach) y.edges[end] = pole;
  }
  const count = x.centres.length;
  const gap = x.edges[0] + 360 - x.edges[count];
  if (gap < (statedEdges(file, longitude) ? TOLERANCE : (x.edges[1] - x.edges[0]) / 2)) {
    x.edges[0] -= gap / 2;
    x.edges[count] = x.edges[0] + 360;
  }
  return {
    grid: new LatLonGrid(
      { centres: y.centres.map((degrees) => Math.max(-90, Math.min(90, degrees))), edges: y.edges },
      x,
    ),
    rows: y.order,
    columns: x.order,
  };
}
