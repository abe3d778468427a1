import type { Attributes } from "../../io/hdf5.js";
import { axisVariables, CF_CONVENTIONS, FILL_VALUE, gridLayout } from "../../io/netcdf/cf-grid.js";
import type { NetcdfLayout, NetcdfVariable } from "../../io/netcdf/writer.js";
import { formatDate } from "../../time/dates.js";
import type { Timeline } from "../../time/timeline.js";
import { type StreamLayout, valuesPerVariable } from "../stream.js";

const OUTPUT_FORMAT_VERSION = 1;

export interface FileLayout extends StreamLayout {
  /** On model levels, each record ends with the surface pressure, so that `lev` can have CF's `formula_terms`. */
  readonly hasSurfacePressure?: boolean;
}

/** The variables of a record in their order, and how many values each has. */
export function recordParts(layout: FileLayout): { name: string; length: number }[] {
  const parts = layout.variables.map(({ shortName }) => ({ name: shortName, length: valuesPerVariable(layout) }));
  return layout.hasSurfacePressure ? [...parts, { name: "ps", length: layout.grid?.size ?? 1 }] : parts;
}

/** Maps are stored in single precision, and columns and series of global numbers in double. */
export function valueType({ grid }: StreamLayout): Float32ArrayConstructor | Float64ArrayConstructor {
  return grid ? Float32Array : Float64Array;
}

function verticalVariables({ pressures, modelLevels, heights, hasSurfacePressure }: FileLayout): NetcdfVariable[] {
  if (heights)
    return axisVariables("z", heights, {
      standard_name: "height",
      long_name: "height",
      units: "m",
      positive: "up",
      axis: "Z",
    });
  if (pressures) {
    const attributes = {
      standard_name: "air_pressure",
      long_name: "pressure",
      units: "Pa",
      positive: "down",
      axis: "Z",
    };
    return [{ name: "plev", dimensions: ["plev"], data: Float64Array.from(pressures), attributes }];
  }
  const attributes = { long_name: "sigma: pressure over surface pressure", units: "1", positive: "down", axis: "Z" };
  if (!modelLevels) return [];
  const axis = axisVariables("lev", { centres: modelLevels.full, edges: modelLevels.half }, attributes);
  if (!hasSurfacePressure) return axis;
  // p = ptop + sigma (ps - ptop), as in appendix D of the CF conventions.
  const [centres, bounds] = axis.map((variable) => ({
    ...variable,
    attributes: { ...variable.attributes, formula_terms: `sigma: ${variable.name} ps: ps ptop: ptop` },
  }));
  const names = { standard_name: "atmosphere_sigma_coordinate", computed_standard_name: "air_pressure" };
  const top = {
    standard_name: "air_pressure_at_top_of_atmosphere_model",
    long_name: "pressure at the top",
    units: "Pa",
  };
  return [
    { ...centres, attributes: { ...names, ...centres.attributes } },
    bounds,
    { name: "ptop", dimensions: [], data: Float64Array.of(0), attributes: top },
  ];
}

/** The CF NetCDF file for a stream, with no records yet. */
export function cfLayout(layout: FileLayout, timeline: Timeline, attributes: Attributes): NetcdfLayout {
  const { grid, isInstant } = layout;
  const horizontal = grid && gridLayout(grid);
  const vertical = verticalVariables(layout);
  const levels = vertical.slice(0, 1);
  const timeAttributes = {
    standard_name: "time",
    axis: "T",
    units: `seconds since ${formatDate(timeline.startDate, true).replace("T", " ")}`,
    calendar: timeline.calendar.name,
    bounds: isInstant ? undefined : "time_bnds",
  };
  const Values = valueType(layout);
  const surfacePressure = {
    name: "ps",
    dimensions: ["time", ...(horizontal?.axes ?? [])],
    data: new Values(0),
    attributes: {
      _FillValue: Values.of(FILL_VALUE),
      ...horizontal?.attributes,
      standard_name: "surface_air_pressure",
      long_name: "Surface Air Pressure",
      units: "Pa",
      cell_methods: isInstant ? "area: mean time: point" : "area: time: mean",
    },
  };
  return {
    attributes: {
      Conventions: CF_CONVENTIONS,
      ...attributes,
      terrella_format_version: Int32Array.of(OUTPUT_FORMAT_VERSION),
    },
    recordDimension: "time",
    dimensions: {
      time: 0,
      ...Object.fromEntries(levels.map(({ name, data }) => [name, data.length])),
      ...horizontal?.dimensions,
      bnds: 2,
    },
    variables: [
      { name: "time", dimensions: ["time"], data: new Float64Array(0), attributes: timeAttributes },
      ...(isInstant ? [] : [{ name: "time_bnds", dimensions: ["time", "bnds"], data: new Float64Array(0) }]),
      ...vertical,
      ...(horizontal?.variables ?? []),
      ...layout.variables.map(({ shortName, standardName, longName, units, positive, comment, cellMethods }) => ({
        name: shortName,
        dimensions: ["time", ...levels.map(({ name }) => name), ...(horizontal?.axes ?? [])],
        data: new Values(0),
        attributes: {
          _FillValue: Values.of(FILL_VALUE),
          ...horizontal?.attributes,
          standard_name: standardName,
          long_name: longName,
          units,
          positive,
          cell_methods: cellMethods,
          comment,
        },
      })),
      ...(layout.hasSurfacePressure ? [surfacePressure] : []),
    ],
  };
}
