import { describe, expect, test } from "vitest";
import { bandRadiation } from "../../components/atmosphere/physics/radiation/band-radiation.js";
import { planckShareAbove } from "../../components/atmosphere/physics/radiation/longwave-bands.js";
import { sum } from "../support/arrays.js";
import { apply, columnBench, lapsing } from "../support/columns.js";

const EQUINOX = 79 * 86400;

function solve(air, { levels = 8, co2 = 348, surface = {}, parameters = {}, hasClouds = true } = {}) {
  const bench = columnBench(levels, { latitude: 30, parameters });
  bench.set(air, { surface });
  bench.columns.convectiveTop.fill(levels);
  const scheme = bench.scheme(bandRadiation, { hasClouds });
  apply(scheme, EQUINOX, co2);
  const first = (arrays) => Object.entries(arrays).map(([name, values]) => [name, values[0]]);
  return Object.fromEntries([...first(bench.columns.fluxes), ...first(scheme.cache)]);
}

test("the Planck integral has its tabulated median, at 4107 micron kelvin", () => {
  expect(planckShareAbove(1e4 / (4107 / 300), 300)).toBeCloseTo(0.5, 3);
});

test.each([200, 255, 310])("air, cloud and ground at one temperature, %i K, emit as a black body", (kelvin) => {
  const found = solve(() => ({ temperature: kelvin, relativeHumidity: 0.9 }), {
    surface: { surface_temperature: kelvin },
  });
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
  const found = solve(lapsing(288, 6.5, { relativeHumidity: 0.95 }), { parameters, surface });
  expect(found.skyReflection + found.shortwaveDown).toBeCloseTo(found.sunlight, 9);
  expect(found.toa_shortwave_up).toBeCloseTo(found.toa_shortwave_down, 9);
});

test("clouds reflect sunlight and trap heat, and the clear-sky fluxes are those without them", () => {
  const air = lapsing(288, 6.5, { relativeHumidity: 0.85 });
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
      relativeHumidity: sigma > 0.9 ? 0.75 : 0.2,
    })).cloudCover;
  expect(cover(8)).toBeGreaterThan(cover(0) + 0.15);
});

test("each doubling of CO2 traps about as much as the last", () => {
  const [half, single, double] = [174, 348, 696].map(
    (co2) => solve(lapsing(288, 6.5, { relativeHumidity: 0.5 }), { co2 }).clearOutgoing,
  );
  expect(single - double).toBeGreaterThan(3);
  expect(single - double).toBeLessThan(6);
  expect((half - single) / (single - double)).toBeCloseTo(1, 0.6);
});

test("the fluxes hardly depend on the number of levels", () => {
  const [few, many] = [8, 30].map((levels) => solve(lapsing(288, 6.5, { relativeHumidity: 0.6 }), { levels }));
  for (const name of ["toa_longwave_up", "toa_shortwave_up", "longwave_down", "shortwave_down"])
    expect(Math.abs(few[name] - many[name]), name).toBeLessThan(8);
});

