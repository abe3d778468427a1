import { describe, expect, test } from "vitest";
import { defineScheme } from "../../components/index.js";
import { createSimulation, InputError, openNetcdf, resumeSimulation, stateHash } from "../../experiments/index.js";
import { largestGap } from "../support/arrays.js";
import { scratch } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";

const { path } = scratch();
const PLANET = { ...SMALL, mode_name: "slabplanet_aqua", report: false };

describe("a declared scheme", () => {
  /** Heats by an amount that depends on its whole past, so that a lost state changes the run. */
  const heater = defineScheme({
    parameters: { heater_power: "power" },
    diagnostics: { calls: { units: "1" }, warming: { units: "K", longName: "Warming", hasLevels: true } },
    state: { count: { initial: 10 }, total: { hasLevels: true } },
    apply({ temperature, mass, latitude, dt, fluxes, parameters, diagnostics, state }) {
      diagnostics.calls += ++state.count;
      for (let k = 0; k < mass.length; k++) {
        state.total[k] += k + latitude;
        diagnostics.warming[k] += state.total[k];
        const power = parameters.power * state.total[k];
        temperature[k] += (power * dt) / (1004.5 * mass[k]);
        fluxes.external_heating += power;
      }
    },
  });
  const config = {
    ...PLANET,
    parameters: { heater_power: 0.5 },
    diagnostics: [{ short_name: ["calls", "warming"], period: "6hours", vertical: "model" }],
  };
  const options = { schemes: { heater } };
  const run = async (changes) => {
    const sim = await createSimulation({ ...config, coupler_output_dir: path(), ...changes }, options);
    await sim.run();
    return sim;
  };

  test("reads its parameter, keeps its state column by column, and writes its diagnostics", async () => {
    const sim = await run({ t_end: "6hours" });
    const expected = [0, 1, 2, 3, 4].flatMap((k) => [...sim.grid.evaluate((latitude) => 2 * (k + latitude))]);
    expect(largestGap(sim.readVariable("warming"), expected)).toBeLessThan(1e-12);
    expect(sim.parameters.usedEntries().heater_power.used_in).toEqual(["heater"]);
    const file = await openNetcdf(`${sim.dirPaths.atmos}/calls_6h_average.nc`);
    expect(largestGap(file.variable("calls").read(), 11.5)).toBe(0);
    file.close();
  });

  test.each([true, false])("keeps its state through a restart, with save_cache = %s", async (save_cache) => {
    const first = await run({ t_end: "9hours", save_cache });
    const resumed = await resumeSimulation(first.dirPaths.root, { t_end: "12hours" }, { ...options, warn: () => {} });
    await resumed.run();
    expect(largestGap(resumed.readVariable("calls"), 14)).toBe(0);
    if (save_cache) expect(stateHash(resumed)).toBe(stateHash(await run({ t_end: "12hours" })));
  });

  test("starts from its initial state in a branch from a run without it", async () => {
    const parent = await createSimulation({ ...PLANET, t_end: "6hours", diagnostics: [], coupler_output_dir: path() });
    await parent.run();
    const branch = await run({ restart_dir: parent.dirPaths.root, t_end: "12hours" });
    expect(largestGap(branch.readVariable("calls"), 12)).toBe(0);
  });
});

describe("a scheme that replaces convection", () => {
  const rainOut =
    (top) =>
    ({ humidity, temperature, mass, dt, fluxes, convection }) => {
      const removed = 0.02 * humidity[4];
      humidity[4] -= removed;
      temperature[4] += (2500800 * removed) / 1004.5;
      fluxes.liquid_precipitation = (removed * mass[4]) / dt;
      if (top === undefined) return;
      convection.rain = fluxes.liquid_precipitation;
      convection.top = top;
    };
  async function run(top, parameters = {}) {
    const warnings = [];
    const seen = [];
    const config = { ...PLANET, rad: "allsky", dt_rad: "3hours", parameters };
    const schemes = {
      convection: rainOut(top),
      onlooker: ({ convection }) => {
        seen[0] = { ...convection };
      },
    };
    const sim = steps(await createSimulation(config, { schemes, warn: (text) => warnings.push(text) }), 2);
    return { sim, warnings, seen: seen[0], cloud: sim.grid.mean(sim.readVariable("clt")) };
  }

  test("makes convective cloud and cumulus friction up to the top that it sets", async () => {
    const [plain, shallow, deep, frictionless] = [
      await run(),
      await run(3),
      await run(1),
      await run(1, { convective_momentum_transport: 0 }),
    ];
    expect(shallow.cloud).toBeGreaterThan(plain.cloud + 0.1);
    expect(deep.cloud).toBeGreaterThan(shallow.cloud + 1);
    expect(largestGap(deep.sim.readVariable("ua"), frictionless.sim.readVariable("ua"))).toBeGreaterThan(1e-3);
    expect(deep.sim.grid.mean(deep.sim.readVariable("prc"))).toBeGreaterThan(1e-6);
    expect([deep.seen.top, deep.seen.rain > 0, deep.warnings]).toEqual([1, true, []]);
    expect(plain.warnings).toEqual([expect.stringMatching(/no convective cloud and no cumulus friction/)]);
  });
});

