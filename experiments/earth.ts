import { conservativeRegridder } from "../src/grids/conservative-regridder.js";
import { type Axis, type Field, LatLonGrid } from "../src/grids/lat-lon-grid.js";
import { type Group, getDataset, type Hdf5 } from "../src/io/hdf5.js";
import { packageFile } from "../src/io/package-files.js";

/** The bundled boundary data, on the model's grid. */
export interface Earth {
  readonly landFraction: Field;
  readonly seaFraction: Field;
  /** The share of the land that is ice sheet. */
  readonly iceSheetFraction: Field;
  /** m */
  readonly orography: Field;
  /** By month: K, and the share of the sea that ice covers. */
  readonly seaTemperature: Field[];
  readonly iceConcentration: Field[];
}

function readAxis(file: Group, name: string): Axis {
  const bounds = getDataset(file, `${name}_bnds`).value as Float64Array;
  return {
    centres: getDataset(file, name).value as Float64Array,
    edges: bounds.filter((_, i) => i === 0 || i % 2 === 1),
  };
}

export function loadEarth(hdf5: Hdf5, grid: LatLonGrid): Earth {
  const read = (fileName: string, names: string[]): Field[][] =>
    hdf5.use(packageFile("data", fileName), "r", (file) => {
      const source = new LatLonGrid(readAxis(file, "lat"), readAxis(file, "lon"));
      const regrid = conservativeRegridder(source, grid);
      return names.map((name) => {
        const values = getDataset(file, name).value as Float32Array;
        return Array.from({ length: values.length / source.size }, (_, record) =>
          regrid(values.subarray(record * source.size)),
        );
      });
    });
  const [[landFraction], [iceSheet], [orography]] = read("land.nc", [
    "land_fraction",
    "ice_sheet_fraction",
    "orography",
  ]);
  const [seaTemperature, iceConcentration] = read("sea.nc", ["sst", "sic"]);
  return {
    landFraction,
    seaFraction: landFraction.map((land) => 1 - land),
    iceSheetFraction: iceSheet.map((ice, cell) => (ice > 0 ? ice / landFraction[cell] : 0)),
    orography,
    seaTemperature,
    iceConcentration,
  };
}
