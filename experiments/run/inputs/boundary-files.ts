import type { Hdf5 } from "../../../src/io/hdf5.js";
import type { NetcdfFile } from "../../../src/io/netcdf/file.js";
import type { Timeline } from "../../../src/time/timeline.js";
import type { BoundaryData } from "../../boundary/boundary-data.js";
import type { InputName } from "../../boundary/inputs.js";
import type { Config } from "../../config/config.js";
import { readCo2Series } from "./co2.js";
import { InputFile } from "./input-file.js";

/** The boundary data in the user's files, or else in the bundled ones. */
export class BoundaryFiles implements BoundaryData {
  /** The config keys of the user's files that have been read. */
  readonly filesRead = new Set<`${InputName | "co2"}_file`>();
  /** How the user's files were read, and whether that differs from their plain numbers or dates. */
  readonly notes = new Map<string, boolean>();
  private readonly headers = new Map<string, NetcdfFile>();

  constructor(
    private readonly config: Config,
    private readonly hdf5: Hdf5,
  ) {}

  open(name: InputName, bundledVariable?: string): InputFile {
    if (!bundledVariable && this.config.settings[`${name}_file`]) this.filesRead.add(`${name}_file`);
    return new InputFile(name, this.config, this.hdf5, {
      bundledVariable,
      headers: this.headers,
      inform: (message, isCorrection) => this.notes.set(message, isCorrection),
    });
  }

  co2Series(timeline: Timeline, tEnd: number): (t: number) => number {
    this.filesRead.add("co2_file");
    return readCo2Series(this.config.settings.co2_file ?? [], timeline, tEnd, (message) =>
      this.notes.set(message, false),
    );
  }
}
