import { describe, expect, test } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { afterEachRow, layerMass, tamper } from "../support/faults.js";
import { SMALL, steps } from "../support/models.js";

const planet = (config = {}, options = {}) =>
  createSimulation({ mode_name: "slabplanet", t_end: "2days", ...SMALL, ...config }, options);

function expectClosed({ conservationChecks: { energy, water } }) {
  expect(Math.abs(energy.residual)).toBeLessThan(1e-6);
  expect(Math.abs(water.residual)).toBeLessThan(1e-8);
}

test.each([
  ["amip", ["atmos", "land", "ocean", "ice"]],
  ["slabplanet", ["atmos", "land", "ocean"]],
  ["slabplanet_ice", ["atmos", "land", "ocean", "ice"]],
  ["slabplanet_aqua", ["atmos", "ocean"]],
  ["slabplanet_terra", ["atmos", "land"]],
  ["held_suarez", ["atmos"]],
])("%s holds only %j, and closes its budgets with small fixers", async (mode_name, roles) => {
  const warnings = [];
  const sim = await planet({ mode_name, t_end: "15days" }, { warn: (message) => warnings.push(message) });
  await sim.run();
  const { energy, water } = sim.conservationChecks;
  expect(Object.keys(sim.modelSims)).toEqual(roles);
  expectClosed(sim);
  expect(Math.abs(energy.input) / sim.t).toBeGreaterThan(0.1);
  expect(Math.abs(energy.fixer)).toBeLessThan(1.5);
  expect(Math.abs(water.fixer)).toBeLessThan(0.05);
  expect(warnings).toEqual([]);
});

test.each([
  { evolving_ocean: false },
  { dt_cpl: "40mins" },
  { mode_name: "amip", FLOAT_TYPE: "Float64", diurnal_cycle: true },
  { mode_name: "slabplanet_ice", ocean_grid: "r72x36", land_grid: "cs12" },
  { mode_name: "slabplanet_ice", dt_cpl: "30mins", dt_ocean: "150mins", dt_seaice: "90mins" },
  { mode_name: "slabplanet_ice", dt_cpl: "1hours", dt_ocean: "30mins", dt_seaice: "20mins" },
  { ocean_grid: "r180x90", land_grid: "cs16" },
  { ocean_grid: "cs3np4", land_grid: "r30x16", dt_ocean: "3hours", dt_land: "3hours" },
  { mode_name: "amip", ocean_grid: "r72x36", land_grid: "cs12" },
  { dt_cpl: "2hours", dt_atmos: "40mins", dt_rad: "4hours" },
  { dt_cpl: "30mins", dt_land: "2hours", dt_ocean: "7hours" },
  { dt_cpl: "1hours", dt_land: "20mins", dt_ocean: "30mins" },
  { mode_name: "amip", dt_cpl: "30mins", dt_land: "1hours", dt_ocean: "150mins", dt_seaice: "90mins" },
])("the budgets close with %j, with rivers running", async (config) => {
  const sim = await planet({
    ...config,
    t_end: "3days",
    parameters: { initial_bucket_fraction: 1, initial_relative_humidity: 1 },
  });
  await sim.run();
  expect(Math.max(...sim.fields.river_inflow)).toBeGreaterThan(0);
  expectClosed(sim);
});

const LEAKS = {
  "the exchange": (sim) => tamper(sim.modelSims.atmos, "turbulent_energy_flux", 0.01),
  "a surface": (sim) => {
    const { land } = sim.modelSims;
    const share = sim.grid.mean(land.getField("area_fraction"));
    const step = land.step.bind(land);
    land.step = (t) => {
      const soil = land.state().soil_temperature_above_freezing;
      for (let cell = 0; cell < sim.grid.size; cell++) soil[cell] += (0.01 * sim.dtCpl) / (share * 2e5);
      step(t);
    };
  },
  "a physics scheme": (sim) =>
    afterEachRow(sim, (columns, at, cell) => {
      columns.temperature[at] += (0.01 * columns.dt) / (1004.5 * layerMass(columns, cell));
    }),
};

describe.each(["slabplanet", "amip"])("in %s", (mode_name) => {
  test.each(Object.keys(LEAKS))("a leak of 0.01 W/m2 in %s stops the run at once, and is measured", async (place) => {
    const sim = steps(await planet({ mode_name }), 5);
    LEAKS[place](sim);
    expect(() => sim.step()).toThrow(
      /energy budget does not close: the residual is 0\.0100 W m-2.*conservation_softfail/,
    );
  });
});

test.each(["Float32", "Float64"])(
  "in %s, radiative heating that no flux supplies stops the run",
  async (FLOAT_TYPE) => {
    const sim = steps(await planet({ rad: "allsky", FLOAT_TYPE }), 1);
    const { absorbed } = sim.modelSims.atmos.physics.schemes.at(-1).cache;
    const { geometry } = sim.modelSims.atmos.core;
    for (let cell = 0; cell < sim.grid.size; cell++) absorbed[geometry.volumeIndex(2, cell)] += 0.01;
    expect(() => sim.step()).toThrow(/energy budget does not close: the residual is 0\.0(0999|100)/);
  },
);

test("water that a scheme loses is not hidden by the fixer", async () => {
  const sim = await planet();
  afterEachRow(sim, (columns, at, cell) => {
    const lost = (1e-4 * columns.dt) / (86400 * layerMass(columns, cell));
    columns.humidity[at] -= lost;
    columns.temperature[at] += (2500800 * lost) / 1004.5;
  });
  expect(() => sim.step()).toThrow(/water budget does not close: the residual is -0\.000100 mm\/day/);
});

test("with conservation_softfail a leak warns once, and shows in the residual", async () => {
  const warnings = [];
  const sim = await planet({ conservation_softfail: true }, { warn: (message) => warnings.push(message) });
  LEAKS["the exchange"](sim);
  expect(await sim.run()).toBe("completed");
  expect(warnings).toEqual([expect.stringContaining("energy budget does not close")]);
  expect(sim.conservationChecks.energy.residual).toBeCloseTo(0.01, 7);
});

test("a NaN from a scheme stops the run in that step, naming scheme, field, place and date", async () => {
  const sim = steps(await planet(), 2);
  afterEachRow(sim, (columns, at, cell) => {
    if (cell === 64 * 20 + 16) columns.u[at] = Number.NaN;
  });
  expect(() => sim.step()).toThrow(
    "u of the atmosphere, after convection, is NaN at 24.9N 90.0E, level 3, in the step to 1979-01-01T09:00:00",
  );
});

test("a NaN in a surface's state is named", async () => {
  const sim = await planet();
  sim.modelSims.ocean.state().fresh_water[64 * 16 + 32] = Number.NaN;
  expect(() => sim.step()).toThrow("fresh_water of SlabOcean is NaN at 2.8N 180.0E");
});
