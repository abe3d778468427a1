import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../errors.js";
import { requireWritable, writeFailure } from "../../io/atomic-file.js";
import { readJson, writeJson } from "../../io/json-file.js";
import { parseToml } from "../../io/toml.js";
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

/** A member's outcome, and what it was run with. Those of Terrella 0.1.0 have the outcome alone. */
type StoredResult = Outcome & { readonly point?: readonly number[]; readonly parameters?: ParameterValues };

/** Equality of JSON, but for the rounding by which machines and versions may differ. */
function isSame(stored: unknown, wanted: unknown): boolean {
  if (typeof stored === "number" && typeof wanted === "number")
    return Math.abs(stored - wanted) <= 1e-9 * Math.abs(stored);
  if (typeof stored !== "object" || typeof wanted !== "object" || !stored || !wanted) return stored === wanted;
  const [first, second] = [stored, wanted] as Record<string, unknown>[];
  return Object.keys({ ...first, ...second }).every((key) => isSame(first[key], second[key]));
}

const asJson = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

/** One iteration's or wave's folder: the ensemble, and a folder for each member. */
export class StoredBatch {
  private ensemble: Ensemble | undefined;

  constructor(readonly folder: string) {}

  readEnsemble(): Ensemble | undefined {
    const path = join(this.folder, ENSEMBLE_FILE);
    this.ensemble = existsSync(path)
      ? readJson(path, "Delete its folder and the later ones, which will then be run again.")
      : undefined;
    return this.ensemble;
  }

  /** Results that the folder holds already are of another ensemble, and are deleted first. */
  writeEnsemble(ensemble: Ensemble): void {
    requireWritable(this.folder);
    if (existsSync(this.folder)) for (const index of ensemble.points.keys()) this.forget(index + 1);
    mkdirSync(this.folder, { recursive: true });
    writeJson(join(this.folder, ENSEMBLE_FILE), { format_version: CALIBRATION_FORMAT_VERSION, ...ensemble });
    this.ensemble = ensemble;
  }

  memberFolder(member: number): string {
    return join(this.folder, numbered("member", member));
  }

  prepare(member: number, parameters: ParameterValues, fixed: FixedParameters): void {
    requireWritable(this.memberFolder(member));
    try {
      mkdirSync(this.memberFolder(member), { recursive: true });
      writeFileSync(join(this.memberFolder(member), MEMBER_PARAMETERS), formatValues(parameters, fixed));
    } catch (error) {
      throw writeFailure(this.memberFolder(member), error);
    }
  }

  /** Nothing if the member has not finished. A result for another point of the ensemble, or other parameters, is refused. */
  readOutcome(member: number, parameters?: ParameterValues): Outcome | undefined {
    const path = join(this.memberFolder(member), RESULT_FILE);
    if (!existsSync(path)) return undefined;
    const remedy = "Delete it, and that member will be run again";
    const result = readJson<StoredResult>(path, `${remedy}.`);
    const point = this.ensemble?.points[member - 1];
    const ranWith = parameters && (result.parameters ?? { ...parameters, ...this.preparedValues(member, parameters) });
    if (
      (point && result.point && !isSame(result.point, point)) ||
      (ranWith && !isSame(asJson(ranWith), asJson(parameters)))
    ) {
      throw new InputError(
        `${path} is the result of other parameters than member ${member} has now. ${remedy}; or pass --force to start again.`,
      );
    }
    return result.failure === undefined ? { outputs: result.outputs } : { failure: result.failure };
  }

  writeOutcome(member: number, outcome: Outcome, parameters?: ParameterValues): void {
    const ranWith = { point: this.ensemble?.points[member - 1], parameters };
    writeJson(join(this.memberFolder(member), RESULT_FILE), {
      format_version: CALIBRATION_FORMAT_VERSION,
      ...ranWith,
      ...outcome,
    });
  }

  forget(member: number): void {
    requireWritable(this.memberFolder(member));
    rmSync(join(this.memberFolder(member), RESULT_FILE), { force: true });
  }

  /** The values that a member's parameter file gives for these names. The file may have been deleted since. */
  private preparedValues(member: number, names: ParameterValues): Record<string, unknown> {
    const path = join(this.memberFolder(member), MEMBER_PARAMETERS);
    const tables = existsSync(path) ? (parseToml(readFileSync(path, "utf8"), path) as FixedParameters) : {};
    return Object.fromEntries(
      Object.entries(tables).flatMap(([name, { value }]) => (name in names ? [[name, value]] : [])),
    );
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
