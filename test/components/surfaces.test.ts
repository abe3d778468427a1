import { expect, test } from "vitest";
import { BucketLand, PrescribedIce, SlabOcean } from "../../components/index.js";
import { couple, FixedAir, steps, stub, testContext } from "../support/models.js";

const FUSION = 2834400 - 2500800;
const context = testContext();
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
  expect(ground.getField("surface_albedo")[0]).toBeCloseTo((0.2 + 0.75) / 2, 12);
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
    271.35 - 20,
    5,
  );
  expect(force(ice, { radiative_energy_flux_sfc: -200 }, 86400).getField("surface_temperature")[0]).toBe(273.15);
});
