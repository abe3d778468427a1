import { cpSync, existsSync, readFileSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { SurfaceModel } from "../../components/index.js";
import { createSimulation, resumeSimulation, stateHash } from "../../experiments/index.js";
import { loadHdf5 } from "../../src/io/hdf5.js";
import { largestGap } from "../support/arrays.js";
import { readJson, readVariable, scratch, terrella } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";
import { checkpointsIn, expectSameRun } from "../support/runs.js";

const { path } = scratch();

const DIAGNOSTICS = [
  { short_name: ["tas", "ta", "ocean.surface_temperature"], period: "1days" },
  { short_name: "pr", period: "1months" },
  { short_name: "ts", period: "12hours", reduction: "max" },
  { short_name: "ps", period: "6hours", reduction: "instantaneous" },
];
const STEPS = { dt_cpl: "1hours", dt_rad: "5hours", dt_land: "2hours", dt_ocean: "7hours" };
const BASE = {
  ...SMALL,
  ...STEPS,
  mode_name: "slabplanet",
  start_date: "1980-02-27",
  t_end: "4days",
  checkpoint_dt: "1days",
  diagnostics: DIAGNOSTICS,
  report: false,
};

async function runFor(config, count, options = {}) {
  const folder = path();
  const sim = await createSimulation({ ...config, coupler_output_dir: folder }, options);
  if (count === undefined) await sim.run();
  else steps(sim, count).close();
  return folder;
}

let whole = "";
let cut = "";
beforeAll(async () => {
  whole = await runFor(BASE);
  cut = await runFor(BASE, 53);
});

function copyOf(folder) {
  const copy = path();
  cpSync(folder, copy, { recursive: true });
  return copy;
}
const newest = (folder) => join(folder, "checkpoints", checkpointsIn(folder).at(-1));

describe.each([
  ["slabplanet", BASE],
  ["slabplanet_ice", { ...BASE, mode_name: "slabplanet_ice", dt_seaice: "3hours", diurnal_cycle: true }],
  ["amip", { ...BASE, mode_name: "amip", dt_seaice: "3hours", land_grid: "cs8", ocean_grid: "r36x18" }],
])("%s", (_name, config) => {
  test("cut between radiation calls, within means and across 29 February, moved, and resumed in this process or a new one, is the unbroken run", async () => {
    const reference = await runFor(config);
    for (const count of [0, 1, 53, 72]) {
      const moved = path("moved 'here'");
      renameSync(await runFor(config, count), moved);
      expect(readJson(moved, "summary.json").status).toBe("interrupted");
      if (count === 53)
        expect(terrella(["resume", moved])).toMatchObject({
          status: 0,
          stderr: expect.not.stringContaining("Warning"),
        });
      else await (await resumeSimulation(moved, {}, { warn: expect.unreachable })).run();
      await expectSameRun(moved, reference);
    }
  });
});

test("N steps are one run", async () => {
  await expectSameRun(await runFor(BASE, 96), whole);
});

test("a finished run can be lengthened, and resuming it otherwise changes nothing", async () => {
  const folder = await runFor({ ...BASE, t_end: "30hours" }, undefined, { warn: () => {} });
  expect(terrella(["resume", folder, "--set", "t_end=4days"]).status).toBe(0);
  const summary = readJson(folder, "summary.json");
  expect(terrella(["resume", folder]).status).toBe(0);
  expect(readJson(folder, "summary.json")).toEqual(summary);
  await expectSameRun(folder, whole);
});

test("the same config with detect_restart_files carries on, and refuses another experiment", async () => {
  const again = { ...BASE, coupler_output_dir: copyOf(cut), detect_restart_files: true };
  await expect(createSimulation({ ...again, dt_rad: "1hours" })).rejects.toThrow(
    /dt_rad: .* was written with "5hours".*restart_dir/,
  );
  await expect(createSimulation({ ...again, parameters: { ocean_albedo: 0.2 } })).rejects.toThrow(
    /ocean_albedo is 0.2, but .* with 0.07/,
  );
  const sim = await createSimulation(again);
  expect(sim.t).toBe(53 * 3600);
  await sim.run();
  await expectSameRun(again.coupler_output_dir, whole);
});

test("only the newest checkpoints are kept", () => {
  expect(checkpointsIn(whole)).toEqual(
    [2, 3, 4].map((day) => `checkpoint_${String(day * 86400).padStart(12, "0")}.h5`),
  );
});

test("without the cache a checkpoint is smaller, and the restart is close and says that it is not exact", async () => {
  const folder = await runFor({ ...BASE, save_cache: false }, 53);
  expect(statSync(newest(folder)).size).toBeLessThan(0.7 * statSync(newest(cut)).size);
  const warnings = [];
  await (await resumeSimulation(folder, {}, { warn: (message) => warnings.push(message) })).run();
  expect(warnings).toEqual([expect.stringContaining("not exact")]);
  const pressure = async (run) => (await readVariable(join(run, "atmos", "ps_6h_inst.nc"), "ps")).values;
  expect(largestGap(await pressure(folder), await pressure(whole))).toBeLessThan(200);
});

describe("a branch", () => {
  test.each([
    { FLOAT_TYPE: "Float64" },
    { parameters: { isobaric_specific_heat_dry_air: 1004.501 } },
    { parameters: { isobaric_specific_heat_dry_air: 1010 } },
  ])("with %j closes its budgets", async (changes) => {
    const branch = await runFor({ ...BASE, restart_dir: whole, restart_t: "3days", ...changes }, undefined, {
      warn: () => {},
    });
    expect(Math.abs(readJson(branch, "summary.json").conservation.energy.residual)).toBeLessThan(1e-6);
  });

  test("with the same settings reaches the same state, and its output starts where it does", async () => {
    const branch = await runFor({ ...BASE, restart_dir: cut });
    expect(readJson(branch, "summary.json").state_hash).toBe(readJson(whole, "summary.json").state_hash);
    expect(
      [...(await readVariable(join(branch, "atmos", "tas_1d_average.nc"), "time_bnds")).values].map((t) => t / 3600),
    ).toEqual([53, 72, 72, 96]);
  });

  test.each(["ocean_albedo", "land_albedo", "grey_atmosphere_albedo"])(
    "takes up a new %s, closes its budgets, and reruns without its parent",
    async (name) => {
      const parent = copyOf(whole);
      const branch = await runFor(
        { ...BASE, restart_dir: parent, restart_t: "3days", parameters: { [name]: 0.5 } },
        undefined,
        { warn: () => {} },
      );
      rmSync(parent, { recursive: true });
      const summary = readJson(branch, "summary.json");
      expect(summary.global_means.rsut).toBeGreaterThan(readJson(whole, "summary.json").global_means.rsut + 5);
      expect(Math.abs(summary.conservation.energy.residual)).toBeLessThan(1e-6);
      const again = await createSimulation(join(branch, "config.toml"), { warn: () => {} });
      await again.run();
      expect(stateHash(again)).toBe(summary.state_hash);
    },
  );

  test.each([
    [{ truncation: 31 }, /truncation: .* was written with 21/],
    [{ levels: 6 }, /levels: .* was written with 5/],
    [{ calendar: "noleap" }, /calendar: .* was written with "standard"/],
    [{ mode_name: "slabplanet_aqua" }, /mode_name: /],
    [{ evolving_ocean: false }, /ocean=SlabOcean, and this run has .*ocean=PrescribedOcean/],
    [{ restart_t: 3600 }, /no checkpoint at 1hours. Set restart_t to one of 53hours, 2days, 1days/],
    [{ t_end: "2days" }, /t_end: .* already at 53hours/],
    [{ dt_ocean: "1hours" }, /does not fit this run's steps for SlabOcean/],
    [{ restart_dir: "nowhere" }, /restart_dir: .*nowhere does not exist/],
    [{ restart_dir: "config" }, /restart_dir: .* holds no checkpoint/],
  ])("with %j is refused", async (change, message) => {
    await expect(createSimulation({ ...BASE, restart_dir: cut, ...change }, { warn: () => {} })).rejects.toThrow(
      message,
    );
  });
});

describe("a damaged newest checkpoint", () => {
  const flip = (share) => (file) => {
    const bytes = readFileSync(file);
    for (let i = 0; i < 3000; i++) bytes[Math.floor(share * bytes.length) + i] ^= 0x55;
    writeFileSync(file, bytes);
  };
  test.each([
    ["empty", (file) => truncateSync(file, 0)],
    ["cut short", (file) => truncateSync(file, 900_000)],
    ["garbled in its header", flip(0.0001)],
    ["garbled in its data", flip(0.5)],
  ])("that is %s gives way to the one before, with a warning", async (_how, damage) => {
    const folder = copyOf(cut);
    damage(newest(folder));
    const result = terrella(["resume", folder]);
    expect(result).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^Warning: .*190800.h5 is damaged.* Falling back to .*172800.h5/),
    });
    await expectSameRun(folder, whole);
  });
});

