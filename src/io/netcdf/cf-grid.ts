import type { Grid } from "../../grids/grid.js";
import { type Axis, LatLonGrid } from "../../grids/lat-lon-grid.js";
import type { Attributes } from "../hdf5.js";
import type { NetcdfVariable } from "./writer.js";

export const CF_CONVENTIONS = "CF-1.8";
export const FILL_VALUE = 1e20;

const LATITUDE = { standard_name: "latitude", units: "degrees_north" };
const LONGITUDE = { standard_name: "longitude", units: "degrees_east" };

/** A coordinate variable and its bounds, on the dimensions `name` and `bnds`. */
export function axisVariables(name: string, { centres, edges }: Axis, attributes: Attributes): NetcdfVariable[] {
  const bounds = Float64Array.from({ length: 2 * centres.length }, (_, i) => edges[(i + 1) >> 1]);
  return [
    { name, dimensions: [name], data: centres, attributes: { ...attributes, bounds: `${name}_bnds` } },
    { name: `${name}_bnds`, dimensions: [name, "bnds"], data: bounds },
  ];
}

/** Centres, and corners as [cell][corner], in degrees. A cell with fewer corners than the others repeats its last. */
export function cellCoordinates(
  grid: Grid,
): Record<"latitudes" | "longitudes" | "cornerLatitudes" | "cornerLongitudes", Float64Array> & { corners: number } {
  const outlines = Array.from({ length: grid.size }, (_, cell) => grid.cornersOf(cell));
  const corners = outlines.reduce((most, outline) => Math.max(most, outline.length), 3);
  const part = (index: number): Float64Array =>
    Float64Array.from({ length: grid.size * corners }, (_, at) => {
      const outline = outlines[Math.floor(at / corners)];
      return outline[Math.min(at % corners, outline.length - 1)]?.[index] ?? 0;
    });
  const centres = (of: "latitudeOf" | "longitudeOf"): Float64Array => grid.newField().map((_, cell) => grid[of](cell));
  return {
    corners,
    latitudes: centres("latitudeOf"),
    longitudes: centres("longitudeOf"),
    cornerLatitudes: part(0),
    cornerLongitudes: part(1),
  };
}

/** How a grid is written. */
export interface GridLayout {
  /** The dimensions of a field on it. */
  readonly axes: readonly string[];
  readonly dimensions: Readonly<Record<string, number>>;
  readonly variables: readonly NetcdfVariable[];
  /** What a field on it must carry. */
  readonly attributes: Attributes;
}

export function gridLayout(grid: Grid): GridLayout {
  if (grid instanceof LatLonGrid) {
    const variables = [
      ...axisVariables("lat", grid.latitude, { ...LATITUDE, axis: "Y" }),
      ...axisVariables("lon", grid.longitude, { ...LONGITUDE, axis: "X" }),
    ];
    return {
      axes: ["lat", "lon"],
      dimensions: { lat: grid.rows, lon: grid.columns, bnds: 2 },
      variables,
      attributes: {},
    };
  }
  const { corners, latitudes, longitudes, cornerLatitudes, cornerLongitudes } = cellCoordinates(grid);
  const axes = grid.shape.length === 2 ? ["y", "x"] : ["cell"];
  return {
    axes,
    dimensions: {
      ...(axes.length === 2 ? { y: grid.shape[0], x: grid.shape[1] } : { cell: grid.size }),
      corner: corners,
    },
    attributes: { coordinates: "lat lon" },
    variables: [
      { name: "lat", dimensions: axes, data: latitudes, attributes: { ...LATITUDE, bounds: "lat_bnds" } },
      { name: "lon", dimensions: axes, data: longitudes, attributes: { ...LONGITUDE, bounds: "lon_bnds" } },
      { name: "lat_bnds", dimensions: [...axes, "corner"], data: cornerLatitudes },
      { name: "lon_bnds", dimensions: [...axes, "corner"], data: cornerLongitudes },
    ],
  };
}