test("cumulus friction follows a user's convection whatever the key convection says", async () => {
  const names = async (schemes) =>
    (await createSimulation(PLANET, { schemes })).modelSims.atmos.physics.schemes.map(({ name }) => name);
  expect(await names({})).not.toContain("cumulus_friction");
  expect(await names({ convection: () => {} })).toContain("cumulus_friction");
});

test("a plain function can copy its column, and is warned of slips that would pass unseen", async () => {
  const warnings = [];
  const schemes = {
    convecton: (column) => structuredClone(column.time === 0 && column.longitude === 0 && column),
    later: async () => {},
    heater: ({ fluxes }) => {
      fluxes.external_heat = 5;
    },
  };
  steps(await createSimulation(PLANET, { schemes, warn: (text) => warnings.push(text) }), 1);
  expect(warnings).toEqual(
    [/Did you mean "convection"/, /later is async/, /Did you mean "external_heating"/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  );
});

const apply = () => {};
test.each([
  [[apply], /give them by name/],
  [{ mine: { apply, state: { count: { inital: 5 } } } }, /Did you mean "initial"/],
  [{ mine: { apply, parameters: { grav: "x", Omega: "x" } } }, /two are named "x"/],
  [{ mine: { state: { count: {} }, apply: ({ state }) => state.cuont } }, /Did you mean "count"/],
  [{ convection: ({ convection }) => Object.assign(convection, { rain: 1e-4, top: 1 }) }, /but only 0 falls/],
  [{ mine: { parameters: { grav: "g" }, apply: ({ parameters }) => parameters.grav } }, /parameters has no "grav"/],
  [{ mine: 3 }, /schemes: mine: it is not a function/],
  [{ mine: { apply, diagnostic: {} } }, /"diagnostic".*Did you mean "diagnostics"/],
  [{ mine: { apply, parameters: { my_rate: "rate" } } }, /mine: there is no parameter "my_rate"/],
  [{ mine: { apply, parameters: { my_rate: 3 } } }, /give its value under parameters/],
  [{ mine: { apply, diagnostics: { cape: {} } } }, /"cape" is not a valid declaration.*units/],
  [{ mine: { apply, state: { count: 0 } } }, /"count" is not a valid declaration.*initial/],
  [{ mine: { apply, diagnostics: { pr: { units: "1" } } } }, /mine: diagnostics: "pr" is taken/],
  [{ mine: { apply, diagnostics: { ta: { units: "1" } } } }, /"ta" is taken/],
  [
    {
      mine: {
        state: { count: {} },
        apply: ({ state }) => {
          state.cuont = 1;
        },
      },
    },
    /Did you mean "count"/,
  ],
  [
    {
      mine: {
        state: { count: {} },
        apply: ({ state }) => {
          state.count = [1];
        },
      },
    },
    /count must be a number/,
  ],
  [
    {
      mine: ({ convection }) => {
        convection.rain = 1;
      },
    },
    /Only a scheme named convection/,
  ],
  [
    {
      convection: ({ convection }) => {
        convection.top = 25000;
      },
    },
    /Give a level's index/,
  ],
])("a wrong declaration or use is refused (%#)", async (schemes, message) => {
  const attempt = createSimulation(PLANET, { schemes }).then((sim) => sim.step());
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toBeInstanceOf(InputError);
});
