import { existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { CoupledSimulation, DirectoryPaths, RunStatus } from "../../src/coupler/coupled-simulation.js";
import type { Snapshots } from "../../src/coupler/snapshot.js";
import type { OutputStream, StreamLayout } from "../../src/diagnostics/stream.js";
import type { Warn } from "../../src/errors.js";
import { messageOf } from "../../src/errors.js";
import { FileInUseError, isInUse, renamePatiently, replaceTextFile, writeFailure } from "../../src/io/atomic-file.js";
import { writeCheckpoint } from "../../src/io/checkpoint-file.js";
import { FolderLock } from "../../src/io/folder-lock.js";
import type { Hdf5 } from "../../src/io/hdf5.js";
import { packageVersion } from "../../src/io/package-files.js";
import { formatDuration } from "../../src/time/duration.js";
import { runTitle } from "../config/mode-rules.js";
import type { RunSettings } from "../config/schema.js";
import { checkpointPath, listCheckpoints, ORIGIN_FILE, pruneCheckpoints } from "./checkpoints.js";
import { copyInputs, type InputFileKey } from "./input-copies.js";
import { OutputFiles } from "./output-files.js";
import { PARAMETER_LOG } from "./resolved-config.js";
import { describeComponents, type Restart } from "./restart.js";
import { CONFIG_FILE, clearFolder, createFolder, removePartialFiles, SUMMARY_FILE } from "./run-folder.js";
import { type RunCost, type RunSummary, recordedCost, summarise } from "./summary.js";

/** The experiment, as the text of its two files. */
export interface RunRecord {
  readonly config: string;
  readonly parameters: string;
}

export interface OutputOptions {
  readonly paths: DirectoryPaths;
  readonly hdf5: Hdf5;
  readonly settings: RunSettings;
  readonly record: RunRecord;
  readonly inputCopies: ReadonlyMap<InputFileKey, string>;
  readonly snapshots: Snapshots;
  /** When the simulation began to be built, on the clock of `performance.now`. */
  readonly createdAt: number;
  writeReport?(hdf5: Hdf5, folder: string, options: { warn: Warn }): unknown;
}

const PUBLISH_INTERVAL_MS = 30_000;
/** Publishing copies the file, so it waits until the file would grow by this share: the total cost stays linear. */
const PUBLISH_GROWTH = 0.2;

/** Everything that a run writes to its folder, in an order that leaves it fit to resume at every moment. */
export class RunOutput {
  /** These two exist from `begin` on. */
  private lock!: FolderLock;
  private output!: OutputFiles;
  private readonly reportedInUse = new Set<string>();
  private lastPublished = performance.now();
  private startTime = 0;
  private checkpointTime = Number.NaN;
  /** A resumed run keeps the last process's figures until it has taken a step. */
  private earlierCost: RunCost | undefined;

  constructor(
    private readonly sim: CoupledSimulation,
    private readonly options: OutputOptions,
  ) {}

  openStream(layout: StreamLayout): OutputStream {
    return {
      write: (index, start, end, values) => {
        this.lock.requireHeld();
        this.output.streamOf(layout)?.write(index, start, end, values);
      },
    };
  }

  /** Takes the folder, writes the files that describe the run, and follows the run from here on. */
  async begin(restart: Restart | undefined, force: boolean): Promise<void> {
    const { sim } = this;
    const { paths, record, settings } = this.options;
    this.startTime = sim.t;
    const attributes = { title: runTitle(settings), source: `Terrella ${packageVersion()}` };
    const resumed = restart?.how === "resume" ? restart.checkpoint.arrays : undefined;
    this.output = new OutputFiles(sim, this.options, attributes, resumed);
    createFolder(paths.root);
    const lock = await FolderLock.acquire(paths.root);
    this.lock = lock;
    try {
      removePartialFiles(paths);
      if (restart?.how === "resume") this.takeUp();
      else this.startAfresh(restart, force);
      replaceTextFile(join(paths.root, PARAMETER_LOG), record.parameters);
      replaceTextFile(join(paths.root, CONFIG_FILE), record.config);
      this.writeSummary("running");
    } catch (error) {
      lock.release();
      throw error;
    }
    sim.addCallback("checkpoint", {
      schedule: formatDuration(settings.checkpoint_dt),
      run: () => this.unlessInUse(() => this.saveCheckpoint()),
      last: true,
    });
    sim.addCallback("publish", { schedule: () => true, run: () => this.afterStep() });
    sim.onFinish((status, error) => this.finish(status, error));
    sim.onFinish(() => lock.release());
  }

  private afterStep(): void {
    const { sim, lock, output } = this;
    output.sample(sim.t - sim.dtCpl, sim.t);
    lock.renew();
    if (performance.now() - this.lastPublished <= PUBLISH_INTERVAL_MS) return;
    lock.requireHeld();
    for (const file of output.files)
      if (file.pending >= PUBLISH_GROWTH * file.published) this.unlessInUse(() => file.publish());
    this.lastPublished = performance.now();
  }

  /** For a write that a later one makes good. A file that another program holds open is then no reason to stop. */
  private unlessInUse(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (!(error instanceof FileInUseError)) throw error;
      if (!this.reportedInUse.has(error.message))
        this.sim.warn(`${error.message} The run goes on, and will try again.`);
      this.reportedInUse.add(error.message);
    }
  }

  private startAfresh(parent: Restart | undefined, force: boolean): void {
    const { paths, hdf5 } = this.options;
    clearFolder(paths, force);
    copyInputs(paths.root, this.options.settings, this.options.inputCopies, false);
    try {
      mkdirSync(paths.checkpoints, { recursive: true });
    } catch (error) {
      throw writeFailure(paths.checkpoints, error);
    }
    if (parent)
      writeCheckpoint(hdf5, join(paths.root, ORIGIN_FILE), parent.checkpoint, this.sim.timeline.describe(this.sim.t));
    this.saveCheckpoint();
  }

  /** Cuts the output back to the checkpoint. Any later checkpoint was found damaged, and is set aside. */
  private takeUp(): void {
    const { t, diagnosticsHandler } = this.sim;
    copyInputs(this.options.paths.root, this.options.settings, this.options.inputCopies, true);
    const records = diagnosticsHandler?.diagnostics.map((diagnostic) => diagnostic.records) ?? [];
    const cuts = this.output.files.map((file, index) => file.reopen(records[index]));
    for (const cut of cuts) cut();
    for (const found of listCheckpoints(this.options.paths.checkpoints))
      if (found.t > t) renamePatiently(found.path, `${found.path}.damaged`);
    this.checkpointTime = t;
    this.earlierCost = recordedCost(join(this.options.paths.root, SUMMARY_FILE));
  }

  private saveCheckpoint(): void {
    const { sim } = this;
    const { paths, hdf5, record, snapshots, settings } = this.options;
    if (sim.t === this.checkpointTime) return;
    this.lock.requireHeld();
    for (const file of this.output.files) file.sync();
    const checkpoint = {
      ...record,
      t: sim.t,
      components: describeComponents(sim),
      arrays: new Map([...snapshots.take(sim.saveCache), ...this.output.state()]),
    };
    writeCheckpoint(hdf5, checkpointPath(paths.checkpoints, sim.t), checkpoint, sim.timeline.describe(sim.t));
    this.checkpointTime = sim.t;
    try {
      if (settings.checkpoints_kept > 0) pruneCheckpoints(paths.checkpoints, sim.t, settings.checkpoints_kept);
    } catch (error) {
      // One that is open elsewhere goes the next time.
      if (!isInUse(error)) throw error;
    }
  }

  private finish(status: RunStatus, error: unknown): void {
    this.lock.requireHeld();
    if (status === "failed") this.writeSummary(status, messageOf(error));
    else this.saveCheckpoint();
    if (!(error instanceof FileInUseError)) this.publishAll();
    if (status !== "failed") this.writeSummary(status);
    if (this.options.settings.report && status !== "interrupted") this.writeReport(status);
  }

  /** The records of a file that is in use stay in its journal, from which a resumed run adds them. */
  private publishAll(): void {
    const blocked: FileInUseError[] = [];
    for (const file of this.output.files) {
      try {
        file.publish();
      } catch (error) {
        if (!(error instanceof FileInUseError)) throw error;
        blocked.push(error);
      }
    }
    if (blocked.length === 0) return;
    const remedy = `Nothing is lost: terrella resume ${this.options.paths.root} then completes the output.`;
    throw new FileInUseError(`${blocked.map(messageOf).join("\n")} ${remedy}`);
  }

  /** The run's results do not depend on it, so a failure here is only a warning. */
  private writeReport(status: RunStatus): void {
    const { hdf5, paths } = this.options;
    try {
      this.options.writeReport?.(hdf5, paths.root, { warn: this.sim.warn });
    } catch (error) {
      if (status !== "failed") this.sim.warn(`There is no report: ${messageOf(error)} terrella report tries again.`);
    }
  }

  private writeSummary(status: RunSummary["status"], error?: string): void {
    const work = { simulated: this.sim.t - this.startTime, wall: (performance.now() - this.options.createdAt) / 1000 };
    const path = join(this.options.paths.root, SUMMARY_FILE);
    const summary = { ...summarise(this.sim, status, work, error), ...(work.simulated === 0 && this.earlierCost) };
    const text = `${JSON.stringify(summary, null, 2)}\n`;
    // On a full disk there is no room for a new file, but the old one can be overwritten.
    if (status === "failed" && existsSync(path)) {
      writeFileSync(path, text.padEnd(statSync(path).size), { flag: "r+" });
      return;
    }
    try {
      replaceTextFile(path, text);
    } catch (error) {
      if (!(error instanceof FileInUseError)) throw error;
      // A program that keeps a file from being replaced usually lets it be overwritten.
      try {
        writeFileSync(path, text);
      } catch {
        throw error;
      }
    }
  }
}
