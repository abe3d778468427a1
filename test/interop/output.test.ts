import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { readJson, scratch, terrella } from "../support/files.js";
import { python, tool } from "./tools.js";

const out = scratch().path();
const output = (name) => join(out, "atmos", `${name}_1M_average.nc`);
const MIDDLES = ["1979-01-16T12:00:00", "1979-02-15T00:00:00", "1979-03-16T12:00:00"];

beforeAll(() => expect(terrella(["run", "amip", "--out", out]).status).toBe(0));

test("ncdump reads the dates", () => {
  expect(tool("ncdump", "-k", output("ta")).trim()).toBe("netCDF-4");
  expect(tool("ncdump", "-t", "-v", "time", output("ta"))).toContain('"1979-01-16 12", "1979-02-15", "1979-03-16 12"');
});

test("CDO reads the dates and the grid, and its global mean is ours", () => {
  expect(tool("cdo", "-s", "showtimestamp", output("tas")).trim().split(/\s+/)).toEqual(MIDDLES);
  expect(tool("cdo", "-s", "griddes", output("tas"))).toMatch(/gridtype += gaussian/);
  const [january, february, march] = tool("cdo", "-s", "outputf,%.6f", "-fldmean", output("tas"))
    .trim()
    .split(/\s+/)
    .map(Number);
  expect((31 * january + 28 * february + 31 * march) / 90).toBeCloseTo(
    readJson(out, "summary.json").global_means.tas,
    1,
  );
});

test("xarray reads the dates, and finds a northern winter, trade winds, westerlies and a rain belt", () => {
  const found = python(
    `import sys, json, xarray as xr
tas, uas, pr, ua = (xr.open_dataset(path)[name] for name, path in zip(["tas", "uas", "pr", "ua"], sys.argv[1:]))
band = lambda field, south, north: float(field.isel(time=[1, 2]).sel(lat=slice(south, north)).mean())
print(json.dumps(dict(times=[str(t)[:19] for t in tas.time.values], dims=ua.dims, winter=band(tas, 45, 60) - band(tas, -60, -45),
    trades=[band(uas, 8, 22), band(uas, -25, -12)], westerlies=[band(uas, 38, 52), band(uas, -55, -42)],
    belt=band(pr, -12, 8) / band(pr, 15, 30), jet=band(ua.sel(plev=25000), 25, 45))))`,
    ...["tas", "uas", "pr", "ua"].map(output),
  );
  expect(found).toMatchObject({ times: MIDDLES, dims: ["time", "plev", "lat", "lon"] });
  expect(found.winter).toBeLessThan(-8);
  expect(Math.max(...found.trades)).toBeLessThan(-1.5);
  expect(Math.min(...found.westerlies)).toBeGreaterThan(1);
  expect(found.belt).toBeGreaterThan(1.5);
  expect(found.jet).toBeGreaterThan(20);
});
