import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, messageOf } from "../../errors.js";
import { FolderLock } from "../../io/folder-lock.js";
import { readJson, writeJson } from "../../io/json-file.js";
import { isTable } from "../../parameters/entries.js";

export const CALIBRATION_FORMAT_VERSION = 1;
const RECORD_FILE = "calibration.json";
export const RESULT_FILE = "result.json";
export const POSTERIOR_FILE = "posterior.json";
export const POSTERIOR_DRAWS = "posterior.nc";
/** The runs with the calibrated values and at the prior's mean. */
export const ANSWER_BATCH = "answer";
/** These hold the batches of `sample`, of `predict`, and of a match's search for the best fit. */
export const SAMPLE_FOLDER = "sample_runs";
export const PREDICT_FOLDER = "predict_runs";
export const SEARCH_FOLDER = "search_runs";

const BATCH_NAME = /^((iteration|wave)_\d+|truth|review|answer|design|(sample|predict|search)_runs)$/;
const OUTPUT_NAME =
  /^(calibration\.json|result\.json|history\.nc|calibrated\.toml|posterior\.(nc|json)|emulator\.json|plausible\.csv|best\.toml|prediction\.(json|csv))$/;

/** Equality of JSON, but for rounding, and for keys that a later version has added. */
export function agrees(stored: unknown, current: unknown): boolean {
  if (typeof stored === "number" && typeof current === "number")
    return Math.abs(stored - current) <= 1e-10 * Math.abs(stored);
  if (typeof stored !== "object" || typeof current !== "object" || stored === null || current === null)
    return stored === current;
  if (Array.isArray(stored) && stored.length !== (current as unknown[]).length) return false;
  return Object.entries(stored).every(([key, value]) => agrees(value, (current as Record<string, unknown>)[key]));
}

/** The facts that a folder was begun with. */
export function readRecord(root: string): Record<string, unknown> {
  const path = join(root, RECORD_FILE);
  if (!existsSync(path))
    throw new InputError(
      `${root} is not a calibration's folder: it has no ${RECORD_FILE}. Give the one that --out named.`,
    );
  const record = readJson<Record<string, unknown>>(path, "Restore it, or start again with --force.");
  if (!(Number(record?.format_version) <= CALIBRATION_FORMAT_VERSION))
    throw new InputError(
      `${path} has format ${record?.format_version}, and this Terrella reads up to ${CALIBRATION_FORMAT_VERSION}. Upgrade Terrella.`,
    );
  return record;
}

/** The folder of a calibration or a history match, held by one process at a time. */
export class CalibrationFolder {
  private constructor(
    readonly root: string,
    private readonly record: Record<string, unknown>,
    private readonly lock: FolderLock,
    private readonly renewal: NodeJS.Timeout,
  ) {}

  /** With `force`, or if no member has finished, it deletes an earlier calibration's files, and no others. */
  static async open(path: string, force: boolean): Promise<CalibrationFolder> {
    const root = resolve(path);
    try {
      mkdirSync(root, { recursive: true });
    } catch (error) {
      throw new InputError(`${path}: cannot make this folder (${messageOf(error)}). Choose another output folder.`);
    }
    const lock = await FolderLock.acquire(root);
    try {
      const names = readdirSync(root);
      const own = names.filter((name) => BATCH_NAME.test(name) || OUTPUT_NAME.test(name));
      const foreign = names.includes(RECORD_FILE)
        ? undefined
        : (own[0] ?? names.find((name) => name === "summary.json"));
      if (foreign && !force)
        throw new InputError(`${path} already holds other work (${foreign}). Choose another folder, or pass --force.`);
      const stored = names.includes(RECORD_FILE) && !force ? readRecord(root) : undefined;
      const hasResults = own.some(
        (name) =>
          name === RESULT_FILE ||
          (BATCH_NAME.test(name) &&
            readdirSync(join(root, name), { recursive: true }).some((file) =>
              /(result|outcome|slurm_tasks)\.json$/.test(String(file)),
            )),
      );
      const record = stored && hasResults ? stored : { format_version: CALIBRATION_FORMAT_VERSION };
      // The record goes last, so that a kill on the way leaves a folder that is still known as ours.
      if (record !== stored)
        for (const name of [
          ...own.filter((other) => other !== RECORD_FILE),
          ...["posterior.html", "prediction.html"].map((page) => join("artifacts", page)),
        ])
          rmSync(join(root, name), { recursive: true, force: true });
      return new CalibrationFolder(root, record, lock, setInterval(() => lock.renew(), 60_000).unref());
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  /** Records facts, and refuses any that differs from what the folder was begun with. */
  hold(facts: Readonly<Record<string, unknown>>): void {
    const current: Record<string, unknown> = JSON.parse(JSON.stringify(facts, (_, value) => value ?? null));
    for (const [key, value] of Object.entries(current)) {
      const stored = this.record[key];
      if (stored === undefined || agrees(stored, value)) continue;
      const inner =
        isTable(value) && isTable(stored)
          ? Object.keys(stored).find((name) => !agrees(stored[name], value[name]))
          : undefined;
      const what =
        typeof stored === "object"
          ? `other ${key.replaceAll("_", " ")}${inner ? ` (${inner})` : ""}`
          : `the ${key} ${JSON.stringify(stored)}, not ${JSON.stringify(value)}`;
      throw new InputError(
        `${this.root} was begun with ${what}. Use the same, choose another folder, or pass --force to start again.`,
      );
    }
    this.note({ ...current, ...this.record });
  }

  /** A fact that was recorded, if it was. */
  recorded(key: string): unknown {
    return this.record[key];
  }

  /** Records facts that may change. Returns what they were. */
  note(facts: Readonly<Record<string, unknown>>): Record<string, unknown> {
    const before = { ...this.record };
    writeJson(join(this.root, RECORD_FILE), Object.assign(this.record, facts));
    return before;
  }

  close(): void {
    clearInterval(this.renewal);
    this.lock.release();
  }
}
