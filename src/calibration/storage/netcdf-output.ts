import { replaceFile } from "../../io/atomic-file.js";
import { loadHdf5 } from "../../io/hdf5.js";
import { defineNetcdf, type NetcdfLayout, type NetcdfVariable } from "../../io/netcdf/writer.js";
import { packageVersion } from "../../io/package-files.js";
import { type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { CALIBRATION_FORMAT_VERSION } from "./calibration-folder.js";

export function flattened(matrices: readonly Matrix[]): Float64Array {
  const rows = matrices.flatMap(rowsOf);
  const values = new Float64Array(rows.length * (rows[0]?.length ?? 0));
  for (const [index, row] of rows.entries()) values.set(row, index * row.length);
  return values;
}

export const described = (
  name: string,
  dimensions: string[],
  data: ArrayLike<number>,
  long_name: string,
): NetcdfVariable => ({
  name,
  dimensions,
  data: data instanceof Float64Array ? data : Float64Array.from(data),
  attributes: { long_name },
});

export async function writeNetcdf(path: string, { attributes, ...layout }: NetcdfLayout): Promise<void> {
  const hdf5 = await loadHdf5();
  const stamped = {
    ...attributes,
    source: `Terrella ${packageVersion()}`,
    format_version: Int32Array.of(CALIBRATION_FORMAT_VERSION),
  };
  replaceFile(path, (partialPath) =>
    hdf5.use(partialPath, "w", (file) => defineNetcdf(file, { ...layout, attributes: stamped })),
  );
}
