// Derives the boundary data and the observations from Debian's libncarg-data and ferret-datasets: install both, then `npm run data`.
// NOTICE.md says what each variable is and where it comes from.
import type { Field, Grid } from "../src/grids/grid.js";
import { Regridder } from "../src/grids/regridder.js";
import { loadHdf5 } from "../src/io/hdf5.js";
import { CF_CONVENTIONS, FILL_VALUE, gridLayout } from "../src/io/netcdf/cf-grid.js";
import { openNetcdfWith, using } from "../src/io/netcdf/file.js";
import { findHorizontal, readField } from "../src/io/netcdf/gridded-variable.js";
import { defineNetcdf, type NetcdfVariable } from "../src/io/netcdf/writer.js";
import { packageFile } from "../src/io/package-files.js";

const NCAR = "/usr/share/ncarg/data/cdf";
const FERRET = "/usr/share/ferret-vis/data";

const MASK = { ocean: 0, land: 1, lake: 2, island: 3, iceShelf: 4 };
/** The SST file marks ice with exactly -1.8 C, in single precision. */
const ICE_MARK_CELSIUS = -1.79;
const ICE_CONCENTRATION = 0.85;

/** A variable's grid, and one field for each record. */
function read(path: string, name: string): { grid: Grid; fields: Field[] } {
  return using(openNetcdfWith(path, undefined), (file) => {
    const variable = file.variable(name);
    const horizontal = findHorizontal(file, variable);
    const records = variable.shape[horizontal.otherAxes[0]] ?? 1;
    return {
      grid: horizontal.grid,
      fields: Array.from({ length: records }, (_, record) => readField(variable, horizontal, [record])),
    };
  });
}

/** Antarctica, and Greenland's interior. */
function isIceSheet(latitude: number, longitude: number, height: number): boolean {
  const west = 360 - longitude;
  const inGreenland = latitude > 60 && west > 15 && west < (latitude > 75 ? 68 : 56) && !(latitude < 67 && west < 28);
  return latitude < -60 || (inGreenland && height > 500);
}

const mask = read(`${NCAR}/landsea.nc`, "LSMASK");
const relief = read(`${FERRET}/etopo20.cdf`, "ROSE");
const sea = read(`${NCAR}/sstdata_netcdf.nc`, "sst");

const { grid } = mask;
const land = mask.fields[0].map((kind) => Number(kind !== MASK.ocean && kind !== MASK.island));
const orography = new Regridder(relief.grid, grid).apply(relief.fields[0].map((metres) => Math.max(0, metres)));
const iceSheet = land.map((isLand, cell) => {
  const isIce =
    mask.fields[0][cell] === MASK.iceShelf ||
    isIceSheet(grid.latitudeOf(cell), grid.longitudeOf(cell), orography[cell]);
  return isLand * Number(isIce);
});

const hdf5 = await loadHdf5();

function write(fileName: string, title: string, on: Grid, variables: NetcdfVariable[], months?: number): void {
  hdf5.use(packageFile("data", fileName), "w", (file) =>
    defineNetcdf(file, {
      attributes: {
        Conventions: CF_CONVENTIONS,
        title,
        comment: "Derived data: NOTICE.md gives the sources, changes and licences.",
      },
      dimensions: { ...(months && { time: months }), ...gridLayout(on).dimensions },
      variables: [...gridLayout(on).variables, ...variables],
    }),
  );
}

function variable(name: string, units: string, longName: string, fields: Field[], precision: number): NetcdfVariable {
  const data = Float32Array.from(
    fields.flatMap((field) => [...field]),
    (value) => (Number.isNaN(value) ? FILL_VALUE : Math.round(value / precision) * precision),
  );
  const dimensions = fields.length > 1 ? ["time", "lat", "lon"] : ["lat", "lon"];
  return {
    name,
    dimensions,
    data,
    compress: true,
    attributes: { _FillValue: Float32Array.of(FILL_VALUE), long_name: longName, units },
  };
}

write("land.nc", "Land, ice sheets and orography", grid, [
  variable("land_fraction", "1", "Share of the cell that is land, lake or ice shelf", [land], 1),
  variable("ice_sheet_fraction", "1", "Share of the cell that is ice sheet or ice shelf", [iceSheet], 1),
  variable("orography", "m", "Surface height, with the sea at zero", [orography], 1),
]);

const months = Float64Array.from({ length: 12 }, (_, month) => month + 1);
const monthAxis = {
  name: "time",
  dimensions: ["time"],
  data: months,
  attributes: { long_name: "Month of the year", units: "month" },
};
const ice = sea.fields.map((field) => field.map((celsius) => (celsius <= ICE_MARK_CELSIUS ? ICE_CONCENTRATION : 0)));
write(
  "sea.nc",
  "Monthly climatology of sea surface temperature and sea ice, 1950 to 1979",
  sea.grid,
  [
    monthAxis,
    variable(
      "sst",
      "K",
      "Sea surface temperature",
      sea.fields.map((field) => field.map((celsius) => celsius + 273.15)),
      0.01,
    ),
    variable("sic", "1", "Sea ice concentration", ice, 0.01),
  ],
  months.length,
);

/** Each row is the source's name, then CMIP's, the units, the long name, and the step to round to. */
function writeObservations(
  fileName: string,
  title: string,
  path: string,
  rows: [string, string, string, string, number][],
): void {
  const sources = rows.map(([name]) => read(path, name));
  const variables = rows.map(([, name, units, longName, precision], index) =>
    variable(name, units, longName, sources[index].fields, precision),
  );
  write(fileName, title, sources[0].grid, [monthAxis, ...variables], months.length);
}

writeObservations("coads.nc", "COADS", `${FERRET}/coads_climatology.cdf`, [
  ["AIRT", "tas", "degC", "Air temperature", 1 / 8],
  ["SLP", "psl", "hPa", "Sea level pressure", 1 / 8],
  ["UWND", "uas", "m s-1", "Eastward wind", 1 / 8],
  ["VWND", "vas", "m s-1", "Northward wind", 1 / 8],
]);
writeObservations("esku.nc", "Esbensen and Kushnir", `${FERRET}/esku_heat_budget.cdf`, [
  ["CLD", "clt", "1", "Cloud cover", 1 / 256],
  ["FLH", "hfls", "W m-2", "Latent heat flux", 1 / 2],
  ["FSH", "hfss", "W m-2", "Sensible heat flux", 1 / 4],
]);
