import { createHash } from "node:crypto";
import { InputError } from "../errors.js";
import { replaceFile } from "./atomic-file.js";
import { type Group, getDataset, type Hdf5, writeAttributes } from "./hdf5.js";
import { packageVersion } from "./package-files.js";

const CHECKPOINT_FORMAT_VERSION = 2;

export interface Checkpoint {
  /** Seconds since the start date. */
  readonly t: number;
  /** The run's resolved config and parameter log, as TOML. */
  readonly config: string;
  readonly parameters: string;
  /** Each role's component, as `atmos=SpectralAtmosphere, land=BucketLand`. */
  readonly components: string;
  readonly arrays: ReadonlyMap<string, Float64Array>;
}

/** A checkpoint that cannot be read, or whose contents are not what was written. */
export class DamagedCheckpointError extends InputError {}

const TEXTS = ["config", "parameters", "components"] as const;
const ARRAYS = "arrays";

function checksum(checkpoint: Checkpoint): string {
  const hash = createHash("sha256").update(JSON.stringify([checkpoint.t, ...TEXTS.map((name) => checkpoint[name])]));
  for (const path of [...checkpoint.arrays.keys()].sort())
    hash.update(path).update(checkpoint.arrays.get(path) as Float64Array);
  return hash.digest("hex");
}

/** `date` is there for people who look inside the file. */
export function writeCheckpoint(hdf5: Hdf5, path: string, checkpoint: Checkpoint, date: string): void {
  replaceFile(path, (partialPath) =>
    hdf5.use(partialPath, "w", (file) => {
      const format_version = Int32Array.of(CHECKPOINT_FORMAT_VERSION);
      writeAttributes(file, {
        format_version,
        terrella_version: packageVersion(),
        time: checkpoint.t,
        date,
        sha256: checksum(checkpoint),
      });
      // Ordered groups and datasets have checksums on their headers, so damage there is an error and not a misread.
      for (const name of TEXTS)
        file.create_dataset({ name, data: new TextEncoder().encode(checkpoint[name]), track_order: true });
      const groups = new Set<string>();
      for (const [arrayPath, data] of checkpoint.arrays) {
        const parts = [ARRAYS, ...arrayPath.split("/")];
        for (let depth = 1; depth < parts.length; depth++) {
          const group = parts.slice(0, depth).join("/");
          if (!groups.has(group)) file.create_group(group, true);
          groups.add(group);
        }
        file.create_dataset({ name: parts.join("/"), data, track_order: true });
      }
    }),
  );
}

function collectArrays(group: Group, prefix: string, arrays: Map<string, Float64Array>): Map<string, Float64Array> {
  for (const name of group.keys()) {
    const entity = group.get(name);
    if (entity && "keys" in entity) collectArrays(entity, `${prefix}${name}/`, arrays);
    else arrays.set(prefix + name, getDataset(group, name).value as Float64Array);
  }
  return arrays;
}

/**
 * Format 1 held the sunlight that the air absorbs, of which the reflection was the residual. It also lacks the
 * coastline, the terrain and the fixers' sums, which a restart does without.
 */
function fromFormat1(saved: ReadonlyMap<string, Float64Array>): Map<string, Float64Array> {
  const arrays = new Map(saved);
  const path = (name: string): string => `atmos/cache/radiation_${name}`;
  const [sunlight, absorbed, down] = ["sunlight", "shortwaveAbsorbed", "shortwaveDown"].map((name) =>
    saved.get(path(name)),
  );
  if (sunlight && absorbed && down)
    arrays.set(
      path("skyReflection"),
      sunlight.map((flux, cell) => flux - absorbed[cell] - down[cell]),
    );
  return arrays;
}

export function readCheckpoint(hdf5: Hdf5, path: string): Checkpoint {
  try {
    return hdf5.use(path, "r", (file) => {
      const attribute = (name: string): unknown => [file.attrs[name].json_value].flat()[0];
      const version = Number(attribute("format_version"));
      if (version > CHECKPOINT_FORMAT_VERSION) {
        throw new InputError(
          `${path} has checkpoint format ${version}, and this Terrella reads up to ${CHECKPOINT_FORMAT_VERSION}. Upgrade Terrella.`,
        );
      }
      const [config, parameters, components] = TEXTS.map((name) =>
        new TextDecoder().decode(getDataset(file, name).value as Uint8Array),
      );
      const checkpoint = {
        t: Number(attribute("time")),
        config,
        parameters,
        components,
        arrays: collectArrays(file.get(ARRAYS) as Group, "", new Map()),
      };
      if (checksum(checkpoint) !== attribute("sha256"))
        throw new DamagedCheckpointError(`${path} is damaged: its checksum is wrong.`);
      return version === 1 ? { ...checkpoint, arrays: fromFormat1(checkpoint.arrays) } : checkpoint;
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new DamagedCheckpointError(`${path} is damaged, or is not a checkpoint: it cannot be read.`, {
      cause: error,
    });
  }
}
