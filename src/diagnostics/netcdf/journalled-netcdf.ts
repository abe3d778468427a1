import {
  closeSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readSync,
  rmSync,
  statSync,
  truncateSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../errors.js";
import { flushToDisk, replaceFile, writeFailure } from "../../io/atomic-file.js";
import { type Group, getDataset, type Hdf5 } from "../../io/hdf5.js";
import { FILL_VALUE } from "../../io/netcdf/cf-grid.js";
import { defineNetcdf, type NetcdfLayout, writeRecords } from "../../io/netcdf/writer.js";
import type { OutputStream } from "../stream.js";
import { type FileLayout, recordParts, valueType } from "./cf-stream-layout.js";

const JOURNAL_SUFFIX = ".journal";

/** A record starts with three float64s: its index, and the start and end of its time. */
const HEADER_BYTES = 24;
const BATCH_BYTES = 4_000_000;

/**
 * An output file that neither a kill nor a full disk can ruin. A failed write destroys an HDF5 file whole, so the file
 * is never changed in place. Records go to a plain journal beside it; `publish` adds them to a copy, and renames that.
 */
export class JournalledNetcdf implements OutputStream {
  /** Records in the NetCDF file. */
  published = 0;
  /** Records in the journal, which follow those. */
  pending = 0;
  private readonly journal: string;
  private readonly recordBytes: number;

  constructor(
    readonly path: string,
    private readonly layout: FileLayout,
    private readonly emptyFile: NetcdfLayout,
    private readonly hdf5: Hdf5,
  ) {
    this.journal = join(dirname(path), `.${basename(path)}${JOURNAL_SUFFIX}`);
    const values = recordParts(layout).reduce((sum, { length }) => sum + length, 0);
    this.recordBytes = HEADER_BYTES + values * valueType(layout).BYTES_PER_ELEMENT;
  }

  write(index: number, start: number, end: number, values: Float64Array): void {
    const record = new Uint8Array(this.recordBytes);
    new Float64Array(record.buffer, 0, 3).set([index, start, end]);
    const stored = new (valueType(this.layout))(record.buffer, HEADER_BYTES);
    for (let at = 0; at < values.length; at++) stored[at] = Number.isFinite(values[at]) ? values[at] : FILL_VALUE;
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      const descriptor = openSync(this.journal, this.pending === 0 ? "w" : "a");
      try {
        for (let written = 0; written < record.length; ) written += writeSync(descriptor, record, written);
      } finally {
        closeSync(descriptor);
      }
    } catch (error) {
      throw writeFailure(this.path, error);
    }
    this.pending++;
  }

  /** Makes sure that the records so far would outlive a power cut. */
  sync(): void {
    if (this.pending > 0) flushToDisk(this.journal);
  }

  publish(): void {
    if (this.pending === 0) return;
    this.rewrite((file) => this.copyJournal(file));
    this.published += this.pending;
    this.pending = 0;
    rmSync(this.journal, { force: true });
  }

  /**
   * Takes up the files that an earlier process left, and checks that they hold `records` records. It changes nothing:
   * the function that it returns drops any records beyond those.
   */
  reopen(records: number): () => void {
    const found = existsSync(this.path) ? this.countPublished() : 0;
    this.published = Math.min(found, records);
    this.pending = records - this.published;
    const isLongEnough = existsSync(this.journal) && statSync(this.journal).size >= this.pending * this.recordBytes;
    if (this.pending > 0 && !(isLongEnough && this.readJournal(0, 1).getFloat64(0, true) === found)) {
      throw new InputError(
        `${this.path} holds ${found} of the ${records} records that the run had written. Restore it, or branch into a new folder with restart_dir.`,
      );
    }
    return () => {
      if (this.pending > 0) truncateSync(this.journal, this.pending * this.recordBytes);
      else rmSync(this.journal, { force: true });
      if (records === 0) rmSync(this.path, { force: true });
      else if (found > records) this.rewrite((file) => this.dropRecordsFrom(file, records));
    };
  }

  private dropRecordsFrom(file: Group, first: number): void {
    for (const { name, dimensions } of this.emptyFile.variables)
      if (dimensions[0] === "time") writeRecords(file, name, first, new Float64Array(0));
  }

  private countPublished(): number {
    try {
      return this.hdf5.use(this.path, "r", (file) => getDataset(file, "time").shape?.[0] ?? 0);
    } catch {
      throw new InputError(`${this.path} is damaged. Restore it, or branch into a new folder with restart_dir.`);
    }
  }

  private rewrite(change: (file: Group) => void): void {
    replaceFile(this.path, (partialPath) => {
      const isNew = this.published === 0;
      if (!isNew) copyFileSync(this.path, partialPath, constants.COPYFILE_FICLONE);
      this.hdf5.use(partialPath, isNew ? "w" : "a", (file) => {
        if (isNew) defineNetcdf(file, this.emptyFile);
        change(file);
      });
    });
  }

  private readJournal(first: number, count: number): DataView<ArrayBuffer> {
    const bytes = new Uint8Array(count * this.recordBytes);
    const descriptor = openSync(this.journal, "r");
    try {
      if (readSync(descriptor, bytes, 0, bytes.length, first * this.recordBytes) < bytes.length)
        throw new Error("its journal is cut short");
    } finally {
      closeSync(descriptor);
    }
    return new DataView(bytes.buffer);
  }

  private copyJournal(file: Group): void {
    const { layout, recordBytes } = this;
    const Values = valueType(layout);
    const batch = Math.ceil(BATCH_BYTES / recordBytes);
    for (let first = 0; first < this.pending; first += batch) {
      const count = Math.min(batch, this.pending - first);
      const records = this.readJournal(first, count);
      const bounds = Float64Array.from({ length: 2 * count }, (_, i) =>
        records.getFloat64((i >> 1) * recordBytes + 8 + 8 * (i % 2), true),
      );
      const middles = Float64Array.from({ length: count }, (_, i) => (bounds[2 * i] + bounds[2 * i + 1]) / 2);
      writeRecords(file, "time", this.published + first, middles);
      if (!layout.isInstant) writeRecords(file, "time_bnds", this.published + first, bounds);
      let offset = HEADER_BYTES;
      for (const { name, length } of recordParts(layout)) {
        const values = new Values(count * length);
        for (let i = 0; i < count; i++)
          values.set(new Values(records.buffer, i * recordBytes + offset, length), i * length);
        writeRecords(file, name, this.published + first, values);
        offset += length * Values.BYTES_PER_ELEMENT;
      }
    }
  }
}
