import { copyFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { calibrate, ReferenceModel } from "../../experiments/calibration/index.js";
import { packageFile } from "../../src/io/package-files.js";
import { caseMeans, rmsBetween } from "../support/cases.js";
import { scratch } from "../support/files.js";
import { python, referenceData } from "./tools.js";

const { path } = scratch();

/** The file's mean profile, as netCDF4 and NumPy give it. */
const lesMean = (name, variable, [start, end], heights) =>
  python(
    `import json, sys, netCDF4, numpy as np
path, variable, start, end, heights = json.loads(sys.argv[1])
d = netCDF4.Dataset(path); t = d["t"][:]
mean = d["profiles"][variable][:][(t > start - 1e-4) & (t < end + 1e-4)].astype("f8").mean(0)
print(json.dumps(np.interp(heights, 1000 * d["z_half"][:].astype("f8"), mean).tolist()))`,
    JSON.stringify([referenceData("les", name), variable, start, end, heights]),
  );

test.each([{}, { dt_atmos: "5secs" }, { levels: 120 }])("with %j, the column follows PyCLES", async (changes) => {
  const { z, thetal, qt } = await caseMeans("bomex", ["thetal", "qt"], [4, 6], changes);
  expect(rmsBetween(thetal, lesMean("Bomex.nc", "thetali_mean", [4, 6], z))).toBeLessThan(0.3);
  expect(
    rmsBetween(
      qt.map((value) => 1000 * value),
      lesMean("Bomex.nc", "qt_mean", [4, 6], z),
    ),
  ).toBeLessThan(0.4);
  const dry = await caseMeans("soares_dry", ["thetal"], [8, 8], changes);
  expect(rmsBetween(dry.thetal, lesMean("Soares.nc", "thetali_mean", [8, 8], dry.z))).toBeLessThan(0.2);
});

test("a reference model reads a PyCLES file as NumPy does", async () => {
  const heights = [10, 333, 1510, 2900];
  const { values } = await new ReferenceModel({
    name: "bomex",
    variables: ["qt"],
    source: referenceData("les", "Bomex.nc"),
    window: [14400, 21600],
    heights,
    units: { t: "hours", z: "km", qt: "g/kg" },
  }).observation();
  expect([...values]).toEqual(lesMean("Bomex.nc", "qt_mean", [4, 6], heights).map((q) => expect.closeTo(q / 1000, 8)));
});

test("the example cuts the misfit of a wrong prior fivefold, and mends a window that it did not fit", async () => {
  const config = path("les.toml");
  copyFileSync(packageFile("examples", "edmf", "les.toml"), config);
  symlinkSync(referenceData("les"), join(dirname(config), "les"));
  const { misfit, cases } = await calibrate(config, { out: path() });
  expect(misfit[0] / misfit.at(-1)).toBeGreaterThan(5);
  const unfitted = cases.filter((error) => error.case === "bomex_early");
  expect(unfitted.map(({ before, after }) => after < 0.7 * before)).toEqual([true, true, true]);
});
