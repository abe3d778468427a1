import { join } from "node:path";
import type { CoupledSimulation, DirectoryPaths, RunStatus } from "../../src/coupler/coupled-simulation.js";
import type { StreamLayout } from "../../src/diagnostics/stream.js";
import { messageOf } from "../../src/errors.js";
import { replaceTextFile } from "../../src/io/atomic-file.js";
import { cfLayout } from "../../src/io/cf-stream-layout.js";
import type { Hdf5 } from "../../src/io/hdf5.js";
import { JournalledNetcdf } from "../../src/io/journalled-netcdf.js";
import { packageVersion } from "../../src/io/package-files.js";
import { PARAMETER_LOG } from "../config/resolved-config.js";
import { CONFIG_FILE, SUMMARY_FILE } from "./run-folder.js";
import { type RunSummary, summarise } from "./summary.js";

/** The experiment, as the text of its two files. */
export interface RunRecord {
  readonly config: string;
  readonly parameters: string;
}

const PUBLISH_INTERVAL_MS = 30_000;
/** Publishing copies the file, so it waits until the file would grow by this share: the total cost stays linear. */
const PUBLISH_GROWTH = 0.2;

/** Everything that a run writes to its folder. */
export class RunOutput {
  readonly streams: JournalledNetcdf[] = [];
  private lastPublished = performance.now();
  private startTime = 0;

  constructor(
    private readonly sim: CoupledSimulation,
    readonly paths: DirectoryPaths,
    private readonly hdf5: Hdf5,
    private readonly title: string,
    private readonly createdAt: number,
  ) {}

  openStream(layout: StreamLayout): JournalledNetcdf {
    const emptyFile = cfLayout(layout, this.sim.timeline, {
      title: this.title,
      source: `Terrella ${packageVersion()}`,
    });
    const stream = new JournalledNetcdf(
      join(this.paths[layout.folder], `${layout.name}.nc`),
      layout,
      emptyFile,
      this.hdf5,
    );
    this.streams.push(stream);
    return stream;
  }

  /** Writes the files that describe the run, and follows it from here on. */
  begin({ config, parameters }: RunRecord): void {
    const { sim, paths } = this;
    this.startTime = sim.t;
    replaceTextFile(join(paths.root, PARAMETER_LOG), parameters);
    replaceTextFile(join(paths.root, CONFIG_FILE), config);
    this.writeSummary("running");
    sim.addCallback("publish", {
      schedule: () => performance.now() - this.lastPublished > PUBLISH_INTERVAL_MS,
      run: () => this.publishGrown(),
    });
    sim.onFinish((status, error) => this.finish(status, error));
  }

  private publishGrown(): void {
    for (const stream of this.streams) if (stream.pending >= PUBLISH_GROWTH * stream.published) stream.publish();
    this.lastPublished = performance.now();
  }

  private finish(status: RunStatus, error: unknown): void {
    if (status === "failed") this.writeSummary(status, messageOf(error));
    for (const stream of this.streams) stream.publish();
    if (status !== "failed") this.writeSummary(status);
  }

  private writeSummary(status: RunSummary["status"], error?: string): void {
    const work = { simulated: this.sim.t - this.startTime, wall: (performance.now() - this.createdAt) / 1000 };
    replaceTextFile(
      join(this.paths.root, SUMMARY_FILE),
      `${JSON.stringify(summarise(this.sim, status, work, error), null, 2)}\n`,
    );
  }
}
