import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { CoupledSimulation, DirectoryPaths, RunStatus } from "../../src/coupler/coupled-simulation.js";
import type { Snapshots } from "../../src/coupler/snapshot.js";
import { cfLayout } from "../../src/diagnostics/netcdf/cf-stream-layout.js";
import { JournalledNetcdf } from "../../src/diagnostics/netcdf/journalled-netcdf.js";
import type { StreamLayout } from "../../src/diagnostics/stream.js";
import { messageOf } from "../../src/errors.js";
import { replaceTextFile, writeFailure } from "../../src/io/atomic-file.js";
import { writeCheckpoint } from "../../src/io/checkpoint-file.js";
import { FolderLock } from "../../src/io/folder-lock.js";
import type { Hdf5 } from "../../src/io/hdf5.js";
import { packageVersion } from "../../src/io/package-files.js";
import { formatDuration } from "../../src/time/duration.js";
import { writeReportWith } from "../analysis/run-report.js";
import { runTitle } from "../config/mode-rules.js";
import type { RunSettings } from "../config/schema.js";
import { checkpointPath, listCheckpoints, ORIGIN_FILE, pruneCheckpoints } from "./checkpoints.js";
import { copyInputs, type InputFileKey } from "./input-copies.js";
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
}

const PUBLISH_INTERVAL_MS = 30_000;
/** Publishing copies the file, so it waits until the file would grow by this share: the total cost stays linear. */
const PUBLISH_GROWTH = 0.2;

/** Everything that a run writes to its folder, in an order that leaves it fit to resume at every moment. */
export class RunOutput {
  private readonly streams: JournalledNetcdf[] = [];
  private lastPublished = performance.now();
  private startTime = 0;
  private checkpointTime = Number.NaN;
  /** A resumed run keeps the last process's figures until it has taken a step. */
  private earlierCost: RunCost | undefined;

  constructor(
    private readonly sim: CoupledSimulation,
    private readonly options: OutputOptions,
  ) {}

  openStream(layout: StreamLayout): JournalledNetcdf {
    const { paths, hdf5, settings } = this.options;
    const title = runTitle(settings);
    const emptyFile = cfLayout(layout, this.sim.timeline, { title, source: `Terrella ${packageVersion()}` });
    const stream = new JournalledNetcdf(join(paths[layout.folder], `${layout.name}.nc`), layout, emptyFile, hdf5);
    this.streams.push(stream);
    return stream;
  }

  /** Takes the folder, writes the files that describe the run, and follows the run from here on. */
  async begin(restart: Restart | undefined, force: boolean): Promise<void> {
    const { sim } = this;
    const { paths, record, settings } = this.options;
    this.startTime = sim.t;
    createFolder(paths.root);
    const lock = await FolderLock.acquire(paths.root);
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
    const publish = (): void => {
      for (const stream of this.streams) if (stream.pending >= PUBLISH_GROWTH * stream.published) stream.publish();
      lock.renew();
      this.lastPublished = performance.now();
    };
    sim.addCallback("checkpoint", {
      schedule: formatDuration(settings.checkpoint_dt),
      run: () => this.saveCheckpoint(),
      last: true,
    });
    sim.addCallback("publish", {
      schedule: () => performance.now() - this.lastPublished > PUBLISH_INTERVAL_MS,
      run: publish,
    });
    sim.onFinish((status, error) => this.finish(status, error));
    sim.onFinish(() => lock.release());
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
    const cuts = this.streams.map((stream, index) => stream.reopen(records[index]));
    for (const cut of cuts) cut();
    for (const found of listCheckpoints(this.options.paths.checkpoints))
      if (found.t > t) renameSync(found.path, `${found.path}.damaged`);
    this.checkpointTime = t;
    this.earlierCost = recordedCost(join(this.options.paths.root, SUMMARY_FILE));
  }

  private saveCheckpoint(): void {
    const { sim } = this;
    const { paths, hdf5, record, snapshots, settings } = this.options;
    if (sim.t === this.checkpointTime) return;
    for (const stream of this.streams) stream.sync();
    const checkpoint = {
      ...record,
      t: sim.t,
      components: describeComponents(sim),
      arrays: snapshots.take(sim.saveCache),
    };
    writeCheckpoint(hdf5, checkpointPath(paths.checkpoints, sim.t), checkpoint, sim.timeline.describe(sim.t));
    this.checkpointTime = sim.t;
    if (settings.checkpoints_kept > 0) pruneCheckpoints(paths.checkpoints, sim.t, settings.checkpoints_kept);
  }

  private finish(status: RunStatus, error: unknown): void {
    if (status === "failed") this.writeSummary(status, messageOf(error));
    else this.saveCheckpoint();
    for (const stream of this.streams) stream.publish();
    if (status !== "failed") this.writeSummary(status);
    if (this.options.settings.report && status !== "interrupted") this.writeReport(status);
  }

  /** The run's results do not depend on it, so a failure here is only a warning. */
  private writeReport(status: RunStatus): void {
    const { hdf5, paths } = this.options;
    try {
      writeReportWith(hdf5, paths.root, { warn: this.sim.warn });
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
    if (status === "failed" && existsSync(path)) writeFileSync(path, text, { flag: "r+" });
    else replaceTextFile(path, text);
  }
}
