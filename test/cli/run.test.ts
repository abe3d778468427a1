import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "smol-toml";
import { describe, expect, test } from "vitest";
import { readJson, readVariable, scratch, sets, terrella } from "../support/files.js";
import { SMALL } from "../support/models.js";

const { path, file } = scratch();
const SHORT = sets({ ...SMALL, t_end: "3hours" });

describe("a run of the amip preset", () => {
  const out = path();
  const result = terrella(["run", "amip", "--out", out, ...sets({ ...SMALL, t_end: "2days" })]);

  test("shows progress on stderr, and ends with means, budgets and the folder", () => {
    expect(result.status).toBe(0);
    expect(result.stderr).toMatch(/100% +1979-01-03 +\d+ years\/day +0:00:00 left/);
    expect(result.stdout).toMatch(
      /near-surface temperature +28\d\.\d\d +K[\s\S]*energy +residual[\s\S]*water +residual/,
    );
    expect(result.stdout).toContain(`Output is in ${out}`);
  });

  test("writes the summary", () => {
    const budget = { residual: expect.closeTo(0, 8), fixer: expect.any(Number) };
    const state_hash = expect.stringMatching(/^[0-9a-f]{64}$/);
    expect(readJson(out, "summary.json")).toMatchObject({
      status: "completed",
      simulated_days: 2,
      state_hash,
      conservation: { energy: budget, water: budget },
    });
  });

  test("writes the default variables as daily means, stamped at midday", async () => {
    const names = "clt evspsbl hfls hfss hus pr prw ps psl rlds rlut rsds rsdt rsut ta tas ts ua uas va vas zg".split(
      " ",
    );
    expect(readdirSync(join(out, "atmos")).sort()).toEqual(names.map((name) => `${name}_1d_average.nc`).sort());
    const rain = join(out, "atmos", "pr_1d_average.nc");
    expect([...(await readVariable(rain, "time")).values]).toEqual([43200, 129600]);
    expect([...(await readVariable(rain, "time_bnds")).values]).toEqual([0, 86400, 86400, 172800]);
    expect(await readVariable(rain, "pr")).toMatchObject({
      shape: [2, 32, 64],
      attributes: { units: "kg m-2 s-1", cell_methods: "time: mean" },
    });
  });

  test("reruns from its own config.toml to the same state", () => {
    const again = terrella(["run", join(out, "config.toml"), "--out", path(), "--json"]);
    expect(again.stderr).not.toContain("Warning");
    expect(JSON.parse(again.stdout).state_hash).toBe(readJson(out, "summary.json").state_hash);
  });
});

test.each(["slabplanet", "slabplanet_ice", "slabplanet_aqua", "slabplanet_terra", "held_suarez", "baroclinic_wave"])(
  "the preset %s runs",
  (preset) => {
    const result = terrella(["run", preset, "--out", path(), "--json", ...SHORT]);
    expect(result.stderr).not.toContain("Warning");
    expect(JSON.parse(result.stdout)).toMatchObject({ status: "completed", simulated_days: 0.125 });
  },
);

test("coupler_toml is found beside the file that names it, and changes the run", () => {
  const config = file("dark.toml", 'coupler_toml = ["sun.toml"]');
  file("sun.toml", "[total_solar_irradiance]\nvalue = 0.0", config);
  const out = path();
  expect(JSON.parse(terrella(["run", config, "--out", out, "--json", ...SHORT]).stdout).global_means.rsdt).toBe(0);
  expect(parse(readFileSync(join(out, "parameters.toml"), "utf8")).total_solar_irradiance).toMatchObject({
    value: 0,
    used_in: ["radiation"],
  });
});

test("a run is overwritten only with --force, which leaves other files alone", () => {
  const out = path();
  const run = (...more) => terrella(["run", "held_suarez", "--out", out, ...SHORT, ...more]);
  run();
  writeFileSync(join(out, "atmos", "notes.txt"), "mine");
  const before = readFileSync(join(out, "summary.json"), "utf8");
  expect(run()).toMatchObject({ status: 2, stderr: expect.stringContaining("--force") });
  expect(readFileSync(join(out, "summary.json"), "utf8")).toBe(before);
  expect(run("--force", "--set", "output_default_diagnostics=false").status).toBe(0);
  expect(readdirSync(join(out, "atmos"))).toEqual(["notes.txt"]);
});

test("without --out, each run gets a new folder", () => {
  const cwd = dirname(path());
  for (let i = 0; i < 2; i++) terrella(["run", "held_suarez", ...SHORT], { cwd });
  expect(readdirSync(join(cwd, "output")).sort()).toEqual(["held_suarez", "held_suarez_2"]);
});

test("bad input exits with 2 and one message, and writes nothing", () => {
  const out = path();
  for (const [words, message] of [
    [["amp"], 'Did you mean "amip"?'],
    [["amip", "--set", "t_end"], "--set key=value"],
    [["amip", "--set", "parameters.slab_ocean_dept=3"], 'Did you mean "slab_ocean_depth"?'],
  ]) {
    const result = terrella(["run", ...words, "--out", out]);
    expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr.trim().split("\n")).toHaveLength(1);
  }
  expect(terrella(["run", "amip", "--nonsense"]).status).toBe(2);
  expect(existsSync(out)).toBe(false);
});

test("a run that blows up exits with 1, and its summary says why", () => {
  const out = path();
  const result = terrella([
    "run",
    "baroclinic_wave",
    "--out",
    out,
    ...sets({
      ...SMALL,
      dt: "6hours",
      t_end: "50days",
      "parameters.courant_damping_strength": 0,
      conservation_softfail: true,
    }),
  ]);
  expect(result.status).toBe(1);
  expect(result.stderr).not.toMatch(/\n\s+at /);
  expect(readJson(out, "summary.json")).toMatchObject({ status: "failed", error: expect.stringContaining("unstable") });
});
