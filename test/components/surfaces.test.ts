import { expect, test } from "vitest";
import { BucketLand, PrescribedIce, SlabOcean, ThermodynamicIce } from "../../components/index.js";
import { couple, FixedAir, steps, stub, testContext } from "../support/models.js";

const FUSION = 2834400 - 2500800;
const context = testContext({ land_bucket_capacity: 0.2 });
const uniform = (value) => context.grid.newField(value);

function force(model, fluxes, seconds) {
  for (const [name, value] of Object.entries(fluxes)) model.updateField(name, uniform(value));
  model.step(model.time + seconds);
  return model;
}

const slab = () => new SlabOcean(context, { seaFraction: uniform(1), temperature: uniform(285) });
const land = (kelvin, options = {}) =>
  new BucketLand(context, {
    areaFraction: uniform(1),
    iceSheetFraction: uniform(0),
    temperature: uniform(kelvin),
    drains: true,
    dt: 600,
    ...options,
  });

test("the slab warms by the flux over its heat capacity", () => {
  const ocean = force(slab(), { radiative_energy_flux_sfc: -130, turbulent_energy_flux: 30 }, 86400);
  expect(ocean.getField("surface_temperature")[0]).toBeCloseTo(
    285 + (100 * 86400) / (30 * 1035 * 3991.86795711963),
    12,
  );
});

test("snow that falls on the sea takes its heat of fusion, and rain does not", () => {
  const after = (precipitation) =>
    steps(couple(context, { atmos: new FixedAir(context, { [precipitation]: 1e-3 }), ocean: slab() }), 1).modelSims
      .ocean;
  const [snowed, rained] = [after("snow_precipitation"), after("liquid_precipitation")];
  expect(snowed.energy() - rained.energy()).toBeCloseTo(-FUSION * 1.8, 4);
  expect(snowed.water()).toBeCloseTo(rained.water(), 14);
});

test("a full bucket runs off, unless it has nowhere to drain to", () => {
  const drained = force(land(290), { liquid_precipitation: 0.01 }, 15000);
  expect(drained.water()).toBeCloseTo(200, 10);
  expect(drained.getField("runoff")[0] * 15000).toBeCloseTo(50, 10);
  expect(force(land(290, { drains: false }), { liquid_precipitation: 0.01 }, 15000).water()).toBeCloseTo(250, 10);
});

test("runoff reaches the nearest sea", () => {
  const areaFraction = Float64Array.of(1, 0, 1, 1);
  const atmos = new FixedAir(context, { liquid_precipitation: 0.1 });
  const sim = steps(couple(context, { atmos, land: land(280, { areaFraction }), ocean: stub(context) }), 2);
  const runoff = sim.modelSims.land.getField("runoff")[0];
  expect(runoff).toBeGreaterThan(0.09);
  expect([...sim.modelSims.ocean.getField("river_inflow")].map((inflow) => inflow / runoff)).toEqual([
    0,
    expect.closeTo(3, 12),
    0,
    0,
  ]);
});

test("snow brightens the land, holds it at freezing while it melts, and ends in the bucket", () => {
  const ground = force(land(273.15), { snow_precipitation: 50 / 600 }, 600);
  expect(ground.getField("surface_albedo")[0]).toBeCloseTo(0.15 + ((0.62 - 0.15) * 50) / (50 + 15), 12);
  force(ground, { snow_precipitation: 0, radiative_energy_flux_sfc: (-20 * FUSION) / 6000 }, 6000);
  expect(ground.getField("surface_temperature")[0]).toBeCloseTo(273.15, 10);
  expect([ground.state().snow[0], ground.state().soil_water[0]]).toEqual([
    expect.closeTo(30, 9),
    expect.closeTo(120, 9),
  ]);
});

