import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { sum } from "../support/arrays.js";
import { loseInDynamics } from "../support/faults.js";
import { readJson, scratch } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";

const { path } = scratch();
async function losing(loss, config = {}) {
  const warnings = [];
  const parameters = { fixer_averaging_time: 43200, ...config.parameters };
  const sim = await createSimulation(
    { ...SMALL, mode_name: "slabplanet_aqua", t_end: "1days", ...config, parameters },
    { warn: (message) => warnings.push(message) },
  );
  loseInDynamics(sim, loss);
  return { sim, warnings };
}

test.each([
  ["heat", "warming", 6, 74, "W m-2"],
  ["vapour", "water", 0.3, 3.2, "mm/day"],
  ["pressure", "mass", 25, 400, "Pa/day"],
])(
  "%s lost in the dynamics is reported as the %s fixer, warned of, and then stops the run",
  async (kind, fixer, some, much, units) => {
    const [control, leaking] = [await losing({}), await losing({ [kind]: some })];
    await control.sim.run();
    await leaking.sim.run();
    const added = leaking.sim.fixers.sizes()[fixer] - control.sim.fixers.sizes()[fixer];
    expect(added / some).toBeCloseTo(1, 1);
    expect([control.warnings, leaking.warnings]).toEqual([
      [],
      [expect.stringContaining(`${units} (${fixer}_fixer_warning`)],
    ]);

    await expect((await losing({ [kind]: much })).sim.run()).rejects.toThrow(`${units} (${fixer}_fixer_limit`);
    expect(await (await losing({ [kind]: much }, { conservation_softfail: true })).sim.run()).toBe("completed");
  },
);

test("the warming is reported apart from the latent heat of the water fixer, which could cancel it", async () => {
  const { sim } = await losing({ heat: 2.9, vapour: -0.1 });
  await sim.run();
  expect(Math.abs(sim.conservationChecks.energy.fixer)).toBeLessThan(0.5);
  expect(sim.fixers.sizes().warming).toBeGreaterThan(2.5);
});

test("the share of steps with storm damping is counted", async () => {
  const share = async (storm_damping_wind) => {
    const parameters = { storm_damping_wind, baroclinic_wave_jet_speed: 60 };
    return steps(await createSimulation({ ...SMALL, mode_name: "baroclinic_wave", parameters }), 2).fixers.sizes()
      .storm_damping_fraction;
  };
  expect([await share(100), await share(10)]).toEqual([0, 1]);
});

test.each([
  ["slabplanet_ice", ["top_of_atmosphere", "radiation_rounding", "heat_under_ice", "q_flux"], []],
  [
    "amip",
    ["top_of_atmosphere", "radiation_rounding", "prescribed_ice", "prescribed_ocean"],
    ["prescribed_ice", "prescribed_ocean"],
  ],
])(
  "in %s, the summary and the report name each source, and they sum to the input",
  async (mode_name, energy, water) => {
    const folder = path();
    const sim = await createSimulation({
      ...SMALL,
      mode_name,
      t_end: "12hours",
      coupler_output_dir: folder,
      diagnostics: [],
    });
    await sim.run();
    const { sources, fixers } = readJson(folder, "summary.json");
    expect([Object.keys(sources.energy), Object.keys(sources.water)]).toEqual([energy, water]);
    expect(sum(Object.values(sources.energy))).toBeCloseTo(sim.conservationChecks.energy.input / sim.t, 9);
    expect(Math.abs(sources.energy.radiation_rounding)).toBeLessThan(1e-4);
    expect(Object.keys(fixers)).toEqual(["warming", "water", "mass", "storm_damping_fraction"]);
    const report = readFileSync(join(folder, "artifacts", "report.html"), "utf8");
    for (const text of ["warming", "mass fixer", "storm damping", energy[2].replaceAll("_", " ")])
      expect(report).toContain(text);
  },
);
