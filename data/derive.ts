// Derives land.nc and sea.nc from Debian's libncarg-data and ferret-datasets: install both, then `npm run data`.
// NOTICE.md says what each variable is and where it comes from.
import { readFileSync } from "node:fs";
import { NetCDFReader } from "netcdfjs";
import { conservativeRegridder } from "../src/grids/conservative-regridder.js";
import { evenAxis, type Field, LatLonGrid } from "../src/grids/lat-lon-grid.js";
import { CF_CONVENTIONS, latLonVariables } from "../src/io/cf-grid.js";
import { loadHdf5 } from "../src/io/hdf5.js";
import { defineNetcdf, type NetcdfVariable } from "../src/io/netcdf-writer.js";
import { packageFile } from "../src/io/package-files.js";

const NCAR = "/usr/share/ncarg/data/cdf";
const FERRET = "/usr/share/ferret-vis/data";

const MASK = { ocean: 0, land: 1, lake: 2, island: 3, iceShelf: 4 };
/** The SST file marks ice with exactly -1.8 C, in single precision. */
const ICE_MARK_CELSIUS = -1.79;
const ICE_CONCENTRATION = 0.85;

interface Source {
  readonly grid: LatLonGrid;
  /** One field per record. */
  readonly fields: Field[];
}

/** Reads a variable on an evenly spaced global grid, without any column that repeats the first. */
function read(path: string, name: string, latitudeName: string, longitudeName: string): Source {
  const file = new NetCDFReader(readFileSync(path));
  const numbers = (variable: string): number[] => file.getDataVariable(variable).flat().map(Number);
  const [latitudes, longitudes, values] = [numbers(latitudeName), numbers(longitudeName), numbers(name)];
  if (latitudes[0] > latitudes[1]) throw new Error(`${path}: expected latitudes from south to north`);
  const columns = Math.round(360 / (longitudes[1] - longitudes[0]));
  const spacing = 360 / columns;
  const onSpacing = (degrees: number): number => (Math.round((2 * degrees) / spacing) * spacing) / 2;
  const grid = new LatLonGrid(
    evenAxis(onSpacing(latitudes[0]), spacing, latitudes.length, 90),
    evenAxis(onSpacing(longitudes[0]), spacing, columns),
  );
  const recordLength = latitudes.length * longitudes.length;
  const fields = Array.from({ length: values.length / recordLength }, (_, record) =>
    grid
      .newField()
      .map(
        (_, cell) => values[record * recordLength + Math.floor(cell / columns) * longitudes.length + (cell % columns)],
      ),
  );
  return { grid, fields };
}

/** Antarctica, and Greenland's interior. */
function isIceSheet(latitude: number, longitude: number, height: number): boolean {
  const west = 360 - longitude;
  const inGreenland = latitude > 60 && west > 15 && west < (latitude > 75 ? 68 : 56) && !(latitude < 67 && west < 28);
  return latitude < -60 || (inGreenland && height > 500);
}

const mask = read(`${NCAR}/landsea.nc`, "LSMASK", "lat", "lon");
const relief = read(`${FERRET}/etopo20.cdf`, "ROSE", "ETOPO20Y", "ETOPO20X1_1081");
const sea = read(`${NCAR}/sstdata_netcdf.nc`, "sst", "lat", "lon");

const { grid } = mask;
const land = mask.fields[0].map((kind) => Number(kind !== MASK.ocean && kind !== MASK.island));
const orography = conservativeRegridder(relief.grid, grid)(relief.fields[0].map((metres) => Math.max(0, metres)));
const iceSheet = land.map((isLand, cell) => {
  const isIce =
    mask.fields[0][cell] === MASK.iceShelf ||
    isIceSheet(grid.latitudeOf(cell), grid.longitudeOf(cell), orography[cell]);
  return isLand * Number(isIce);
});

const hdf5 = await loadHdf5();

function write(fileName: string, title: string, on: LatLonGrid, variables: NetcdfVariable[], months?: number): void {
  hdf5.use(packageFile("data", fileName), "w", (file) =>
    defineNetcdf(file, {
      attributes: {
        Conventions: CF_CONVENTIONS,
        title,
        comment: "Derived data: NOTICE.md gives the sources, changes and licences.",
      },
      dimensions: { ...(months && { time: months }), lat: on.rows, lon: on.columns, bnds: 2 },
      variables: [...latLonVariables(on), ...variables],
    }),
  );
}

function variable(name: string, units: string, longName: string, fields: Field[], precision: number): NetcdfVariable {
  const data = Float32Array.from(
    fields.flatMap((field) => [...field]),
    (value) => Math.round(value / precision) * precision,
  );
  const dimensions = fields.length > 1 ? ["time", "lat", "lon"] : ["lat", "lon"];
  return { name, dimensions, data, compress: true, attributes: { long_name: longName, units } };
}

write("land.nc", "Land, ice sheets and orography", grid, [
  variable("land_fraction", "1", "Share of the cell that is land, lake or ice shelf", [land], 1),
  variable("ice_sheet_fraction", "1", "Share of the cell that is ice sheet or ice shelf", [iceSheet], 1),
  variable("orography", "m", "Surface height, with the sea at zero", [orography], 1),
]);

const months = Float64Array.from({ length: 12 }, (_, month) => month + 1);
const ice = sea.fields.map((field) => field.map((celsius) => (celsius <= ICE_MARK_CELSIUS ? ICE_CONCENTRATION : 0)));
write(
  "sea.nc",
  "Monthly climatology of sea surface temperature and sea ice, 1950 to 1979",
  sea.grid,
  [
    {
      name: "time",
      dimensions: ["time"],
      data: months,
      attributes: { long_name: "Month of the year", units: "month" },
    },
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
