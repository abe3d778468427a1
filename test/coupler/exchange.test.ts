import fc from "fast-check";
import { expect, test } from "vitest";
import { Snapshots } from "../../src/coupler/snapshot.js";
import { SurfaceModel } from "../../src/coupler/surface-model.js";
import { largestGap } from "../support/arrays.js";
import { couple, FixedAir, steps, stub, testContext } from "../support/models.js";

const context = testContext();
const field = (...values) => Float64Array.from(values);
const SURFACE = {
  area_fraction: 1,
  surface_temperature: 280,
  surface_albedo: 0.1,
  roughness_momentum: 1e-3,
  roughness_buoyancy: 1e-4,
};

test("area fractions sum to 1 however the ice moves, and the land keeps its own", () => {
  const fractions = fc
    .array(fc.double({ min: 0, max: 1, noNaN: true }), { minLength: 4, maxLength: 4 })
    .map((values) => field(...values));
  const property = fc.property(
    fractions,
    fc.array(fractions, { minLength: 1, maxLength: 3 }),
    (landFraction, covers) => {
      const [land, ice, ocean] = [
        stub(context, { area_fraction: landFraction }),
        stub(context, { area_fraction: 0 }),
        stub(context),
      ];
      const sim = couple(context, { land, ice, ocean });
      for (const cover of covers) {
        ice.updateField("area_fraction", cover);
        sim.step();
        const [l, i, o] = [land, ice, ocean].map((model) => model.getField("area_fraction"));
        expect(
          largestGap(
            l.map((value, cell) => value + i[cell] + o[cell]),
            1,
          ),
        ).toBeLessThan(1e-15);
        expect(largestGap(l, landFraction)).toBe(0);
        expect(
          largestGap(
            i,
            cover.map((value, cell) => Math.min(value, 1 - l[cell])),
          ),
        ).toBe(0);
        expect(Math.min(...o)).toBeGreaterThanOrEqual(0);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("surfaces that leave a gap, or claim more than a cell, are refused", () => {
  expect(() => couple(context, { land: stub(context, { area_fraction: 0.6 }) })).toThrow(
    /area_fraction is 0.6 at 45.0S 0.0E.*fill every cell/,
  );
  expect(() => couple(context, { land: stub(context, { area_fraction: 60 }), ocean: stub(context) })).toThrow(
    /from 0 to 1/,
  );
});

test("the combined surface emits and reflects what its parts do", () => {
  const land = stub(context, {
    area_fraction: 0.25,
    surface_temperature: 320,
    surface_emissivity: 0.8,
    surface_albedo: 0.3,
  });
  const { atmos } = steps(couple(context, { land, ocean: stub(context, { surface_temperature: 270 }) }), 1).modelSims;
  expect(atmos.getField("surface_emissivity")[0]).toBeCloseTo(0.95, 14);
  expect(atmos.getField("surface_albedo")[0]).toBeCloseTo(0.15, 14);
  expect(atmos.getField("surface_temperature")[0]).toBeCloseTo(
    ((0.25 * 0.8 * 320 ** 4 + 0.75 * 270 ** 4) / 0.95) ** 0.25,
    11,
  );
});

const PROPERTIES = [
  "surface_temperature",
  "surface_albedo",
  "surface_emissivity",
  "roughness_momentum",
  "roughness_buoyancy",
  "beta",
];

test.each(PROPERTIES)("NaN in %s under a zero fraction does not spread", (name) => {
  const run = (value) => {
    const land = stub(context, { area_fraction: field(0.5, 0, 0, 0) });
    land.getField(name).fill(value, 1);
    return steps(couple(context, { land, ocean: stub(context) }), 3).fields;
  };
  expect(run(Number.NaN)).toEqual(run(0.5));
});

test.each(PROPERTIES)("NaN in %s where the surface exists stops the step, naming field, place and date", (name) => {
  const sim = steps(couple(context, { ocean: stub(context, {}, "Sea") }), 2);
  sim.modelSims.ocean.getField(name)[3] = Number.NaN;
  expect(() => sim.step()).toThrow(`${name} of Sea is NaN at 45.0N 180.0E, in the step to 1979-01-01T01:30:00`);
  expect(() => sim.step()).toThrow(/has ended/);
});

test("an update that a component does not take warns once, and one that it ignores never", () => {
  class Picky extends SurfaceModel {}
  const warnings = [];
  const ocean = new Picky(context, { name: "Picky", provides: SURFACE, ignores: ["snow_precipitation"] });
  steps(couple(context, { ocean }, { warn: (message) => warnings.push(message) }), 2);
  expect(warnings).toEqual([]);
  for (let i = 0; i < 3; i++) ocean.updateField("surface_albedo", field(1, 1, 1, 1));
  expect(warnings).toEqual([expect.stringMatching(/Picky does not take "surface_albedo"/)]);
  expect(ocean.getField("surface_albedo")[0]).toBe(0.1);
});

test("a misspelt field, or one of the wrong size, is an error", () => {
  expect(() => stub(context).getField("surface_temprature")).toThrow('Did you mean "surface_temperature"?');
  expect(() => stub(context).updateField("surface_temperature", field(1, 2))).toThrow(/has 2 values.*4 cells/);
});

test("a field that a surface adds reaches the exchange, and whoever takes it, weighted by area", () => {
  class Desert extends SurfaceModel {}
  const adds = { dust_flux: { units: "kg m-2 s-1", description: "Dust", positive: "up" } };
  const land = new Desert(context, {
    name: "Desert",
    provides: { ...SURFACE, area_fraction: 0.25, dust_flux: 8 },
    adds,
    takes: ["u_10m"],
  });
  const atmos = new FixedAir(context, {}, { takes: ["dust_flux"] });
  const sim = steps(couple(context, { atmos, land, ocean: stub(context) }), 1);
  expect(sim.fields.dust_flux[0]).toBe(2);
  expect(atmos.getField("dust_flux")[0]).toBe(2);
  expect(land.getField("u_10m")[0]).toBe(sim.fields.u_10m[0]);
  expect(() => couple(context, { atmos, ocean: stub(context) })).toThrow(
    /takes "dust_flux", which is not an exchange field/,
  );
});

test("callbacks run on their schedules", () => {
  const sim = couple(context, { ocean: stub(context) }, { dtCpl: 21600, tEnd: 86400 * 100 });
  const calls = { monthly: [], chosen: [] };
  sim.addCallback("monthly", { schedule: "1months", run: ({ t }) => calls.monthly.push(t / 86400) });
  sim.addCallback("chosen", { schedule: (t) => t === 43200, run: ({ date }) => calls.chosen.push(date) });
  steps(sim, 400);
  expect(calls).toEqual({ monthly: [31, 59, 90], chosen: [{ year: 1979, month: 1, day: 1, second: 43200 }] });
  expect(Object.keys(sim.callbacks)).toEqual(["monthly", "chosen"]);
});

test.each([
  [{ surface_temperature: 15 }, /surface_temperature is 15 .*in K/],
  [{ surface_albedo: 8 }, /surface_albedo is 8 .*fraction/],
  [{ roughness_momentum: 0 }, /roughness_momentum is 0 /],
  [{ surface_albedo: undefined }, /does not provide "surface_albedo"/],
])("a surface with %j is refused", (fields, message) => {
  const context = testContext();
  expect(() => couple(context, { ocean: stub(context, fields) })).toThrow(message);
});

test("no member of a user's subclass collides with what the coupler asks of the built-in components", () => {
  const context = testContext();
  const ocean = Object.assign(stub(context), {
    boundary: 1,
    adapt: 1,
    corrections: 1,
    sourceName: 1,
    canStartAfresh: 1,
  });
  const sim = steps(couple(context, { ocean }), 1);
  const snapshots = new Snapshots(sim);
  snapshots.restore(snapshots.take(true), sim.t, "branch", { parameter: () => undefined, newSeed: 2 });
  expect(steps(sim, 1).fixers.sizes().warming).toBe(0);
});
