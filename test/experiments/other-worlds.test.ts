import { describe, expect, test } from "vitest";
import { bandRadiation } from "../../components/atmosphere/physics/radiation/band-radiation.js";
import { solarDay } from "../../components/atmosphere/physics/radiation/insolation.js";
import { createSimulation, createTomlDict, InputError, stateHash } from "../../experiments/index.js";
import { largestGap } from "../support/arrays.js";
import { apply, columnBench, lapsing } from "../support/columns.js";
import { scratch } from "../support/files.js";
import { SMALL, steps } from "../support/models.js";
import { mapFile } from "../support/netcdf.js";

const { path, file } = scratch();
const OMEGA = 7.2921159e-5;
const ORBITAL = (2 * Math.PI) / (365.2422 * 86400);
const AQUA = { ...SMALL, mode_name: "slabplanet_aqua" };

async function planet(config) {
  const warnings = [];
  return Object.assign(await createSimulation(config, { warn: (message) => warnings.push(message) }), { warnings });
}

describe("the sun", () => {
  test("circles in 86,400 s on the Earth, and otherwise as the rotation says or the user sets", () => {
    const day = (overrideFile) => solarDay(createTomlDict({ overrideFile }));
    expect(day({})).toBe(86400);
    // A year has one solar day fewer than it has rotations, and one more where they are retrograde.
    expect((365.2422 * 86400) / day({ Omega: 10 * ORBITAL })).toBeCloseTo(9, 5);
    expect((365.2422 * 86400) / day({ Omega: -10 * ORBITAL })).toBeCloseTo(-11, 5);
    expect(day({ Omega: OMEGA / 2, solar_day: 86400 })).toBe(86400);
  });

  test.each([
    [{}, 180 - 67.5],
    [{ Omega: (OMEGA + ORBITAL) / 2 }, 180 - 33.75],
    [{ solar_day: -86400 }, 180 + 67.5],
    [{ Omega: ORBITAL }, 180],
  ])("with %j stands over %d E from 3 to 6 hours after midnight", async (parameters, longitude) => {
    const sim = steps(await planet({ ...AQUA, diurnal_cycle: true, dt_cpl: "3hours", parameters }), 2);
    const sunlight = sim.readVariable("rsdt");
    const moment = (turn) =>
      sim.grid.mean(sunlight.map((flux, cell) => flux * turn((sim.grid.longitudeOf(cell) * Math.PI) / 180)));
    expect(((Math.atan2(moment(Math.sin), moment(Math.cos)) * 180) / Math.PI + 360) % 360).toBeCloseTo(longitude, 1);
    expect([sim.grid.mean(sunlight), sim.warnings]).toEqual([expect.closeTo(352, -0.3), []]);
  });

  test("is warned of when its daily mean no longer suits", async () => {
    expect((await planet({ ...AQUA, parameters: { Omega: OMEGA / 10 } })).warnings).toEqual([
      expect.stringMatching(/solar day is 10.3 Earth days long.*diurnal_cycle/),
    ]);
  });

  test.each([false, true])(
    "lights the sea at this step's zenith angle, from the first on (diurnal_cycle = %s)",
    async (diurnal_cycle) => {
      const sim = await planet({ ...AQUA, rad: "clearsky", diurnal_cycle });
      for (let step = 0; step < 2; step++) {
        sim.step();
        const { cosZenith } = sim.modelSims.atmos.physics.schemes.at(-1).cache;
        const briegleb = cosZenith.map((cosine) => {
          const mu = Math.max(cosine, 0.01);
          return 0.026 / (mu ** 1.7 + 0.065) + 0.15 * (mu - 0.1) * (mu - 0.5) * (mu - 1);
        });
        expect(largestGap(sim.fields.surface_direct_albedo, briegleb)).toBeLessThan(0.02);
      }
    },
  );
});

describe("band radiation in dry air", () => {
  function fluxes(parameters, pressure = 1e5) {
    const bench = columnBench(8, { parameters });
    bench.set(lapsing(288, 6.5), { pressure });
    apply(bench.scheme(bandRadiation));
    const { toa_shortwave_up, shortwave_down, toa_longwave_up } = bench.columns.fluxes;
    return { shortwave: [toa_shortwave_up[0], shortwave_down[0]], outgoing: toa_longwave_up[0] };
  }

  test("scatters and absorbs sunlight by the mass of air, and longwave by the mass times the pressure", () => {
    const earth = fluxes({});
    expect(largestGap(fluxes({ grav: 19.62 }, 2e5).shortwave, earth.shortwave)).toBeLessThan(1e-9);
    expect(fluxes({ grav: 19.62 }).shortwave[0]).toBeLessThan(0.6 * earth.shortwave[0]);
    expect(fluxes({ grav: 39.24 }, 2e5).outgoing).toBeCloseTo(earth.outgoing, 9);
    expect(fluxes({ grav: 19.62 }).outgoing).toBeGreaterThan(earth.outgoing + 1);
  });

  test("does not depend on the reference pressure of potential temperature", () =>
    expect(fluxes({ potential_temperature_reference_pressure: 2e5 })).toEqual(fluxes({})));
});

