// Files with the traits of those that users bring, through the built command, with the output read by xarray.
import { expect, test } from "vitest";
import { scratch, sets, terrella } from "../support/files.js";
import { python, referenceData } from "./tools.js";

const { path } = scratch();
const input = (name) => referenceData("inputs", name);

function run(settings, variable) {
  const out = path();
  const diagnostics = `[{short_name=["${variable}","sftlf"],period="3hours",reduction="instantaneous"}]`;
  const all = {
    truncation: 21,
    levels: 5,
    t_end: "3hours",
    start_date: "19790716",
    report: false,
    diagnostics,
    ...settings,
  };
  return { out, ...terrella(["run", "amip", "--out", out, ...sets(all)]) };
}

/** `expression` is of `v`, the variable; `land`, in %; and `mean`, which weights by area. */
function measure(settings, variable, expression) {
  const { out, status, stderr } = run(settings, variable);
  expect(status, stderr).toBe(0);
  const value = python(
    `import sys, glob, numpy as np, xarray as xr
read = lambda name: xr.open_dataset(glob.glob(f"{sys.argv[1]}/*/{name}_*.nc")[0])[name].isel(time=-1)
v, land = read(sys.argv[2]), read("sftlf")
mean = lambda field: field.weighted(np.cos(np.radians(field.lat))).mean()
print(float(${expression}))`,
    out,
    variable,
  );
  console.log(`${Object.values(settings)[0].split("/").at(-1)}: ${expression} = ${value}`);
  return value;
}

test.each(["sst_clean.nc", "sst_ice_marked.nc", "sst_integer_dates.nc", "sst_expver.nc", "sst_19*.nc"])(
  "%s gives the clean file's equator",
  (name) =>
    expect(measure({ sst_file: input(name) }, "tos", "v.sel(lat=0, method='nearest').mean() + 273.15")).toBeCloseTo(
      300.13,
      1,
    ),
);

const june = { start_date: "19790616" };
test.each([
  ["sst_file", "sst_ice_marked.nc", {}, "tos", "v.min()", -1.8, 0.01],
  ["sst_file", "sst_end_stamped.nc", june, "tos", "mean(v)", 15, 0.02],
  ["sst_file", "sst_guessed_bounds.nc", june, "tos", "mean(v)", 15, 0.02],
  ["sst_file", "sst_land_zero.nc", {}, "tos", "v.min()", 25, 0.001],
  [
    "sic_file",
    "ice_gaps.nc",
    { sic_missing_is_zero: true },
    "siconc",
    "mean(v.where((v.lat > 66) & (land < 100)))",
    100,
    0.5,
  ],
  ["sic_file", "ice_flags.nc", {}, "siconc", "v.max()", 90, 0.001],
  ["land_fraction_file", "sea_fraction.nc", {}, "orog", "mean(land)", 29.5, 0.1],
  ["orography_file", "depth.nc", {}, "orog", "mean(v)", 230, 5],
  ["land_fraction_file", "land_strip.nc", {}, "orog", "mean(abs(v.where(land == 0)))", 0, 20],
  ["co2_file", "co2_annual.txt", { start_date: "19790702" }, "co2", "v.mean()", 336.5, 0.01],
  ["co2_file", "co2_monthly.csv", { start_date: "19790702" }, "co2", "v.mean()", 336.5, 0.01],
])("%s = %s", (key, name, settings, variable, expression, right, tolerance) => {
  expect(Math.abs(measure({ [key]: input(name), ...settings }, variable, expression) - right)).toBeLessThan(tolerance);
});

test("anomalies are refused as an SST", () => {
  const { status, stderr } = run({ sst_file: input("sst_anomaly.nc") }, "tos");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/anomalies/)]);
});

test("the dates are told at the start, and not as a warning", () => {
  const { stderr } = run({ sst_file: input("sst_clean.nc") }, "tos");
  expect(stderr).toMatch(/^sst_file: .*1978-01 to 1980-12, of which the run takes 1979-07/m);
});
