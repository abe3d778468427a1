import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeFailure } from "../../io/atomic-file.js";
import { readJson, writeJson } from "../../io/json-file.js";
import type { Outcome } from "../model/call-members.js";
import { type FixedParameters, formatValues, MEMBER_PARAMETERS } from "../model/member-parameters.js";
import type { DataId } from "../observations/ids.js";
import type { ParameterValues } from "../priors/prior.js";
import { CALIBRATION_FORMAT_VERSION, RESULT_FILE } from "./calibration-folder.js";

const ENSEMBLE_FILE = "ensemble.json";

export const numbered = (word: string, number: number): string => `${word}_${String(number).padStart(3, "0")}`;

/** What was asked of one batch of members. */
export interface Ensemble {
  readonly ids: readonly DataId[];
  /** Unconstrained, one for each member. */
  readonly points: readonly number[][];
}

/** One iteration's or wave's folder: the ensemble, and a folder for each member. */
export class StoredBatch {
  constructor(readonly folder: string) {}

  readEnsemble(): Ensemble | undefined {
    const path = join(this.folder, ENSEMBLE_FILE);
    return existsSync(path)
      ? readJson(path, "Delete its folder and the later ones, which will then be run again.")
      : undefined;
  }

  writeEnsemble(ensemble: Ensemble): void {
    mkdirSync(this.folder, { recursive: true });
    writeJson(join(this.folder, ENSEMBLE_FILE), { format_version: CALIBRATION_FORMAT_VERSION, ...ensemble });
  }

  memberFolder(member: number): string {
    return join(this.folder, numbered("member", member));
  }

  prepare(member: number, parameters: ParameterValues, fixed: FixedParameters): void {
    try {
      mkdirSync(this.memberFolder(member), { recursive: true });
      writeFileSync(join(this.memberFolder(member), MEMBER_PARAMETERS), formatValues(parameters, fixed));
    } catch (error) {
      throw writeFailure(this.memberFolder(member), error);
    }
  }

  /** Nothing if the member has not finished. */
  readOutcome(member: number): Outcome | undefined {
    const path = join(this.memberFolder(member), RESULT_FILE);
    return existsSync(path) ? readJson(path, "Delete it, and that member will be run again.") : undefined;
  }

  writeOutcome(member: number, outcome: Outcome): void {
    writeJson(join(this.memberFolder(member), RESULT_FILE), { format_version: CALIBRATION_FORMAT_VERSION, ...outcome });
  }

  forget(member: number): void {
    rmSync(join(this.memberFolder(member), RESULT_FILE), { force: true });
  }
}

/** Writes iteration_NNN/member_NNN/parameters.toml for each member, for a model that is run by other means. Returns the paths. */
export function saveParameterEnsemble(
  root: string,
  iteration: number,
  members: readonly ParameterValues[],
  fixed: FixedParameters = {},
): string[] {
  const batch = new StoredBatch(join(root, numbered("iteration", iteration)));
  return members.map((values, index) => {
    batch.prepare(index + 1, values, fixed);
    return join(batch.memberFolder(index + 1), MEMBER_PARAMETERS);
  });
}