test("the default step shortens on a small or fast planet, which then stays calm", async () => {
  const worlds = [{ planet_radius: 6.37e6 }, { planet_radius: 3e6 }, { Omega: 2 * OMEGA }, { Omega: -3 * OMEGA }];
  const sims = [];
  for (const parameters of worlds) sims.push(await planet({ ...AQUA, truncation: 31, t_end: "1days", parameters }));
  expect(sims.map(({ modelSims }) => modelSims.atmos.dt)).toEqual([2700, 900, 1350, 900]);
  await sims[3].run();
  expect([largestGap(sims[3].readVariable("ua"), 0) < 40, sims[3].warnings]).toEqual([true, []]);
});

test.each(["slabplanet_aqua", "held_suarez"])(
  "%s warns when its profiles' p0 is far from the surface pressure",
  async (mode_name) => {
    const warningsWith = async (more) =>
      (await planet({ ...SMALL, mode_name, parameters: { MSLP: 202650, ...more } })).warnings;
    expect(await warningsWith({})).toEqual([expect.stringMatching(/set potential_temperature_reference_pressure/)]);
    expect(await warningsWith({ potential_temperature_reference_pressure: 2e5 })).toEqual([]);
  },
);

describe("a branch", async () => {
  const base = { ...SMALL, levels: 8, mode_name: "slabplanet", diagnostics: [], report: false };
  const parent = await planet({ ...base, seed: 5, t_end: "2days", coupler_output_dir: path() });
  await parent.run();
  const branch = (changes) => planet({ ...base, t_end: "3days", restart_dir: parent.dirPaths.root, ...changes });
  const flat = file("flat.nc", mapFile({ orography: () => 0 }, { units: "m" }));

  test.each([{ orography_file: flat }, { parameters: { grav: 12 } }, { parameters: { orography_filter_fraction: 1 } }])(
    "with %j starts in hydrostatic balance with its ground, and needs no larger fixers",
    async (changes) => {
      const sim = await branch(changes);
      const gap = sim
        .readVariable("psl")
        .map((pressure, cell) => Math.abs(pressure - parent.readVariable("psl")[cell]));
      expect(largestGap(sim.readVariable("ps"), parent.readVariable("ps"))).toBeGreaterThan(3000);
      expect(sim.grid.mean(gap)).toBeLessThan(100);
      await sim.run();
      expect(Math.abs(sim.fixers.sizes().warming)).toBeLessThan(1.5);
      expect(Math.abs(sim.conservationChecks.energy.residual)).toBeLessThan(1e-6);
      expect(sim.warnings).toEqual([]);
    },
  );

  test("on a larger planet keeps its winds", async () => {
    const sim = await branch({ parameters: { planet_radius: 12e6 } });
    expect(largestGap(sim.readVariable("ua"), parent.readVariable("ua"))).toBeLessThan(0.01);
  });

  test.each([
    ["land_fraction_file", file("land.nc", mapFile({ land_fraction: (latitude) => Number(latitude > 30) }))],
    ["land_fraction_threshold", 0.5],
  ])("with another coastline, by %s, is refused before its first step", async (key, value) => {
    const attempt = branch({ [key]: value });
    await expect(attempt).rejects.toThrow(new RegExp(`${key}: .* was written with another coastline`));
    await expect(attempt).rejects.toBeInstanceOf(InputError);
  });

  test("is perturbed by a seed that is not its parent's, the same way each time", async () => {
    const sims = [await branch({}), await branch({ seed: 2 }), await branch({ seed: 2 }), await branch({ seed: 3 })];
    const [same, second, again, third] = sims.map(stateHash);
    expect([same, again, third === second]).toEqual([stateHash(parent), second, false]);
    const gap = largestGap(sims[1].readVariable("ta"), sims[3].readVariable("ta"));
    expect([gap > 0.01, gap < 0.5]).toEqual([true, true]);
  });

  test("is told that a parameter of the initial state does nothing", async () => {
    expect((await branch({ parameters: { MSLP: 9e4 } })).warnings).toEqual([
      expect.stringMatching(/mean_sea_level_pressure sets only the initial state/),
    ]);
  });
});
