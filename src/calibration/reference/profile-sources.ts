import { existsSync, statSync } from "node:fs";
import { InputError, within } from "../../errors.js";
import type { Hdf5 } from "../../io/hdf5.js";
import { type NetcdfFile, openNetcdfWith, using } from "../../io/netcdf/file.js";
import { findProfiles, type Profiles, profileNames, splitRecords } from "../../io/netcdf/profile-files.js";
import type { Variable } from "../../io/netcdf/variable.js";
import { unitConverter } from "../../io/units.js";

/** Where a reference's profiles come from. */
export interface ProfileSource {
  /** For messages. */
  readonly name: string;
  /** Only a large-eddy simulation's clock can be shifted. */
  readonly isLes: boolean;
  /** In the given units, or else in SI. */
  read(variable: string, units?: string): Profiles;
}

/** For each of the column's variables: its SI units, then its names in PyCLES. */
const PYCLES: Readonly<Record<string, readonly string[]>> = {
  thetal: ["K", "thetali_mean", "thetal_mean"],
  qt: ["kg kg-1", "qt_mean"],
  ql: ["kg kg-1", "ql_mean"],
  ta: ["K", "temperature_mean"],
  ua: ["m s-1", "u_translational_mean", "u_mean"],
  va: ["m s-1", "v_translational_mean", "v_mean"],
  tke: ["m2 s-2", "tke_mean"],
  lwp: ["kg m-2", "lwp"],
  cloud_base: ["m", "cloud_base"],
  cloud_top: ["m", "cloud_top"],
};

const lastPart = ({ name }: Variable): string => name.replace(/.*\//, "");

/** A height that no cloud has marks a record without one. */
const heightOfCloud = (metres: number): number => (metres >= 0 && metres < 50_000 ? metres : Number.NaN);

function readLes(
  file: NetcdfFile,
  name: string,
  wanted: string | undefined,
  given: Readonly<Record<string, string>>,
): Profiles {
  const all = [...file.variables.values()];
  const [si, ...aliases] = Object.hasOwn(PYCLES, name) ? PYCLES[name] : [];
  const [variable] = [...aliases, name].flatMap((alias) =>
    all.filter((candidate) => lastPart(candidate) === alias).sort((a, b) => b.shape.length - a.shape.length),
  );
  if (variable === undefined) {
    const known = Object.keys(PYCLES).filter((own) =>
      all.some((candidate) => PYCLES[own].includes(lastPart(candidate))),
    );
    throw new InputError(
      `${file.path} has no "${name}". It holds ${[...new Set([...known, ...all.map(lastPart)])].join(", ")}.`,
    );
  }
  const inUnits = (source: Variable, key: string, units: string | undefined, example: string): Float64Array => {
    const stated = source.units?.replace(/ since .*/, "") || (given[key] ?? given[lastPart(source)]);
    if (stated === undefined) return source.refuse(`has no units. Give them, as units = { ${key} = "${example}" }.`);
    return source.read().map(within(`units.${key}`, () => unitConverter(stated, units ?? stated)));
  };
  const coordinate = (axis: number, names: string[], units: string): number[] => {
    const found = names
      .map((own) => file.near(variable, own))
      .find((candidate) => candidate?.shape.join() === String(variable.shape[axis]));
    const values = [
      ...inUnits(
        found ?? variable.refuse(`has no coordinate ${names.join(" or ")} of its length.`),
        names[names.length - 1],
        units,
        units,
      ),
    ];
    return values.every((value, at) => (at === 0 ? Number.isFinite(value) : value > values[at - 1]))
      ? values
      : variable.refuse(`has a ${names[0]} that does not rise. Sort it.`);
  };
  if (![1, 2].includes(variable.shape.length) || variable.shape[0] === 0)
    variable.refuse("is not a series of profiles. Give one by time and height.");
  const times = coordinate(0, ["time", "t"], "s");
  const units = wanted ?? si;
  const values = inUnits(variable, name, units, units ?? "1");
  return {
    longName: name,
    units: units ?? "",
    times,
    span: [times[0], times[times.length - 1]],
    heights: variable.shape.length === 2 ? coordinate(1, ["z_half", "z"], "m") : undefined,
    values: splitRecords(/^cloud_(base|top)$/.test(name) ? values.map(heightOfCloud) : values, times.length),
  };
}

/** A PyCLES statistics file, or the folder of a column's run. `units` stand in for those that a file lacks: t, z, and each variable's. */
export function openProfileSource(
  path: string,
  hdf5: Hdf5,
  units: Readonly<Record<string, string>> = {},
): ProfileSource {
  if (!(existsSync(path) && statSync(path).isDirectory()))
    return {
      name: path,
      isLes: true,
      read: (variable, wanted) => using(openNetcdfWith(path, hdf5), (file) => readLes(file, variable, wanted, units)),
    };
  return {
    name: path,
    isLes: false,
    read(variable) {
      const found = findProfiles(path, variable, hdf5);
      if (found) return found;
      throw new InputError(
        `${path} has no column output of "${variable}". It holds ${profileNames(path).join(", ") || "no output"}.`,
      );
    },
  };
}
