import { InputError } from "../../errors.js";
import type { Field } from "../../grids/grid.js";
import { replaceFile } from "../atomic-file.js";
import { loadHdf5, writeAttributes } from "../hdf5.js";
import { openNetcdf, using } from "./file.js";

const FIELD_FORMAT_VERSION = 1;

/** Saves named fields exactly, with the date that they belong to. */
export async function writeToHdf5(path: string, fields: Readonly<Record<string, Field>>, date?: string): Promise<void> {
  const badName = Object.keys(fields).find((name) => !/^[A-Za-z]\w*$/.test(name));
  if (badName !== undefined) throw new InputError(`"${badName}" cannot name a field. Use letters, digits and _.`);
  const hdf5 = await loadHdf5();
  replaceFile(path, (partialPath) =>
    hdf5.use(partialPath, "w", (file) => {
      writeAttributes(file, { terrella_format_version: Int32Array.of(FIELD_FORMAT_VERSION), date });
      for (const [name, data] of Object.entries(fields)) file.create_dataset({ name, data });
    }),
  );
}

export async function readFromHdf5(path: string, name: string): Promise<{ field: Field; date?: string }> {
  return using(await openNetcdf(path), (file) => {
    if (Number(file.attributes.get("terrella_format_version")?.[0]) > FIELD_FORMAT_VERSION)
      throw new InputError(`${path} has a newer format. Upgrade Terrella.`);
    return { field: file.variable(name).read(), date: file.attributes.get("date")?.toString() };
  });
}
