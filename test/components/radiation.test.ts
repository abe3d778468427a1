import { expect, test } from "vitest";
import { bandRadiation } from "../../components/atmosphere/physics/radiation/band-radiation.js";
import { heldRadiation } from "../../components/atmosphere/physics/radiation/held-radiation.js";
import { planckShareAbove } from "../../components/atmosphere/physics/radiation/spectrum.js";
import { apply, columnBench, lapsing } from "../support/columns.js";

const EQUINOX = 79 * 86400;

function solve(air, { levels = 8, co2 = 348, surface = {}, parameters = {}, hasClouds = true } = {}) {
  const bench = columnBench(levels, { latitude: 30, parameters });
  bench.set(air, { surface });
  bench.columns.convectiveTop.fill(levels);
  const scheme = bench.scheme(heldRadiation(bandRadiation(hasClouds), { interval: 86400 }));
  apply(scheme, EQUINOX, co2);
  const first = (arrays) => Object.entries(arrays).map(([name, values]) => [name, values[0]]);
  return Object.fromEntries([...first(bench.columns.fluxes), ...first(scheme.radiation.solution)]);
}

test("the Planck integral has its tabulated median, at 4107 micron kelvin", () => {
  expect(planckShareAbove(1e4 / (4107 / 300), 300)).toBeCloseTo(0.5, 3);
});

test.each([200, 255, 310])("air, cloud and ground at one temperature, %i K, emit as a black body", (kelvin) => {
  const found = solve(() => ({ temperature: kelvin, wetness: 0.9 }), { surface: { surface_temperature: kelvin } });
  expect(found.toa_longwave_up).toBeCloseTo(5.67e-8 * kelvin ** 4, 8);
});

test("air that absorbs no sunlight reflects as a pile of plates does", () => {
  const names = [
    "weak_vapor_absorption",
    "strong_vapor_absorption",
    "air_optical_depth",
    "ozone_optical_depth",
    "cloud_absorption",
  ];
  const parameters = Object.fromEntries(names.map((name) => [`shortwave_${name}`, 0]));
  const surface = { surface_albedo: 1, surface_direct_albedo: 1 };
  const found = solve(lapsing(288, 6.5, { wetness: 0.95 }), { parameters, surface });
  expect(found.shortwaveAbsorbed).toBeCloseTo(0, 9);
  expect(found.toa_shortwave_up).toBeCloseTo(found.toa_shortwave_down, 9);
});

test("clouds reflect sunlight and trap heat, and the clear-sky fluxes are those without them", () => {
  const air = lapsing(288, 6.5, { wetness: 0.85 });
  const [cloudy, clear] = [solve(air), solve(air, { hasClouds: false })];
  expect([clear.cloudCover, cloudy.cloudCover > 0.5]).toEqual([0, true]);
  expect(cloudy.toa_shortwave_up).toBeGreaterThan(clear.toa_shortwave_up + 30);
  expect(cloudy.toa_longwave_up).toBeLessThan(clear.toa_longwave_up - 10);
  expect(cloudy.clearOutgoing).toBeCloseTo(clear.toa_longwave_up, 9);
  expect(cloudy.clearReflected).toBeCloseTo(clear.toa_shortwave_up, 9);
});

test("an inversion over a moist lowest layer makes stratus", () => {
  const cover = (inversion) =>
    solve((sigma) => ({
      temperature: lapsing(290, 6.5)(sigma).temperature + (sigma < 0.8 ? inversion : 0),
      wetness: sigma > 0.9 ? 0.75 : 0.2,
    })).cloudCover;
  expect(cover(8)).toBeGreaterThan(cover(0) + 0.15);
});

test("each doubling of CO2 traps about as much as the last", () => {
  const [half, single, double] = [174, 348, 696].map(
    (co2) => solve(lapsing(288, 6.5, { wetness: 0.5 }), { co2 }).clearOutgoing,
  );
  expect(single - double).toBeGreaterThan(3);
  expect(single - double).toBeLessThan(6);
  expect((half - single) / (single - double)).toBeCloseTo(1, 0.6);
});

test("the fluxes hardly depend on the number of levels", () => {
  const [few, many] = [8, 30].map((levels) => solve(lapsing(288, 6.5, { wetness: 0.6 }), { levels }));
  for (const name of ["toa_longwave_up", "toa_shortwave_up", "longwave_down", "shortwave_down"])
    expect(Math.abs(few[name] - many[name]), name).toBeLessThan(8);
});
