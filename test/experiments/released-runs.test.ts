import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createSimulation, resumeSimulation } from "../../experiments/index.js";
import { largestGap } from "../support/arrays.js";
import { readJson, readVariable, scratch } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";
import { mapFile } from "../support/netcdf.js";

const { path, file } = scratch();
const OWN_COAST = (folder) => ({
  ...SMALL,
  t_end: "6hours",
  land_fraction_file: join(folder, "inputs", "land_fraction.nc"),
  save_cache: false,
  report: false,
  use_coupler_diagnostics: false,
  diagnostics: [],
});
function copyOf(fixture) {
  const folder = path();
  cpSync(join("test", "fixtures", fixture), folder, { recursive: true });
  return folder;
}

test("a checkpoint of format 1 keeps its held radiation, and its fixers are counted from there", async () => {
  const warnings = [];
  const changes = { t_end: "1days", strict_params: true };
  const sim = await resumeSimulation(copyOf("format-1"), changes, { warn: (text) => warnings.push(text) });
  expect(warnings).toEqual([]);
  const { cache } = sim.modelSims.atmos.physics.schemes.at(-1);
  const held = cache.outgoing.slice();
  expect([cache.heldInterval[0], sim.grid.mean(cache.skyReflection) > 20]).toEqual([1, true]);
  sim.step();
  expect(largestGap(cache.outgoing, held)).toBe(0);
  expect(Math.abs(sim.conservationChecks.energy.residual)).toBeLessThan(1e-6);
  expect(Math.abs(sim.fixers.sizes().warming)).toBeLessThan(10);
  sim.close();
});

test.each([
  [
    { orography_file: file("flat.nc", mapFile({ orography: () => 0 }, { units: "m" })) },
    /other terrain.*resume that run/,
  ],
  [
    { orography_file: file("low.nc", mapFile({ orography: () => 0 }, { units: "m" })), parameters: { grav: 9.8 } },
    /other terrain/,
  ],
  [{ land_fraction_threshold: 0.5 }, /another coastline/],
])("a branch from format 1 with %j is refused", async (changes, message) => {
  await expect(createSimulation({ ...SMALL, restart_dir: "test/fixtures/format-1", ...changes })).rejects.toThrow(
    message,
  );
});

test.each([{}, { seed: 2, FLOAT_TYPE: "Float64" }, { parameters: { grav: 11 } }])(
  "one with %j runs, with no more warming than a run that is six hours old needs",
  async (changes) => {
    const sim = steps(await createSimulation({ ...SMALL, restart_dir: "test/fixtures/format-1", ...changes }), 2);
    expect(Math.abs(sim.fixers.sizes().warming)).toBeLessThan(10);
  },
);

test("any seed can branch from format 1", async () => {
  for (let seed = 2; seed < 8; seed++)
    expect((await createSimulation({ ...SMALL, restart_dir: "test/fixtures/format-1", seed })).t).toBe(21600);
});

test.each([
  ["is resumed", (folder, options) => resumeSimulation(folder, { t_end: "6hours" }, options)],
  [
    "is requeued",
    (folder, options) =>
      createSimulation({ ...OWN_COAST(folder), coupler_output_dir: folder, detect_restart_files: true }, options),
  ],
  ["is branched from", (folder, options) => createSimulation({ ...OWN_COAST(folder), restart_dir: folder }, options)],
])(
  "a run from before the maps were fitted to its coastline keeps its terrain when it %s, and says so",
  async (_how, open) => {
    const warnings = [];
    const sim = await open(copyOf("format-1-coastline"), { warn: (text) => warnings.push(text) });
    await sim.run();
    expect(warnings[0]).toMatch(/fit_bundled_maps = false/);
    expect(Math.abs(sim.fixers.sizes().warming)).toBeLessThan(10);
  },
);

test("a run that began when hfds included the flux into ice keeps that meaning, however often it is resumed", async () => {
  const folder = copyOf("format-1-hfds");
  for (const t_end of ["6hours", "12hours"]) {
    const sim = await resumeSimulation(folder, { t_end }, { warn: () => {} });
    await sim.run();
    const written = (await readVariable(join(folder, "ocean", "hfds_6h_inst.nc"), "hfds")).values.slice(-sim.grid.size);
    const gapFrom = (name) =>
      largestGap(
        sim
          .readVariable(name)
          .map((flux, cell) => flux - written[cell])
          .filter(Number.isFinite),
        0,
      );
    expect([gapFrom("hfdsi") < 1e-3, gapFrom("hfds") > 10]).toEqual([true, true]);
  }
  expect(readJson(folder, "summary.json").status).toBe("completed");
});
