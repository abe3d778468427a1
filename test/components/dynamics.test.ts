import { expect, test } from "vitest";
import { largest, reader, smallest } from "../../bench/validation/sampling.js";
import { stretchedLevels } from "../../components/atmosphere/dynamics/sigma-levels.js";
import { SpectralAtmosphere } from "../../components/atmosphere/spectral-atmosphere.js";
import { createSimulation } from "../../experiments/index.js";
import { gaussianGrid } from "../../src/grids/lat-lon-grid.js";
import { largestGap } from "../support/arrays.js";
import { couple, SMALL, steps, testContext } from "../support/models.js";

function dryPlanet(options, parameters = {}) {
  const context = testContext(parameters, gaussianGrid(21));
  const base = {
    truncation: 21,
    levels: stretchedLevels(7),
    dt: 1800,
    stepsPerPhysics: 1,
    schemes: [],
    isMoist: false,
  };
  return couple(
    context,
    { atmos: new SpectralAtmosphere(context, { ...base, ...options(context.grid) }) },
    { checkConservation: true },
  );
}

test("an isothermal atmosphere at rest over mountains stays at rest", () => {
  const sim = dryPlanet((grid) => ({
    orography: grid.evaluate((y, x) => 4000 * Math.exp(-20 * ((y - 0.6) ** 2 + (x - 1.5) ** 2))),
    initialState: {
      surfacePressure: (_cell, height) => 1e5 * Math.exp((-9.81 * height) / (287 * 260)),
      air: () => ({ temperature: 260 }),
    },
  }));
  steps(sim, 240);
  expect(smallest(reader(sim, "ps")())).toBeLessThan(7e4);
  expect(largestGap(reader(sim, "ua")(), 0)).toBeLessThan(1e-8);
  expect(largestGap(reader(sim, "va")(), 0)).toBeLessThan(1e-8);
  expect(largestGap(reader(sim, "ta")(), 260)).toBeLessThan(1e-8);
});

test("solid rotation about a tilted axis is steady on a planet that does not spin", () => {
  const { sin, cos } = Math;
  const sim = dryPlanet(
    (grid) => {
      const axial = grid.evaluate((y, x) => sin(y) * cos(1) - cos(x) * cos(y) * sin(1));
      const u = grid.evaluate((y, x) => 40 * (cos(y) * cos(1) + sin(y) * cos(x) * sin(1)));
      const v = grid.evaluate((_, x) => -40 * sin(x) * sin(1));
      const surfacePressure = (cell) => 1e5 * Math.exp(-((40 * axial[cell]) ** 2) / (2 * 287 * 280));
      return { initialState: { surfacePressure, air: (cell) => ({ temperature: 280, u: u[cell], v: v[cell] }) } };
    },
    { angular_velocity_planet_rotation: 0, hyperdiffusion_timescale: 1e30 },
  );
  const before = reader(sim, "va")().slice();
  expect(largestGap(reader(steps(sim, 96), "va")(), before)).toBeLessThan(1e-7);
});

test("the Jablonowski-Williamson jets stay steady", async () => {
  const sim = await createSimulation({
    mode_name: "baroclinic_wave",
    truncation: 31,
    levels: 12,
    t_end: "9days",
    parameters: { baroclinic_wave_perturbation: 0 },
  });
  const before = reader(sim, "ua")().slice();
  await sim.run();
  expect(largest(before)).toBeGreaterThan(34);
  expect(largestGap(reader(sim, "ps")(), 1e5)).toBeLessThan(50);
  expect(largestGap(reader(sim, "ua")(), before)).toBeLessThan(0.5);
});

test("their wave deepens to the published pressure by day 9 at T42", async () => {
  const sim = await createSimulation({ mode_name: "baroclinic_wave", truncation: 42, levels: 12, t_end: "9days" });
  await sim.run();
  const lowest = smallest(reader(sim, "ps")()) / 100;
  expect(lowest).toBeGreaterThan(935);
  expect(lowest).toBeLessThan(960);
});

test("a step far too long ends in an error that says what to do", async () => {
  const config = {
    ...SMALL,
    mode_name: "baroclinic_wave",
    dt: "6hours",
    t_end: "60days",
    parameters: { courant_damping_strength: 0 },
  };
  const checked = await createSimulation(config, { warn: () => {} });
  await expect(checked.run()).rejects.toThrow(/fixer.*in the step to 1979-.*unstable.*shorten dt_atmos/);
  const sim = await createSimulation({ ...config, conservation_softfail: true }, { warn: () => {} });
  await expect(sim.run()).rejects.toThrow(
    /unstable.* at \d+\.\d[NS] \d+\.\dE, level \d, in the step to 1979-.*Shorten dt_atmos/,
  );
});

test("a violent storm dies away, though the held mixing lags it", async () => {
  const windAfter = async (parameters) => {
    const sim = await createSimulation({ t_end: "2days", energy_check: false, parameters });
    const { core } = sim.modelSims.atmos;
    const { geometry } = core;
    core.initialise((state) => {
      for (let cell = 0; cell < sim.grid.size; cell++) {
        // A cyclone in the lowest layer of the Southern Ocean, beneath an anticyclone.
        const [north, east] = [(sim.grid.latitudeOf(cell) + 58) / 7, (sim.grid.longitudeOf(cell) - 200) / 14];
        const spin = 150 * Math.exp((1 - north ** 2 - east ** 2) / 2);
        for (const [k, share] of [
          [7, 1],
          [6, -0.6],
        ]) {
          state.u[geometry.volumeIndex(k, cell)] = share * spin * north;
          state.v[geometry.volumeIndex(k, cell)] = -share * spin * east;
        }
      }
    });
    await sim.run();
    return core.tendencies.peakSpeeds[7];
  };
  // A deep boundary layer and weak diffusion, as a calibration may try.
  const prone = { richardson_critical: 1, hyperdiffusion_divergence_factor: 4 };
  expect(await windAfter({ ...prone, storm_damping_strength: 0 })).toBeGreaterThan(50);
  expect(await windAfter(prone)).toBeLessThan(35);
  expect(await windAfter({})).toBeLessThan(35);
});
