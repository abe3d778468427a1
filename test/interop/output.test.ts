import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { readJson, scratch, sets, terrella } from "../support/files.js";
import { python, tool } from "./tools.js";

const { path } = scratch();
const out = path();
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

test("on model levels, before and after regridding, xarray finds the pressures and CDO reads the levels", () => {
  const [folder, regridded] = [path(), path("ta.nc")];
  const diagnostics = '[{ short_name = "ta", period = "1days", vertical = "model" }]';
  expect(terrella(["run", "amip", "--out", folder, ...sets({ t_end: "P1D", diagnostics })]).status).toBe(0);
  const written = join(folder, "atmos", "ta_1d_average.nc");
  expect(terrella(["regrid", written, regridded, "--var", "ta", "--grid", "r36x18"]).status).toBe(0);
  for (const file of [written, regridded]) {
    const { dims, lowest } = python(
      `import sys, json, numpy as np, xarray as xr
data = xr.open_dataset(sys.argv[1], decode_coords="all")
words = data.lev.encoding["formula_terms"].split()
sigma, ps, ptop = (data[words[words.index(term) + 1]] for term in ["sigma:", "ps:", "ptop:"])
p = ptop + sigma * (ps - ptop)
print(json.dumps(dict(dims=sorted(p.dims), lowest=float((p / sigma).isel(lev=-1).weighted(np.cos(np.radians(data.lat))).mean()))))`,
      file,
    );
    expect(dims).toEqual(["lat", "lev", "lon", "time"]);
    expect(Math.abs(lowest - 98500)).toBeLessThan(300);
    expect(tool("cdo", "-s", "nlevel", "-selname,ta", file).trim()).toBe("8");
  }
});
