import { findProfiles } from "../../src/io/netcdf/profile-files.js";
import { chart } from "../../src/report/charts.js";
import type { Section } from "../../src/report/html.js";
import type { FinishedRun } from "./finished-run.js";

const PROFILES = ["thetal", "qt", "ql", "cloud_fraction", "ua", "va", "tke"];
const SERIES = ["lwp", "clt", "cloud_base", "cloud_top", "ts", "hfss", "hfls", "pr"];
const HOUR = 3600;

/** A column's profiles at its first, middle and last records, and its time series. */
export function columnSections({ folder, hdf5 }: FinishedRun): Section[] {
  const found = (names: string[]) =>
    names
      .flatMap((name) => findProfiles(folder, name, hdf5) ?? [])
      .filter(({ values }) => values.some((row) => row.some(Boolean)));
  const profiles = found(PROFILES).map(({ longName, units, heights = [], times, values }) =>
    chart(
      { title: longName, units, detail: "by height in m" },
      "",
      [...new Set([0, times.length >> 1, times.length - 1])].map((record) => ({
        name: `hour ${Number((times[record] / HOUR).toPrecision(4))}`,
        points: heights.map((z, k) => [values[record][k], z]),
      })),
    ),
  );
  const series = found(SERIES).map(({ longName, units, times, values }) =>
    chart({ title: longName, units }, "hours", [{ points: times.map((t, record) => [t / HOUR, values[record][0]]) }]),
  );
  return [
    { title: "Profiles", figures: profiles },
    { title: "Time series", figures: series },
  ];
}
