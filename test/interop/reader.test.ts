import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { findTimeAxis, openNetcdf } from "../../experiments/index.js";
import { using } from "../../src/io/netcdf/file.js";
import { formatDate } from "../../src/time/dates.js";
import { scratch } from "../support/files.js";
import { python, referenceData, tool } from "./tools.js";

const { path } = scratch();

/** Forms that the published files lack, written by the NetCDF library itself. */
const unusual = python(
  `import sys, json, numpy as np, netCDF4
paths = []
for form in ["NETCDF3_64BIT_DATA", "NETCDF4"]:
    paths.append(f"{sys.argv[1]}/{form}.nc")
    with netCDF4.Dataset(paths[-1], "w", format=form) as file:
        file.createDimension("time", None); file.createDimension("x", 3)
        for kind in "i1 u1 i2 u2 i4 u4 i8 u8 f4 f8".split():
            file.createVariable(kind, kind, ("time", "x"))[:3, :2] = np.arange(6).reshape(3, 2) * 25
        file.createVariable("full_byte", "u1", ("x",), fill_value=False)[:] = [0, 254, 255]
        packed = file.createVariable("packed", "i2", ("x",)); packed.scale_factor = 0.01; packed.add_offset = 477.65
        packed.valid_range = np.array([185.16, 331.16], "f4"); packed[:] = [200, 280, 300]
        file.createVariable("scalar", "f8")[...] = 2.5
        time = file.createVariable("time", "i8", ("time",)); time.units = "minutes since 1582-10-01 12:00"; time[:] = [0, 6000, -9000]
        if form == "NETCDF4":
            file.createVariable("big", ">f4", ("x",), endian="big", zlib=True, shuffle=True, fletcher32=True)[:] = [1.5, -2, 3]
            file.createVariable("short", "f4", ("time", "x"))[0] = 7
            file.createVariable("x", "f4", ("time", "x"))[:3] = 4
            group = file.createGroup("a/b"); group.createDimension("x", 2)
            group.createVariable("x", "i2", ("x", "time"))[:, :3] = [[1, 2, 3], [4, 5, 6]]
print(json.dumps(paths))`,
  dirname(path()),
);
const debian = tool("dpkg", "-L", "libncarg-data", "ferret-datasets").split("\n");
const outside = readdirSync(referenceData(), { recursive: true }).map((name) => referenceData(name));
const files = [...debian, ...outside, ...unusual].filter((name) => /\.(nc|cdf)$/.test(name));

const DUMP = `import sys, json, warnings, datetime, numpy as np, netCDF4, cftime
warnings.simplefilter("ignore")
def walk(group, prefix):
    yield from ((prefix + name, variable) for name, variable in group.variables.items())
    for name, inner in group.groups.items(): yield from walk(inner, prefix + name + "/")
def dates(variable):
    units, calendar = str(getattr(variable, "units", "")), getattr(variable, "calendar", "standard").replace("THIRTY_DAY_MONTHS", "360_day")
    if variable.ndim != 1 or " since " not in units or units.startswith("months"): return None
    found = cftime.num2date(variable[:], units, calendar, has_year_zero=True if "since 0000" in units else None)
    return [(date + datetime.timedelta(seconds=0.5)).isoformat()[:19] for date in found]
result = []
for index, path in enumerate(sys.argv[2:]):
    with netCDF4.Dataset(path) as file, open(f"{sys.argv[1]}/{index}", "wb") as out:
        result.append([])
        for name, variable in walk(file, ""):
            if np.dtype(variable.dtype).kind not in "iuf": continue
            values = np.ma.filled(np.ma.asarray(variable[...]).astype("<f8"), np.nan)
            if {"flag_values", "scale_factor"} <= set(variable.ncattrs()):  # netCDF4 leaves flags among the data
                values[np.isin(values, variable.flag_values * variable.scale_factor)] = np.nan
            values.tofile(out)
            result[-1].append(dict(name=name, shape=variable.shape, dimensions=variable.dimensions, dates=dates(variable)))
print(json.dumps(result))`;

const dumps = dirname(path());
const expectations = python(DUMP, dumps, ...files);

test("the files are all there", () => expect(files.length).toBeGreaterThan(120));

test.each(files.map((name, index) => [name, index]))(
  "%s reads as netCDF4-python and cftime read it",
  async (name, index) => {
    const bytes = readFileSync(join(dumps, String(index)));
    rmSync(join(dumps, String(index)));
    let offset = 0;
    using(await openNetcdf(name), (file) => {
      const numeric = [...file.variables.values()].filter(({ type }) => type !== "text");
      expect(numeric.map((variable) => variable.name).sort()).toEqual(
        expectations[index].map((expected) => expected.name).sort(),
      );
      for (const { name: variableName, shape, dimensions, dates } of expectations[index]) {
        const variable = file.variable(variableName);
        expect([
          variableName,
          variable.shape,
          variable.dimensions.map((dimension) => dimension.split("/").at(-1)),
        ]).toEqual([variableName, shape, dimensions]);
        const values = variable.read();
        const differing = values.findIndex((value, at) => {
          const theirs = bytes.readDoubleLE(offset + 8 * at);
          return !Object.is(value + 0, theirs + 0) && !(Math.abs(value - theirs) <= 1e-12 * Math.abs(theirs));
        });
        expect([variableName, differing]).toEqual([variableName, -1]);
        offset += 8 * values.length;
        if (dates && file.along(variable.dimensions[0])[0] === variable)
          expect(findTimeAxis(file, variable).dates.map((date) => formatDate(date, true))).toEqual(dates);
      }
    });
  },
);
