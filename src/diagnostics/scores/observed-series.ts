// Observations that come as one file a year or a month.
import type { Hdf5 } from "../../io/hdf5.js";
import { type NetcdfFile, openNetcdfWith, using } from "../../io/netcdf/file.js";
import { findTimeAxis } from "../../io/netcdf/time-axis.js";
import { mapsIn, type ObservedLevel } from "./observations.js";

/** The first and last dates of a file, in seconds, unless it has none or is a climatology. */
function spanOf(path: string, hdf5: Hdf5): number[] | undefined {
  return using(openNetcdfWith(path, hdf5), (file) => {
    const time = mapsIn(file)
      .map((variable) => findTimeAxis(file, variable))
      .find(Boolean);
    if (time === undefined || time.isClimatology || time.middles.length === 0) return undefined;
    return [time.middles[0], time.middles[time.middles.length - 1]].map((date) => time.calendar.toSeconds(date));
  });
}

/** Files whose paths differ only in a date, and whose times follow each other, are one series. Any other is its own. */
export function groupIntoSeries(paths: readonly string[], hdf5: Hdf5): string[][] {
  const byStem = new Map<string, string[]>();
  for (const path of paths) {
    const stem = path.replace(/\d{4,}(?!\d|hpa|mb)([-_.]\d\d(?!\d))*/gi, "");
    byStem.set(stem, [...(byStem.get(stem) ?? []), path]);
  }
  return [...byStem.values()].flatMap((group) => {
    if (group.length === 1) return [group];
    const spans = group.map((path) => spanOf(path, hdf5) ?? []).sort((a, b) => a[0] - b[0]);
    const isSeries = spans.every((span, at) => span.length > 0 && (at === 0 || span[0] > spans[at - 1][1]));
    return isSeries ? [group] : group.map((path) => [path]);
  });
}

/** The levels that `open` finds in each file, joined in time. A file is open only while it is read. */
export function joinedLevels(
  paths: readonly string[],
  hdf5: Hdf5,
  open: (file: NetcdfFile) => ObservedLevel[],
  refuse: (problem: string) => never,
): ObservedLevel[] {
  const parts = paths.map((path) => using(openNetcdfWith(path, hdf5), (file) => ({ file, levels: open(file) })));
  const layout = (levels: ObservedLevel[]): string =>
    levels.map(({ grid, pressure }) => [grid.shape, grid.describeCell(0), pressure]).join();
  const odd = parts.find(({ levels }) => layout(levels) !== layout(parts[0].levels) || !levels[0].middles);
  if (odd) refuse(`has no dates, or another grid or other levels, in ${odd.file.path}. Give files of one kind.`);
  return parts[0].levels.map(({ grid, pressure }, level) => {
    const records = parts.flatMap(({ file, levels }) =>
      (levels[level].middles ?? []).map((date, record) => ({
        date,
        read: () => using(file.reopen(), () => levels[level].read(record)),
      })),
    );
    return { grid, pressure, dates: records.map(({ date }) => date), read: (record) => records[record].read() };
  });
}
