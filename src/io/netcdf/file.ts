import { closeSync, openSync, readSync } from "node:fs";
import { InputError } from "../../errors.js";
import { didYouMean } from "../../suggest.js";
import { type Hdf5, loadHdf5 } from "../hdf5.js";
import { requireFile } from "../text-file.js";
import { openClassicFile } from "./classic-file.js";
import { openHdf5File } from "./hdf5-file.js";
import type { RawAttributes, RawFile } from "./raw.js";
import { unreadable, Variable } from "./variable.js";

const MOST_LISTED = 40;

/** An open NetCDF file of any format. Only the header has been read. Close it when done. */
export class NetcdfFile {
  readonly format: string;
  readonly attributes: RawAttributes;
  readonly variables: ReadonlyMap<string, Variable>;

  constructor(
    readonly path: string,
    private readonly raw: RawFile,
  ) {
    this.format = raw.format;
    this.attributes = raw.attributes;
    this.variables = new Map(raw.variables.map((variable) => [variable.name, new Variable(path, variable)]));
  }

  /** By its whole name, or without its groups if that is unambiguous. */
  variable(name: string): Variable {
    const names = [...this.variables.keys()];
    const inGroups = names.filter((known) => known.endsWith(`/${name}`));
    const found =
      this.variables.get(name.replace(/^\//, "")) ??
      (inGroups.length === 1 ? this.variables.get(inGroups[0]) : undefined);
    if (found) return found;
    if (inGroups.length > 1)
      throw new InputError(`${this.path} has several variables "${name}". Give one of ${inGroups.join(", ")}.`);
    const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : "";
    throw new InputError(
      `${this.path} has no variable "${name}".${didYouMean(name, names)} It has ${names.slice(0, MOST_LISTED).join(", ") || "none"}${more}.`,
    );
  }

  /** The variable that an attribute of `from` names: in the same group, or one above. */
  near(from: Variable, name: string | undefined): Variable | undefined {
    const groups = from.name.split("/").slice(0, -1);
    for (let depth = groups.length; name !== undefined && depth >= 0; depth--) {
      const found = this.variables.get([...groups.slice(0, depth), name].join("/"));
      if (found) return found;
    }
    return undefined;
  }

  /** The variables along one dimension alone, with the one of its own name first. */
  along(dimension: string): Variable[] {
    const found = [...this.variables.values()].filter(
      ({ dimensions, type }) => type !== "text" && dimensions.length === 1 && dimensions[0] === dimension,
    );
    return found.sort((a, b) => Number(b.name === dimension) - Number(a.name === dimension));
  }

  close(): void {
    this.raw.close();
  }

  /** Opens a closed file again, for more of its values. */
  reopen(): this {
    requireFile(this.path);
    try {
      this.raw.reopen();
    } catch (error) {
      throw unreadable(this.path, error);
    }
    return this;
  }
}

/** The classic format's version, or else "hdf5". */
function identify(path: string): number | "hdf5" {
  const head = Buffer.alloc(2056);
  const descriptor = openSync(path, "r");
  const start = head.toString("latin1", 0, readSync(descriptor, head));
  closeSync(descriptor);
  if (start.startsWith("CDF") && [1, 2, 5].includes(head[3])) return head[3];
  if ([0, 512, 1024, 2048].some((offset) => start.startsWith("\x89HDF\r\n\x1a\n", offset))) return "hdf5";
  if (start.startsWith("\x1f\x8b")) throw new InputError(`${path} is compressed with gzip. Unpack it with gunzip.`);
  if (start.startsWith("GRIB")) throw new InputError(`${path} is GRIB. Convert it with: cdo -f nc4 copy in.grb out.nc`);
  throw new InputError(
    `${path} is ${start === "" ? "empty" : "not a NetCDF file"}. Check the path, or download it again.`,
  );
}

/** For a caller that cannot wait, and so has loaded the HDF5 library if the file may need it. */
export function openNetcdfWith(path: string, hdf5: Hdf5 | undefined): NetcdfFile {
  const bytes = requireFile(path);
  try {
    const kind = identify(path);
    return new NetcdfFile(
      path,
      kind === "hdf5" ? openHdf5File(path, hdf5 as Hdf5) : openClassicFile(path, bytes, kind),
    );
  } catch (error) {
    throw unreadable(path, error);
  }
}

export async function openNetcdf(path: string): Promise<NetcdfFile> {
  requireFile(path);
  try {
    return openNetcdfWith(path, identify(path) === "hdf5" ? await loadHdf5() : undefined);
  } catch (error) {
    throw unreadable(path, error);
  }
}

export function using<T>(file: NetcdfFile, action: (file: NetcdfFile) => T): T {
  try {
    return action(file);
  } finally {
    file.close();
  }
}
