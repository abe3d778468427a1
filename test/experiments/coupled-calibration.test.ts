import { join } from "node:path";
import { expect, test } from "vitest";
import { calibrate } from "../../experiments/calibration/index.js";
import { createSimulation } from "../../experiments/index.js";
import { replaceFile } from "../../src/io/atomic-file.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { defineNetcdf } from "../../src/io/netcdf/writer.js";
import { largestGap } from "../support/arrays.js";
import { readJson, scratch } from "../support/files.js";
import { SMALL } from "../support/models.js";

const { path } = scratch();
const parameters = { ocean_albedo: { prior: "constrained_gaussian(ocean_albedo, 0.2, 0.08, 0.02, 0.6)" } };
const config = (observations, model = {}, method = {}) => ({
  model: { run: "slabplanet", set: { ...SMALL, t_end: "2days" }, ...model },
  parameters,
  observations,
  method: { process: "unscented", iterations: 1, ...method },
  backend: { workers: 1 },
});

test("members branch from a checkpoint, and recover the parameter of a reference run", async () => {
  const [parent, reference, out] = [path(), path(), path()];
  const base = { ...SMALL, mode_name: "slabplanet", report: false };
  await (await createSimulation({ ...base, t_end: "1days", coupler_output_dir: parent })).run();
  await (
    await createSimulation({
      ...base,
      t_end: "3days",
      restart_dir: parent,
      coupler_output_dir: reference,
      parameters: { ocean_albedo: 0.12 },
    })
  ).run();
  const fields = [
    { variable: "rsut", mean: "zonal", spacing: 45, sd: 0.1 },
    { variable: "ta", level: 500, region: [-30, 30, 340, 40], surface: "sea", sd: 0.1 },
    { variable: "pr", sd: 0.1 },
  ];
  const result = await calibrate(
    config(
      { run: reference, spinup: "2days", fields },
      { set: { ...SMALL, t_end: "3days" }, start_from: parent, spinup: "1days" },
      { iterations: 4 },
    ),
    { out },
  );
  expect(result.calibrated.ocean_albedo).toBeCloseTo(0.12, 2);
  expect(result.misfit.at(-1)).toBeLessThan(6);
  expect(readJson(out, "calibration.json").observations.ids.slice(3)).toEqual([
    ["rsut", "mean", 67.5],
    ["ta_500hPa_sea", "mean"],
    ["pr", "mean"],
  ]);
  const rerun = await createSimulation({ ...base, coupler_toml: join(out, "calibrated.toml") });
  expect(rerun.parameters.get("ocean_albedo")).toBe(result.calibrated.ocean_albedo);
});

test("a file's units and gaps are honoured, and its years give the noise", async () => {
  const [file, out, hdf5] = [path("obs.nc"), path(), await loadHdf5()];
  const latitudes = Float64Array.from({ length: 18 }, (_, row) => 10 * row - 85);
  // Januaries of 10, 12 and 17 C, south of 60S alone.
  const air = Float64Array.from({ length: 36 * 18 * 4 }, (_, at) =>
    Math.floor(at / 4) % 18 >= 3 ? Number.NaN : Math.floor(at / 72) % 12 > 0 ? -50 : [10, 12, 17][Math.floor(at / 864)],
  );
  replaceFile(file, (partial) =>
    hdf5.use(partial, "w", (opened) =>
      defineNetcdf(opened, {
        attributes: {},
        dimensions: { time: 36, lat: 18, lon: 4 },
        variables: [
          {
            name: "time",
            dimensions: ["time"],
            data: Float64Array.from({ length: 36 }, (_, month) => 30 * month + 15),
            attributes: { units: "days since 2000-01-01", calendar: "360_day" },
          },
          { name: "lat", dimensions: ["lat"], data: latitudes, attributes: { units: "degrees_north" } },
          {
            name: "lon",
            dimensions: ["lon"],
            data: Float64Array.of(45, 135, 225, 315),
            attributes: { units: "degrees_east" },
          },
          { name: "t2m", dimensions: ["time", "lat", "lon"], data: air, attributes: { units: "degC" } },
        ],
      }),
    ),
  );
  await calibrate(
    config({
      fields: [
        { variable: "tas", file },
        { variable: "tas", name: "south", region: [-90, -61], value: 250, sd: 2 },
      ],
    }),
    { out },
  );
  const { values, variances } = readJson(out, "calibration.json").observations;
  expect(largestGap(values, [286.15, 250])).toBeLessThan(1e-9);
  expect(largestGap(variances, [13 * (365.25 / 12 / 2 + 1 / 3), 4])).toBeLessThan(1e-9);
  const [masked, south] = readJson(out, "iteration_000", "member_001", "result.json").outputs;
  expect(south).toBeLessThan(270);
  expect(Math.abs(masked - south)).toBeLessThan(2);
});

test("the model can make its own data, with the noise of its weather", async () => {
  const out = path();
  await calibrate(config({ truth: { ocean_albedo: 0.1 }, realisations: 3, fields: [{ variable: "hfls" }] }), { out });
  const made = [1, 2, 3].map((member) => readJson(out, "truth", `member_00${member}`, "result.json").outputs[0]);
  expect(new Set(made).size).toBe(3);
  expect(readJson(out, "calibration.json").observations.values[0]).toBeCloseTo((made[0] + made[1] + made[2]) / 3, 9);
});

const given = { variable: "tas", value: 288, sd: 1 };
test.each([
  [{ fields: [{ ...given, variable: "tass" }] }, {}, /fields\[1\]: .*Did you mean "tas"/],
  [{ fields: [{ ...given, variable: "ta" }] }, {}, /ta has levels/],
  [{ fields: [{ ...given, seasons: "JJA" }] }, {}, /no whole JJA/],
  [{ fields: [{ ...given, region: [30, -30] }] }, {}, /south first/],
  [{ fields: [given, given] }, {}, /Two data have the id/],
  [{ fields: [{ variable: "tas" }] }, {}, /it has no data/],
  [{ fields: [{ variable: "tas", file: "data/coads.nc" }] }, {}, /Give sd/],
  [{ fields: [given] }, { spinup: "2days" }, /model.spinup/],
  [{ fields: [given] }, { run: "slabplanet_terra" }, /parameters.ocean_albedo: nothing in the run reads it/],
])("%j with %j is refused", async (observations, model, message) => {
  await expect(calibrate(config(observations, model))).rejects.toThrow(message);
});