test.each([
  [
    "every checkpoint is damaged",
    (folder) => checkpointsIn(folder).map((name) => truncateSync(join(folder, "checkpoints", name), 100)),
    /No whole checkpoint is left/,
  ],
  [
    "the checkpoints are gone",
    (folder) => rmSync(join(folder, "checkpoints"), { recursive: true }),
    /not a run's folder/,
  ],
  [
    "finished output is gone",
    (folder) => rmSync(join(folder, "atmos", "ta_1d_average.nc")),
    /ta_1d_average.nc holds 0 of the 2 records/,
  ],
  [
    "the grid was edited",
    (folder) =>
      writeFileSync(
        join(folder, "config.toml"),
        readFileSync(join(folder, "config.toml"), "utf8").replace("levels = 5", "levels = 6"),
      ),
    /levels: .* was written with 5/,
  ],
  [
    "the format is newer",
    async (folder) =>
      (await loadHdf5()).use(newest(folder), "a", (file) => {
        file.delete_attribute("format_version");
        file.create_attribute("format_version", Int32Array.of(99));
      }),
    /format 99.*Upgrade/,
  ],
])("when %s, resume is an error and not a cold start", async (_when, spoil, message) => {
  const folder = copyOf(cut);
  await spoil(folder);
  expect(terrella(["resume", folder])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readJson(folder, "summary.json").status).toBe("interrupted");
});

