import fc from "fast-check";
import { expect, test } from "vitest";
import { BucketLand } from "../../components/land/bucket-land.js";
import { universalFunctions } from "../../src/thermodynamics/universal-functions.js";
import { couple, FixedAir, steps, stub, testContext } from "../support/models.js";

/** Monin-Obukhov fluxes by bisection on the exact functions. */
function exactFluxes({ parameters, thermodynamics }, family, { skin, wind, height, z0m, z0h, beta }) {
  const { momentum, heat, prandtl } = universalFunctions(family, parameters);
  const theta = 275 + (9.81 * height) / 1004.5;
  const gap = thermodynamics.saturationHumidity(skin, 1e5) - 0.003;
  const deficit = gap > 0 ? beta * gap : gap;
  const speed = Math.hypot(wind, 1);
  const richardson = (9.81 * height * (1 - skin / theta - (461.5 / 287 - 1) * deficit)) / speed ** 2;
  const fm = (zeta, z = height) => Math.log(z / z0m) - momentum((zeta * z) / height) + momentum((zeta * z0m) / height);
  const fh = (zeta, z = height) =>
    prandtl * Math.log(z / z0h) - heat((zeta * z) / height) + heat((zeta * z0h) / height);
  let [low, high] = [-100, 100];
  for (let i = 0; i < 60; i++) {
    const zeta = (low + high) / 2;
    if ((zeta * fh(zeta)) / fm(zeta) ** 2 < richardson) low = zeta;
    else high = zeta;
  }
  const conductance = (1.25 * speed * 0.16) / (fm(low) * fh(low));
  return {
    richardson,
    evaporation: conductance * deficit,
    energy: conductance * (1004.5 * (skin - theta) + 2500800 * deficit),
    stress: (-1.25 * speed * 0.16 * wind) / fm(low) ** 2,
    wind10m: (wind * fm(low, 10)) / fm(low),
    temperature2m: skin + ((theta - skin) * fh(low, 2)) / fh(low) - (9.81 * 2) / 1004.5,
  };
}

test.each(["gryanik", "businger"])("fluxes with %s's functions equal an exact solution", (family) => {
  const context = testContext();
  const real = (min, max) => fc.integer({ min: 0, max: 1000 }).map((i) => min + ((max - min) * i) / 1000);
  const cases = fc.record({
    skin: real(265, 290),
    wind: real(0.5, 25),
    height: real(20, 400),
    z0m: real(1e-4, 0.3),
    z0h: real(1e-5, 0.01),
    beta: real(0.1, 1),
  });
  const property = fc.property(cases, (c) => {
    const exact = exactFluxes(context, family, c);
    // Near Businger's critical Richardson number the fluxes vanish, and their relative error means nothing.
    fc.pre(family === "gryanik" || exact.richardson < 0.15);
    const atmos = new FixedAir(context, { u_int: c.wind, v_int: 0, height_int: c.height });
    const ocean = stub(context, {
      surface_temperature: c.skin,
      roughness_momentum: c.z0m,
      roughness_buoyancy: c.z0h,
      beta: c.beta,
    });
    const { fields } = steps(couple(context, { atmos, ocean }, { universalFunctions: family }), 1);
    expect(fields.turbulent_energy_flux[0] / exact.energy).toBeCloseTo(1, 2);
    expect(fields.turbulent_moisture_flux[0] / exact.evaporation).toBeCloseTo(1, 2);
    expect(fields.momentum_flux_u[0] / exact.stress).toBeCloseTo(1, 2);
    expect(fields.u_10m[0] / exact.wind10m).toBeCloseTo(1, 2);
    expect(fields.air_temperature_2m[0]).toBeCloseTo(exact.temperature2m, 1);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a cell that is half ice and half water gives each its own flux, and the air their mean", () => {
  const context = testContext();
  const surfaces = {
    ice: { surface_temperature: 250, surface_albedo: 0.7 },
    ocean: { surface_temperature: 280, surface_albedo: 0.06 },
  };
  const mixed = steps(
    couple(context, {
      ice: stub(context, { ...surfaces.ice, area_fraction: 0.5 }),
      ocean: stub(context, surfaces.ocean),
    }),
    1,
  );
  const alone = (fields) => steps(couple(context, { ocean: stub(context, fields) }), 1).modelSims.ocean;
  for (const name of ["turbulent_energy_flux", "turbulent_moisture_flux", "radiative_energy_flux_sfc"]) {
    const [ice, ocean] = [alone(surfaces.ice).getField(name)[0], alone(surfaces.ocean).getField(name)[0]];
    expect(mixed.modelSims.ice.getField(name)[0]).toBe(ice);
    expect(mixed.modelSims.ocean.getField(name)[0]).toBe(ocean);
    expect(mixed.fields[name][0]).toBeCloseTo((ice + ocean) / 2, 12);
  }
  expect(mixed.modelSims.ice.getField("turbulent_energy_flux")[0]).toBeLessThan(0);
  expect(mixed.modelSims.ocean.getField("turbulent_energy_flux")[0]).toBeGreaterThan(0);
});

test("convective gusts keep up the heat flux in calm air", () => {
  const flux = (gustiness_zi) => {
    const context = testContext({ gustiness_zi });
    const atmos = new FixedAir(context, { u_int: 0, v_int: 0 });
    return steps(couple(context, { atmos, ocean: stub(context, { surface_temperature: 295 }) }), 10).fields
      .turbulent_energy_flux[0];
  };
  expect(flux(0)).toBeGreaterThan(50);
  expect(flux(1000)).toBeGreaterThan(1.2 * flux(0));
});

test("the air's response damps a change in flux, but not a steady one", () => {
  const context = testContext();
  const [rigid, responsive] = [{}, { air_response_mass: 100 }].map((fields) =>
    couple(context, { atmos: new FixedAir(context, fields), ocean: stub(context) }),
  );
  const ratio = (count) =>
    steps(responsive, count).fields.turbulent_energy_flux[0] / steps(rigid, count).fields.turbulent_energy_flux[0];
  expect(ratio(1)).toBeLessThan(0.8);
  expect(ratio(40)).toBeCloseTo(1, 8);
});

test.each([
  [1800, 1800],
  [21600, 21600],
  [1800, 21600],
])("thin soil in a gale settles without swinging (steps of %i and %i s)", (dtCpl, dt) => {
  const context = testContext({ soil_top_layer_thickness: 0.05 });
  const { grid } = context;
  const land = new BucketLand(context, {
    areaFraction: grid.newField(1),
    iceSheetFraction: grid.newField(),
    temperature: grid.newField(290),
    drains: true,
    dt,
  });
  const sim = couple(context, { atmos: new FixedAir(context, { u_int: 30 }), land }, { dtCpl, tEnd: 864000 });
  const history = Array.from(
    { length: 12 },
    () => steps(sim, dt / dtCpl).modelSims.land.getField("surface_temperature")[0],
  );
  expect(Math.min(...history)).toBeGreaterThan(270);
  expect(Math.max(...history.slice(4)) - Math.min(...history.slice(4))).toBeLessThan(
    dtCpl === dt && dt === 1800 ? 0.6 : 0.2,
  );
});
