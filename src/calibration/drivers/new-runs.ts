// More runs of the model of a finished calibration, through its backend.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { InputError, type Warn } from "../../errors.js";
import { isTable } from "../../parameters/entries.js";
import { chooseBackend } from "../backends/choose-backend.js";
import { CalibrationFile, type Changes } from "../config/calibration-file.js";
import { type BatchProgress, EnsembleRunner, type FinishedBatch } from "../ensemble-runner.js";
import type { DataId } from "../observations/ids.js";
import { agrees } from "../storage/calibration-folder.js";
import { numbered } from "../storage/stored-batch.js";
import type { Interruptions } from "./compute.js";
import { type ModelHost, type ModelPlan, planModel } from "./model-plan.js";

/** In calibration.json: how to set the model up again. */
export interface StoredConfig {
  readonly origin: string;
  /** The folder from which its paths start: as it was, and as seen from the calibration's folder. */
  readonly directories: readonly string[];
  readonly values: object;
  readonly source_hash?: string;
}

/** A model that was given as an object cannot be stored, so this process remembers the latest, by folder. */
const heldInProcess = new Map<string, CalibrationFile>();
const MOST_HELD = 16;

export function storeConfig(file: CalibrationFile, { sourceHash }: ModelPlan, root: string): StoredConfig | null {
  heldInProcess.delete(root);
  if (Object.values(file.given).every((given) => given === undefined))
    return {
      origin: file.origin,
      directories: [relative(root, file.directory), file.directory],
      values: file.written,
      source_hash: sourceHash,
    };
  heldInProcess.set(root, file);
  if (heldInProcess.size > MOST_HELD) heldInProcess.delete([...heldInProcess.keys()][0]);
  return null;
}

export interface NewRunOptions extends Interruptions {
  /** Tables whose keys replace the config's, such as those of the backend. */
  readonly changes?: Changes;
  readonly onProgress?: (progress: BatchProgress) => void;
  readonly warn?: Warn;
}

export interface Rebuilt {
  readonly file: CalibrationFile;
  readonly plan: ModelPlan;
}

/** They say where and how the new runs are made, and leave the problem as it was. */
const RUN_KEYS = /^(backend(\..*)?|seed|model\.(module|timeout))$/;
/** Of a config that the folder does not record, these may have to be set again to rebuild its model. */
const MODEL_KEYS = /^(model\.(?!discrepancy$)|parameters\.[^.]+(\.value)?$)/;

function changedKeys(changes: unknown, before: unknown, path: readonly string[] = []): string[] {
  if (!isTable(changes)) return String(changes) === String(before) ? [] : [path.join(".")];
  return Object.entries(changes).flatMap(([key, value]) =>
    changedKeys(value, isTable(before) ? before[key] : undefined, [...path, key]),
  );
}

/** The priors, the data and their errors come from the folder, so a change to them would be ignored. */
export function requireSameProblem(
  source: string,
  record: Readonly<Record<string, unknown>> | undefined,
  changes: Changes = {},
): void {
  const stored = record?.config as StoredConfig | null | undefined;
  const key = changedKeys(changes, stored?.values).find(
    (own) => !RUN_KEYS.test(own) && !(record && !stored && MODEL_KEYS.test(own)),
  );
  if (key !== undefined)
    throw new InputError(
      `${source}: --set ${key}: the model, the priors and the data are the calibration's, and cannot change here. Give it to terrella calibrate, with a new --out, and use that folder.`,
    );
}

/** The model that made a folder's runs, or else why it cannot be run, with the remedy. A given config must fit. */
export async function rebuildModel(
  root: string,
  record: Readonly<Record<string, unknown>>,
  given: CalibrationFile | undefined,
  host: ModelHost,
  changes: Changes | undefined,
): Promise<Rebuilt | string> {
  const stored = record.config as StoredConfig | null | undefined;
  const planned = async (file: CalibrationFile): Promise<Rebuilt> => {
    const plan = await planModel(file, host, () => {});
    const fixed = Object.entries(plan.fixed).map(([name, { value }]) => [name, value]);
    if (plan.link.name !== record.model)
      throw new InputError(`${file.origin} has the model "${plan.link.name}", and the folder's is "${record.model}".`);
    if (!agrees(record.fixed_parameters, fixed))
      throw new InputError(`${file.origin} has other fixed parameters than the folder.`);
    if (plan.sourceHash !== (stored ? stored.source_hash : record.source_hash))
      throw new InputError(`${plan.link.name} has been edited since the calibration.`);
    return { file, plan };
  };
  if (given) return planned(given);
  if (stored === undefined)
    return "the folder does not say where its model is. Give the calibration's file with --config";
  const held = heldInProcess.get(resolve(root));
  if (stored === null)
    return held
      ? planned(held)
      : "its model or its data were given as objects, in another process. Pass that config again";
  let problem = "";
  for (const directory of new Set(stored.directories.map((path) => resolve(root, path)))) {
    const file = new CalibrationFile({ ...stored, directory }, changes);
    try {
      if (existsSync(directory)) return await planned(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problem = error.message;
    }
  }
  return `${problem.replace(/\.$/, "") || `${stored.directories[1]} is gone`}. Give the calibration's file with --config, or calibrate again`;
}

/** A batch is stored under a hash of what it asks, so the same request finds its runs again, and no other does. */
export const markedName = (index: number, request: unknown): string =>
  `${numbered("batch", index)}_${createHash("sha256").update(JSON.stringify(request)).digest("hex").slice(0, 8)}`;

export class NewRuns {
  readonly batches: FinishedBatch[] = [];
  private readonly backend: ReturnType<typeof chooseBackend>;
  private readonly runner: EnsembleRunner;

  constructor(
    private readonly model: Rebuilt,
    host: ModelHost,
    folder: string,
    private readonly word: string,
    { signal, onProgress, warn = () => {} }: NewRunOptions,
  ) {
    const { file, plan } = model;
    const { seed, backend } = file.settings;
    this.backend = chooseBackend(file, plan.link, plan.spec, host.memberEntry, warn);
    this.runner = new EnsembleRunner({
      backend: this.backend,
      seed,
      root: join(resolve(folder), word),
      fixed: plan.fixed,
      retries: backend.retries ?? Number(backend.kind === "slurm"),
      signal,
      onProgress,
    });
  }

  /** With fewer than `leastSurvivors`, it stops and shows the model's error. */
  async run(
    ids: readonly DataId[],
    points: readonly Float64Array[],
    prior: ModelPlan["prior"],
    leastSurvivors = 0,
  ): Promise<FinishedBatch> {
    const { link, sourceHash, fixed } = this.model.plan;
    const request = [
      link.name,
      sourceHash,
      fixed,
      this.model.file.settings.seed,
      ids,
      points.map((point) => prior.valuesAt(point)),
    ];

    const batch = await this.runner.run(
      markedName(this.batches.length, request),
      this.batches.length,
      () => ({ ids, points: points.map((point) => [...point]) }),
      (point) => prior.valuesAt(point),
      leastSurvivors,
    );
    const named = { ...batch, name: `${this.word}/${batch.name}` };
    this.batches.push(named);
    return named;
  }

  close(): void {
    this.backend.close();
  }
}