test("resume refuses a change that would make it another experiment", () => {
  expect(terrella(["resume", cut, "--set", "levels=6"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("restart_dir"),
  });
});

test("a user's component and callback are carried through a checkpoint, even if it names no state", async () => {
  class Warming extends SurfaceModel {
    advance() {
      this.getField("surface_temperature")[7] += 0.1;
    }
  }
  const provides = {
    area_fraction: 1,
    surface_temperature: 280,
    surface_albedo: 0.1,
    roughness_momentum: 1e-3,
    roughness_buoyancy: 1e-3,
  };
  const components = { ocean: (context) => new Warming(context, { name: "Warming", provides }) };
  const coupler_output_dir = path();
  const sim = await createSimulation(
    { ...SMALL, mode_name: "slabplanet_aqua", t_end: "1days", checkpoint_dt: "3hours", coupler_output_dir },
    { components },
  );
  sim.addCallback("cool", {
    schedule: "3hours",
    run: () => sim.modelSims.ocean.getField("surface_temperature").fill(275, 0, 7),
  });
  steps(sim, 2).close();
  const resumed = await resumeSimulation(coupler_output_dir, {}, { components });
  expect([...resumed.modelSims.ocean.getField("surface_temperature").subarray(6, 9)]).toEqual([
    275,
    expect.closeTo(280.2, 10),
    280,
  ]);
  resumed.close();
  for (const words of [
    ["resume", coupler_output_dir],
    ["run", join(coupler_output_dir, "config.toml"), "--out", path()],
  ])
    expect(terrella(words)).toMatchObject({ status: 2, stderr: expect.stringContaining("its own components.ocean") });
});

test.each([1, 2])("a run saved in checkpoint format %i resumes", async (version) => {
  const folder = copyOf(`test/fixtures/format-${version}`);
  const result = terrella(["resume", folder, "--json", "--set", "t_end=1days"]);
  expect(result.status).toBe(0);
  // What the run gave unbroken, in the version that wrote the fixture.
  const expected = readJson(folder, "expected.json");
  const summary = JSON.parse(result.stdout);
  for (const [name, mean] of Object.entries(expected.global_means))
    expect(summary.global_means[name] / mean).toBeCloseTo(1, 2);
  expect(Math.abs(summary.conservation.energy.residual)).toBeLessThan(1e-6);
  expect([...(await readVariable(join(folder, "atmos", "tas_1d_average.nc"), "time_bnds")).values]).toEqual([0, 86400]);
  expect(existsSync(join(folder, "coupler", "budget_1d_inst.nc"))).toBe(true);
});
