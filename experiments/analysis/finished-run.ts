import { existsSync } from "node:fs";
import { join } from "node:path";
import { RunOutputReader } from "../../src/diagnostics/scores/run-output-reader.js";
import { InputError, within } from "../../src/errors.js";
import type { Hdf5 } from "../../src/io/hdf5.js";
import { readTextFile } from "../../src/io/text-file.js";
import { Calendar, SECONDS_PER_DAY } from "../../src/time/calendar.js";
import { parseDate } from "../../src/time/dates.js";
import { type DurationInput, parseDuration } from "../../src/time/duration.js";
import { Timeline } from "../../src/time/timeline.js";
import type { ConfigSource } from "../config/config.js";
import type { RunSettings } from "../config/schema.js";
import { readConfig, readConfigSource } from "../run/config-files.js";
import { CONFIG_FILE, SUMMARY_FILE } from "../run/run-folder.js";
import type { RunSummary } from "../run/summary.js";

/** A run's folder, opened for reading. */
export class FinishedRun {
  readonly source: ConfigSource;
  readonly settings: RunSettings;
  readonly summary: RunSummary;
  readonly timeline: Timeline;
  readonly output: RunOutputReader;

  constructor(
    readonly folder: string,
    readonly hdf5: Hdf5,
  ) {
    const absent = [CONFIG_FILE, SUMMARY_FILE].find((name) => !existsSync(join(folder, name)));
    if (absent)
      throw new InputError(`${folder} is not a run's folder: it has no ${absent}. Give the one that --out named.`);
    this.source = readConfigSource(join(folder, CONFIG_FILE));
    this.settings = readConfig([this.source], true, () => {}).settings;
    const text = readTextFile(join(folder, SUMMARY_FILE));
    try {
      this.summary = JSON.parse(text);
    } catch {
      throw new InputError(`${join(folder, SUMMARY_FILE)} is damaged. terrella resume writes it again.`);
    }
    const calendar = new Calendar(this.settings.calendar);
    this.timeline = new Timeline(calendar, parseDate(this.settings.start_date, calendar));
    this.output = new RunOutputReader(folder, hdf5);
  }

  /** The time at which the spin-up ends. By default that is after a year in a run of two or more, and else at the start. */
  spinup(given?: DurationInput): number {
    const after = (duration: DurationInput): number => this.timeline.after(parseDuration(duration));
    if (given !== undefined) return within("--spinup", () => after(given === "0" ? "0days" : given));
    return this.summary.simulated_days * SECONDS_PER_DAY >= after("2years") ? after("1years") : 0;
  }
}
