import type { Axis, LatLonGrid } from "../grids/lat-lon-grid.js";
import type { Attributes } from "./hdf5.js";
import type { NetcdfVariable } from "./netcdf-writer.js";

export const CF_CONVENTIONS = "CF-1.8";

/** A coordinate variable and its bounds, on the dimensions `name` and `bnds`. */
export function axisVariables(name: string, { centres, edges }: Axis, attributes: Attributes): NetcdfVariable[] {
  const bounds = Float64Array.from({ length: 2 * centres.length }, (_, i) => edges[(i + 1) >> 1]);
  return [
    { name, dimensions: [name], data: centres, attributes: { ...attributes, bounds: `${name}_bnds` } },
    { name: `${name}_bnds`, dimensions: [name, "bnds"], data: bounds },
  ];
}

export function latLonVariables({ latitude, longitude }: LatLonGrid): NetcdfVariable[] {
  return [
    ...axisVariables("lat", latitude, { standard_name: "latitude", units: "degrees_north", axis: "Y" }),
    ...axisVariables("lon", longitude, { standard_name: "longitude", units: "degrees_east", axis: "X" }),
  ];
}
