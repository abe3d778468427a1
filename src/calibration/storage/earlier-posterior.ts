// The posterior that a calibration's folder holds: that of `sample`, or else the last ensemble.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../errors.js";
import { readJson } from "../../io/json-file.js";
import { openNetcdf, using } from "../../io/netcdf/file.js";
import { indices } from "../../numerics/statistics.js";
import type { Prior } from "../priors/prior.js";
import { POSTERIOR_DRAWS, POSTERIOR_FILE, RESULT_FILE, readRecord } from "./calibration-folder.js";
import { priorInRecord } from "./finished-runs.js";

export interface EarlierPosterior {
  readonly prior: Prior;
  /** Unconstrained. */
  readonly draws: readonly Float64Array[];
  readonly isSampled: boolean;
  readonly cautions: readonly string[];
}

/** At most `most` draws, evenly spaced through the chains. */
export async function readPosterior(root: string, most: number): Promise<EarlierPosterior> {
  if (existsSync(root) && statSync(root).isFile())
    throw new InputError(`${root} is a file. Give the calibration's folder.`);
  const record = readRecord(root);
  const isSampled = existsSync(join(root, POSTERIOR_FILE)) && existsSync(join(root, POSTERIOR_DRAWS));
  if (record.command !== "calibrate" || !(isSampled || existsSync(join(root, RESULT_FILE))))
    throw new InputError(
      `${root} holds no finished calibration. Give the folder of terrella calibrate, or finish this one first.`,
    );
  const { cautions, process } = readJson<{ cautions: string[]; process?: string }>(
    join(root, isSampled ? POSTERIOR_FILE : RESULT_FILE),
    "Restore it, or give the command that wrote it again.",
  );
  if (process === "unscented")
    throw new InputError(`${root} holds sigma points, which are not draws. Run terrella sample on it first.`);
  const prior = priorInRecord(record);
  const size = prior.dimension;
  const draws = using(await openNetcdf(join(root, isSampled ? POSTERIOR_DRAWS : "history.nc")), (file) => {
    const variable = file.variable("u");
    const values = variable.read();
    const own = isSampled ? values : values.subarray(values.length - variable.shape[1] * size);
    const count = Math.min(most, own.length / size);
    return indices(count)
      .map((at) => size * Math.floor((at * own.length) / size / count))
      .map((first) => Float64Array.from(own.subarray(first, first + size)));
  });
  return { prior, draws, isSampled, cautions };
}