test("soil under a steady flux warms as a half-space does", () => {
  const seconds = 86400;
  const fine = testContext({ soil_layer_growth_factor: 1.5, soil_top_layer_thickness: 0.06 });
  const soil = new BucketLand(fine, {
    areaFraction: uniform(1),
    iceSheetFraction: uniform(0),
    temperature: uniform(280),
    drains: true,
    dt: 600,
  });
  const warming = force(soil, { radiative_energy_flux_sfc: -10 }, seconds).getField("surface_temperature")[0] - 280;
  // 2 F sqrt(t / (pi k c)) at the surface (Carslaw and Jaeger), less the drop to the middle of the top layer.
  expect(warming / (2 * 10 * Math.sqrt(seconds / (Math.PI * 1.5 * 2e6)) - (10 * 0.03) / 1.5)).toBeCloseTo(1, 1);
});

test("prescribed ice settles where conduction meets the loss, and never passes the melting point", () => {
  const ice = new PrescribedIce(context, {
    seaFraction: uniform(0.5),
    concentration: (_t, field) => field.fill(0.8),
    dt: 3600,
  });
  expect(ice.getField("area_fraction")[0]).toBeCloseTo(0.4, 15);
  expect(force(ice, { radiative_energy_flux_sfc: 22.1 }, 3600 * 1000).getField("surface_temperature")[0]).toBeCloseTo(
    271.35 - 25,
    5,
  );
  expect(force(ice, { radiative_energy_flux_sfc: -200 }, 86400).getField("surface_temperature")[0]).toBe(273.15);
});

const seaIce = (concentration, parameters = {}) =>
  new ThermodynamicIce(testContext(parameters), {
    seaFraction: uniform(1),
    concentration: uniform(concentration),
    dt: 3600,
  });

test("ice beneath a surface at a fixed temperature thickens by Stefan's law", () => {
  const ice = seaIce(1, {
    sea_ice_maximum_concentration: 1,
    sea_ice_snow_insulation: 0.1,
    prescribed_sea_ice_thickness: 0.4,
  });
  const hours = 24 * 100;
  for (let hour = 0; hour < hours; hour++) {
    const restoring = (2e5 * (ice.getField("surface_temperature")[0] - 251.35)) / 3600;
    force(ice, { radiative_energy_flux_sfc: restoring - ice.getField("ground_heat_flux")[0] }, 3600);
  }
  // h^2 = h0^2 + 2 k dT t / (rho L), where h counts the insulation of the snow
  const exact = Math.sqrt(0.25 + (2 * 2.21 * 20 * 3600 * hours) / (916.7 * FUSION));
  expect((ice.state().mass[0] / 916.7 + 0.1) / exact).toBeCloseTo(1, 2);
});

test("a sea that loses heat freezes over, and thaws again in the sun, with closed budgets", () => {
  const atmos = new FixedAir(context, {
    air_temperature: 245,
    air_humidity: 3e-4,
    shortwave_down: 0,
    longwave_down: 170,
    snow_precipitation: 1e-6,
  });
  const ocean = new SlabOcean(context, { seaFraction: uniform(1), temperature: uniform(272) });
  const ice = new ThermodynamicIce(context, { seaFraction: uniform(1), concentration: uniform(0) });
  const sim = couple(context, { atmos, ocean, ice }, { dtCpl: 10800, tEnd: 10800e4, checkConservation: true });
  const stored = () => ocean.energy() + ice.energy() + sim.grid.mean(sim.exchange.seaInputs.energy);
  const before = stored();
  let gained = 0;
  const run = (count) => {
    for (let step = 0; step < count; step++) {
      sim.step();
      const { radiative_energy_flux_sfc, turbulent_energy_flux, snow_precipitation } = sim.fields;
      gained -= 10800 * (radiative_energy_flux_sfc[0] + turbulent_energy_flux[0] + FUSION * snow_precipitation[0]);
    }
  };
  run(8 * 60);
  expect(ice.getField("area_fraction")[0]).toBeGreaterThan(0.9);
  expect(ocean.getField("surface_temperature")[0]).toBeCloseTo(271.35, 1);
  expect((stored() - before) / gained).toBeCloseTo(1, 10);
  for (const [name, value] of Object.entries({
    air_temperature: 282,
    air_humidity: 0.006,
    shortwave_down: 350,
    longwave_down: 330,
  }))
    atmos.getField(name).fill(value);
  run(8 * 90);
  expect([ice.getField("area_fraction")[0], ice.water()]).toEqual([0, 0]);
  expect((stored() - before) / gained).toBeCloseTo(1, 10);
});
