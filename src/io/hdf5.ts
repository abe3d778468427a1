import { resolve } from "node:path";
import type { Dataset, File, Group } from "h5wasm/node";

export type { Dataset, Group };
export type AttributeValue = string | number | Float32Array | Float64Array | Int32Array;
export type Attributes = Readonly<Record<string, AttributeValue | undefined>>;

export interface Hdf5 {
  /** Opens a file to read ("r"), append to ("a") or create ("w"). The caller closes it. */
  open(path: string, mode: "r" | "a" | "w"): File;
  /** Opens a file, hands it to `action`, and closes it. */
  use<T>(path: string, mode: "r" | "a" | "w", action: (file: File) => T): T;
}

/** Loads the HDF5 library, which takes a noticeable time, so only commands that need it should call this. */
export async function loadHdf5(): Promise<Hdf5> {
  const { default: h5wasm } = await import("h5wasm/node");
  // Without this, a truncated file or a corrupt chunk reads as zeros.
  (await h5wasm.ready).activate_throwing_error_handler();
  const open: Hdf5["open"] = (path, mode) => new h5wasm.File(resolve(path), mode, { track_order: mode === "w" });
  return {
    open,
    use(path, mode, action) {
      const file = open(path, mode);
      try {
        return action(file);
      } finally {
        file.close();
      }
    },
  };
}

/** Writes attributes as NetCDF-4 expects them: text as fixed-length strings, numbers as arrays. */
export function writeAttributes(target: Group | Dataset, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === "") continue;
    if (typeof value === "string") target.create_attribute(name, value, [], `A${Buffer.byteLength(value)}`);
    else target.create_attribute(name, typeof value === "number" ? Float64Array.of(value) : value);
  }
}

export function getDataset(group: Group, name: string): Dataset {
  const entity = group.get(name);
  if (entity === null || !("slice" in entity)) throw new Error(`it has no dataset "${name}"`);
  return entity;
}
