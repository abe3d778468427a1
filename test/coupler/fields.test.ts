import { describe, expect, test } from "vitest";
import { createSimulation } from "../../experiments/index.js";
import { Component } from "../../src/coupler/component.js";
import { AIR_FLUXES, AIR_STATE, FIELD_DEFINITIONS, PER_CELL_FIELDS } from "../../src/coupler/fields.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import { SURFACE_PROPERTIES } from "../../src/coupler/surface-tile.js";
import { largestGap } from "../support/arrays.js";
import { couple, SMALL, steps, testContext } from "../support/models.js";

const NAMES = Object.keys(FIELD_DEFINITIONS);
const AIR = {
  air_temperature: 275,
  air_humidity: 0.002,
  air_density: 1.25,
  u_int: 6,
  v_int: -2,
  height_int: 80,
  height_sfc: 30,
  surface_pressure: 99000,
  air_response_mass: 900,
  cos_zenith: 0.4,
  co2: 420,
  liquid_precipitation: 2e-5,
  snow_precipitation: 1e-5,
  shortwave_down: 150,
  shortwave_direct: 60,
  longwave_down: 280,
  radiative_energy_flux_toa: 7,
};
const SURFACE = { surface_albedo: 0.2, roughness_momentum: 1e-3, roughness_buoyancy: 1e-4 };
const PROVIDED = {
  land: {
    ...SURFACE,
    area_fraction: 0.25,
    surface_temperature: 283,
    beta: 0.5,
    runoff: 4e-6,
    surface_heat_capacity: 1e5,
    ground_heat_flux: 8,
    surface_direct_albedo: 0.3,
  },
  ice: { ...SURFACE, area_fraction: 0.25, surface_temperature: 265, sea_heat_flux: -3, sea_water_flux: 2e-6 },
  ocean: { ...SURFACE, area_fraction: 1, surface_temperature: 279, sea_heat_excess: 5e8 },
};

class Air extends Component {}
/** It keeps what it held when it last stepped. */
class Surface extends SurfaceModel {
  advance() {
    this.seen = Object.fromEntries(this.takes.map((name) => [name, this.getField(name)[0]]));
  }
}

function everyoneTakingAll(dt = {}) {
  const context = testContext();
  const surfaces = Object.entries(PROVIDED).map(([role, provides]) => [
    role,
    new Surface(context, {
      name: role,
      dt: dt[role],
      provides,
      takes: NAMES.filter((name) => !SURFACE_PROPERTIES.includes(name)),
    }),
  ]);
  return couple(context, {
    atmos: new Air(context, { name: "air", provides: AIR, takes: NAMES }),
    ...Object.fromEntries(surfaces),
  });
}

describe("every documented field", () => {
  const sim = steps(everyoneTakingAll(), 2);
  const OWN = /^(area_fraction|turbulent_|momentum_flux|radiative_energy_flux_sfc|air_temperature_2m|[uv]_10m)/;

  test.each(NAMES)("%s is in sim.fields, is a diagnostic, and reaches whoever takes it", (name) => {
    const value = sim.fields[name][0];
    expect([Number.isFinite(value), value === 0]).toEqual([true, false]);
    expect(sim.readVariable(name)[0]).toBe(value);
    if (name in AIR) expect(value).toBe(AIR[name]);
    expect(sim.modelSims.atmos.getField(name)[0]).toBeCloseTo(value, 12);
    const surfaces = ["land", "ice", "ocean"].map((role) => sim.modelSims[role]);
    if (OWN.test(name)) {
      const weighted = surfaces.map(
        ({ seen }) => (PER_CELL_FIELDS.includes(name) ? 1 : seen.area_fraction) * seen[name],
      );
      expect(new Set(surfaces.map(({ seen }) => seen[name])).size).toBeGreaterThan(1);
      expect((weighted[0] + weighted[1] + weighted[2]) / value).toBeCloseTo(1, 12);
    } else {
      for (const { takes, provides, seen } of surfaces)
        if (takes.includes(name) && !provides.includes(name)) expect(seen[name] / value).toBeCloseTo(1, 3);
    }
  });

  test("of a surface is weighted by its area, unless it is per unit of the whole cell", () => {
    const found = ["runoff", "beta", "sea_water_flux", "river_inflow", "sea_heat_flux"].map(
      (name) => sim.fields[name][0],
    );
    expect(largestGap(found, [1e-6, 0.875, 2e-6, 3e-6, -3])).toBeLessThan(1e-12);
  });
});

test("a surface gets the fluxes of the step that it takes, and a slower one their mean", () => {
  const sim = everyoneTakingAll({ ocean: 3600 });
  const stresses = [100, 300].map((sunlight) => {
    sim.modelSims.atmos.advance = () => sim.modelSims.atmos.getField("shortwave_down").fill(sunlight);
    sim.modelSims.atmos.getField("u_int").fill(sunlight / 20);
    sim.step();
    expect(sim.modelSims.land.seen.shortwave_down).toBe(sunlight);
    return sim.exchange.tiles[2].arrays.momentumU[0];
  });
  expect(stresses[1]).toBeLessThan(2 * stresses[0]);
  expect(sim.modelSims.ocean.seen).toMatchObject({
    shortwave_down: 200,
    momentum_flux_u: expect.closeTo((stresses[0] + stresses[1]) / 2, 12),
  });
});

test("the built-in atmosphere gives an ocean on its own grid the stress and CO2, or says that it has none", async () => {
  const warnings = [];
  const ocean = (context) =>
    new Surface(context, {
      name: "Sea",
      provides: PROVIDED.ocean,
      takes: ["co2", "momentum_flux_u", ...AIR_STATE, ...AIR_FLUXES],
    });
  const planet = (rad) =>
    createSimulation(
      { ...SMALL, mode_name: "slabplanet_aqua", ocean_grid: "r36x18", rad },
      { components: { ocean }, warn: (text) => warnings.push(text) },
    );
  const sim = steps(await planet("allsky"), 3);
  const { seen, grid } = sim.modelSims.ocean;
  expect([seen.co2, sim.readVariable("co2")[0], warnings]).toEqual([expect.closeTo(348, 9), 348, []]);
  expect(
    grid.mean(sim.modelSims.ocean.getField("momentum_flux_u")) / sim.grid.mean(sim.fields.momentum_flux_u),
  ).toBeCloseTo(1, 9);
  await planet("gray");
  expect(warnings).toEqual([expect.stringMatching(/Sea takes "co2", which SpectralAtmosphere does not provide/)]);
});