describe("sunlight that reaches black ground", () => {
  const TRANSPARENT = {
    shortwave_visible_fraction: 0.5,
    shortwave_strong_band_fraction: 0.2,
    shortwave_weak_vapor_absorption: 0,
    shortwave_strong_vapor_absorption: 0,
    shortwave_air_optical_depth: 0,
    shortwave_ozone_optical_depth: 0,
    shortwave_air_backscatter: 0,
  };
  /** The transmittance, with the sun's slant path equal to that of diffuse light unless `airMass` is given. */
  function transmitted(parameters, { airMass = 1.66, relativeHumidity = 0, hasClouds = false } = {}) {
    const bench = columnBench(12, { parameters: { ...TRANSPARENT, ...parameters } });
    bench.set(lapsing(295, 6.5, { relativeHumidity }));
    const scheme = bench.scheme(bandRadiation, { hasClouds });
    scheme.prepare(EQUINOX, 348);
    // Rodgers' (1967) air mass, 35 / sqrt(1224 mu^2 + 1), solved for mu.
    scheme.cache.cosZenith.fill(Math.sqrt(((35 / airMass) ** 2 - 1) / 1224));
    const vapour = bench
      .profile("humidity")
      .map((q, k) => (q * bench.levels.thickness[k] * 1e5 * Math.sqrt(bench.levels.full[k])) / 9.81);
    scheme.applyRow(0);
    const { shortwave_down, toa_shortwave_down, toa_shortwave_up } = bench.columns.fluxes;
    return {
      share: shortwave_down[0] / toa_shortwave_down[0],
      reflected: toa_shortwave_up[0] / toa_shortwave_down[0],
      direct: bench.columns.fluxes.shortwave_direct[0] / shortwave_down[0],
      cloudDepth: -Math.log(1 - scheme.cache.cloudCover[0]),
      vapourPath: sum(vapour),
    };
  }

  test("is all of it through transparent air", () => expect(transmitted({}).share).toBeCloseTo(1, 12));

  test("follows Beer's law in each band, for air and for vapour", () => {
    const beer = (depth) => Math.exp(-1.66 * depth);
    expect(transmitted({ shortwave_air_optical_depth: 0.02 }).share).toBeCloseTo(
      0.8 * beer(0.02) + 0.2 * beer(0.16),
      10,
    );
    const moist = transmitted(
      { shortwave_weak_vapor_absorption: 0.002, shortwave_strong_vapor_absorption: 0.03 },
      { relativeHumidity: 0.6 },
    );
    expect(moist.vapourPath).toBeGreaterThan(10);
    expect(moist.share).toBeCloseTo(
      0.5 + 0.3 * beer(0.002 * moist.vapourPath) + 0.2 * beer(0.03 * moist.vapourPath),
      10,
    );
    expect(moist.reflected).toBeCloseTo(0, 12);
  });

  test("is dimmed by ozone along the sun's own slant path", () => {
    const ozone = { shortwave_ozone_optical_depth: 0.03, ozone_column_equator: 300, ozone_column_pole: 300 };
    for (const airMass of [1, 4])
      expect(transmitted(ozone, { airMass }).share).toBeCloseTo(0.5 + 0.5 * Math.exp(-0.03 * airMass), 10);
  });

  test("is absorbed along the mean of the sun's path and the diffuse one, and scattered more from a low sun", () => {
    const absorbing = transmitted(
      { shortwave_air_optical_depth: 0.01, shortwave_strong_band_air_factor: 1 },
      { airMass: 4 },
    );
    expect(absorbing.share).toBeCloseTo(Math.exp((-0.01 * (4 + 1.66)) / 2), 10);
    // In thin air, single scattering: the reflectance is the backscatter times the root of the ratio of the paths.
    const scattering = transmitted(
      { shortwave_air_backscatter: 1e-4, shortwave_infrared_backscatter_factor: 0 },
      { airMass: 4 },
    );
    expect(scattering.reflected / (0.5 * 1e-4 * Math.sqrt(4 / 1.66))).toBeCloseTo(1, 3);
  });

  test("is 1 / (1 + b d) through cloud of depth d, which absorbs in the near infrared in proportion", () => {
    const cloud = (backscatter, shortwave_cloud_absorption) =>
      transmitted(
        {
          liquid_cloud_backscatter: backscatter,
          ice_cloud_backscatter: backscatter,
          shortwave_cloud_absorption,
          cloud_overlap_depth: 0.6,
        },
        { relativeHumidity: 0.95, hasClouds: true },
      );
    const white = cloud(0.5, 0);
    expect(white.cloudDepth).toBeGreaterThan(0.2);
    expect(white.share).toBeCloseTo(1 / (1 + 0.5 * white.cloudDepth), 8);
    expect(white.direct).toBeCloseTo(Math.exp(-white.cloudDepth), 12);
    const thin = cloud(0.05, 0.1);
    expect((1 - thin.share - thin.reflected) / (0.1 * 0.05 * thin.cloudDepth * (0.3 + 2 * 0.2))).toBeCloseTo(1, 1);
  });

  test("is 1 / (1 + s) through air that only scatters, as through Stokes' pile of plates", () => {
    const { share, reflected } = transmitted({ shortwave_air_backscatter: 0.16 });
    expect(share).toBeCloseTo(0.5 / 1.16 + 0.3 / 1.02 + 0.2, 10);
    expect(reflected).toBeCloseTo(1 - share, 10);
  });
});
