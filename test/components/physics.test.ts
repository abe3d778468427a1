import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { kProfileMixing } from "../../components/atmosphere/physics/boundary-layer/k-profile.js";
import { largeScaleCondensation } from "../../components/atmosphere/physics/clouds/condensation.js";
import {
  bettsMillerConvection,
  entrainingConvection,
} from "../../components/atmosphere/physics/convection/betts-miller.js";
import { cumulusFriction } from "../../components/atmosphere/physics/convection/cumulus-friction.js";
import { orographicDrag } from "../../components/atmosphere/physics/drag/orographic-drag.js";
import { heldSuarezForcing } from "../../components/atmosphere/physics/held-suarez.js";
import { bandRadiation } from "../../components/atmosphere/physics/radiation/band-radiation.js";
import { greyRadiation } from "../../components/atmosphere/physics/radiation/grey-radiation.js";
import { keplerOrbit, meanSunlight } from "../../components/atmosphere/physics/radiation/orbit.js";
import { MOIST_SCHEMES } from "../../components/atmosphere/schemes.js";
import { largestGap, sum } from "../support/arrays.js";
import { apply, columnBench, lapsing } from "../support/columns.js";
import { testContext } from "../support/models.js";

/** Each case is a list of schemes that act in turn, and their options. Every built-in scheme is among them. */
const SCHEMES = {
  ...Object.fromEntries(
    [...MOIST_SCHEMES, heldSuarezForcing].map((scheme) => [
      `${scheme.name} ${Object.values(scheme.selectedBy ?? {})}`,
      [[scheme]],
    ]),
  ),
  "evaporating rain": [[largeScaleCondensation], { hasRainEvaporation: true }],
  "evaporating convection with friction": [[entrainingConvection, cumulusFriction], { hasRainEvaporation: true }],
  "cloudy bands": [[bandRadiation], { hasClouds: true }],
  "a diurnal cycle": [[bandRadiation], { radiationInterval: 3600, hasDiurnalCycle: true }],
};

const real = (min, max) => fc.integer({ min: 0, max: 1000 }).map((i) => min + ((max - min) * i) / 1000);
const anyColumn = (levelCount) =>
  fc.record({
    ground: real(230, 315),
    lapseRate: real(2, 10),
    pressure: real(5.5e4, 1.05e5),
    levels: fc.array(
      fc.record({ bump: real(-3, 3), relativeHumidity: real(-0.05, 1.2), u: real(-30, 30), v: real(-30, 30) }),
      {
        minLength: levelCount,
        maxLength: levelCount,
      },
    ),
    surface: fc.record({
      surface_temperature: real(230, 315),
      surface_albedo: real(0, 0.9),
      surface_direct_albedo: real(0, 0.9),
      surface_emissivity: real(0.9, 1),
      turbulent_energy_flux: real(-50, 500),
      turbulent_moisture_flux: real(0, 1e-4),
      momentum_flux_u: real(-0.5, 0.5),
      momentum_flux_v: real(-0.5, 0.5),
    }),
  });

describe.each([5, 8, 30])("with %i levels", (levelCount) => {
  test.each(Object.keys(SCHEMES))(
    "%s conserves each column's energy and water, and its SIMD form equals its plain form",
    (name) => {
      const benches = [false, true].map((plain) => columnBench(levelCount, { plain }));
      const [schemes, options] = SCHEMES[name];
      const built = benches.flatMap((bench) => schemes.map((scheme) => bench.scheme(scheme, options)));
      let time = 0;
      const property = fc.property(anyColumn(levelCount), anyColumn(levelCount), (...pair) => {
        for (const bench of benches) {
          pair.forEach(({ ground, lapseRate, levels, ...rest }, i) => {
            const air = (sigma, k) => ({
              ...levels[k],
              temperature: lapsing(ground, lapseRate)(sigma).temperature + levels[k].bump,
            });
            bench.set(air, { ...rest, only: [i] });
          });
        }
        const [simd, plain] = benches;
        const before = [0, 1].map((i) => [simd.energy(i), simd.water(i)]);
        time += 43200;
        for (const scheme of built) apply(scheme, time);

        before.forEach(([energy, water], i) => {
          const f = Object.fromEntries(Object.entries(simd.columns.fluxes).map(([flux, values]) => [flux, values[i]]));
          const surface =
            schemes[0].name === "boundary_layer"
              ? pair[i].surface
              : { turbulent_energy_flux: 0, turbulent_moisture_flux: 0 };
          const radiation =
            f.toa_shortwave_down -
            f.toa_shortwave_up -
            f.toa_longwave_up +
            f.shortwave_up -
            f.shortwave_down +
            f.longwave_up -
            f.longwave_down;
          const heating =
            radiation + f.external_heating + surface.turbulent_energy_flux + 333600 * f.snow_precipitation;
          const filledWater = simd.columns.filledWater[i];
          expect((simd.energy(i) - energy - 2500800 * filledWater) / 5400).toBeCloseTo(heating, 8);
          expect((simd.water(i) - water - filledWater) / 5400).toBeCloseTo(
            surface.turbulent_moisture_flux - f.liquid_precipitation - f.snow_precipitation,
            15,
          );
          expect(Math.min(f.liquid_precipitation, f.snow_precipitation)).toBeGreaterThanOrEqual(0);
          if (schemes[0].name === "humidity_filling")
            expect(Math.min(...simd.profile("humidity", i))).toBeGreaterThanOrEqual(0);
        });
        for (const field of ["temperature", "humidity", "u", "v"])
          expect(largestGap(simd.columns[field], plain.columns[field])).toBeLessThan(1e-8);
      });
      fc.assert(property, { seed: 1, numRuns: 60 });
    },
  );
});

describe("the orbit", () => {
  const sunAt = keplerOrbit(testContext().parameters);
  const dailyInsolation = (sun, latitude) => meanSunlight(sun, latitude, -Math.PI, 2 * Math.PI).flux;
  const onDay = (day) => sunAt(day / 365.25);

  test("has the solstices and perihelion on their dates", () => {
    expect((onDay(171.6).declination * 180) / Math.PI).toBeCloseTo(23.44, 2);
    expect((onDay(355.2).declination * 180) / Math.PI).toBeCloseTo(-23.44, 2);
    expect(onDay(2.7).irradiance).toBeCloseTo(1362 / (1 - 0.01671123) ** 2, 1);
  });

  test("gives a global, annual mean of S / (4 sqrt(1 - e^2)), and polar night", () => {
    let total = 0;
    for (let day = 0; day < 100; day++)
      for (let i = 0.5; i < 400; i++) total += dailyInsolation(sunAt(day / 100), Math.asin(i / 200 - 1));
    expect(total / 40000).toBeCloseTo(1362 / 4 / Math.sqrt(1 - 0.01671123 ** 2), 1);
    expect(dailyInsolation(onDay(0), 1.4)).toBe(0);
  });

  test.each([-1.4, -0.5, 0, 1])("has hourly means that add up to the daily one at latitude %d", (latitude) => {
    const hours = Array.from(
      { length: 24 },
      (_, hour) => meanSunlight(onDay(20), latitude, 5 + (hour * Math.PI) / 12, Math.PI / 12).flux,
    );
    expect(sum(hours) / 24).toBeCloseTo(dailyInsolation(onDay(20), latitude), 9);
  });
});

test("grey radiation in isothermal air has its exact fluxes", () => {
  const bench = columnBench(8, { latitude: 30 });
  bench.set(() => ({ temperature: 250 }), { surface: { surface_temperature: 300 } });
  apply(bench.scheme(greyRadiation));
  const { longwave_down, toa_longwave_up, shortwave_down, toa_shortwave_down } = bench.columns.fluxes;
  const passed = Math.exp(-(6 - 4.5 / 4));
  expect(longwave_down[0]).toBeCloseTo(5.67e-8 * 250 ** 4 * (1 - passed), 8);
  expect(toa_longwave_up[0]).toBeCloseTo(5.67e-8 * (250 ** 4 * (1 - passed) + 300 ** 4 * passed), 8);
  expect(shortwave_down[0] / toa_shortwave_down[0]).toBeCloseTo(0.81 * Math.exp(-0.35), 10);
});

test("grey radiation leaves its exact equilibrium, B = F (1 + tau) / 2, nearly unchanged", () => {
  const bench = columnBench(30, { parameters: { total_solar_irradiance: 0 } });
  const kelvin = (flux) => (flux / 5.67e-8) ** 0.25;
  bench.set((s) => ({ temperature: kelvin(120 * (1 + 6 * (0.1 * s + 0.9 * s ** 4))) }), {
    surface: { surface_temperature: kelvin(120 * 8) },
  });
  apply(bench.scheme(greyRadiation));
  const { toa_longwave_up, longwave_up, longwave_down } = bench.columns.fluxes;
  expect(Math.abs(toa_longwave_up[0] - 240)).toBeLessThan(1);
  expect(Math.abs(longwave_up[0] - longwave_down[0] - 240)).toBeLessThan(1);
});

describe("convection", () => {
  const after = (air, options) => {
    const bench = columnBench(20, options);
    bench.set(air);
    const before = { temperature: bench.profile("temperature"), humidity: bench.profile("humidity") };
    apply(bench.scheme(bettsMillerConvection));
    return { bench, before, rain: bench.columns.fluxes.liquid_precipitation[0] * 86400 };
  };

  test("leaves a stable column alone", () => {
    const { bench, before, rain } = after(lapsing(290, 4, { relativeHumidity: 0.6 }));
    expect([bench.profile("temperature"), rain]).toEqual([before.temperature, 0]);
  });

  test("only moves moisture upward when the column is too dry to rain", () => {
    const { bench, before, rain } = after((sigma) =>
      lapsing(300, 6.5, { relativeHumidity: sigma > 0.9 ? 0.85 : 0.2 })(sigma),
    );
    expect(rain).toBe(0);
    expect(bench.profile("humidity")[19]).toBeLessThan(before.humidity[19]);
    expect(bench.profile("humidity")[12]).toBeGreaterThan(before.humidity[12]);
  });

  test("rains from a moist, unstable column, and relaxes it to a moist adiabat", () => {
    const { bench, before, rain } = after(
      (sigma) => lapsing(300, 5.8, { relativeHumidity: sigma > 0.95 ? 0.85 : 1 })(sigma),
      {
        dt: 1e6,
      },
    );
    const { thermodynamics } = bench.context;
    const height = bench.profile("height");
    const energy = 1004.5 * before.temperature[19] + 9.81 * height[19] + 2500800 * before.humidity[19];
    const gaps = [8, 10, 12, 14].map((k) => {
      let [low, high] = [200, 320];
      for (let i = 0; i < 40; i++) {
        const t = (low + high) / 2;
        if (
          1004.5 * t + 9.81 * height[k] + 2500800 * thermodynamics.saturationHumidity(t, 1e5 * bench.levels.full[k]) <
          energy
        )
          low = t;
        else high = t;
      }
      return bench.profile("temperature")[k] - low;
    });
    expect(rain).toBeGreaterThan(0);
    expect(Math.max(...gaps) - Math.min(...gaps)).toBeLessThan(0.3);
  });
});

test.each([
  [300, "liquid_precipitation", "snow_precipitation"],
  [255, "snow_precipitation", "liquid_precipitation"],
])("supersaturation aloft, over ground at %i K, falls as %s", (ground, falls, absent) => {
  const bench = columnBench(8, { parameters: { condensation_relative_humidity: 0.95 } });
  bench.set((sigma, k) => lapsing(ground, 6.5, { relativeHumidity: k === 3 ? 1.05 : 0.3 })(sigma));
  apply(bench.scheme(largeScaleCondensation));
  const saturation = bench.context.thermodynamics.saturationHumidity(
    bench.profile("temperature")[3],
    1e5 * bench.levels.full[3],
  );
  expect(bench.profile("humidity")[3] / saturation).toBeCloseTo(0.95, 2);
  expect(bench.columns.fluxes[falls][0]).toBeGreaterThan(0);
  expect(bench.columns.fluxes[absent][0]).toBe(0);
});

test("mixing takes exactly the surface stress, and reaches higher over a heated surface", () => {
  const slowing = (turbulent_energy_flux) => {
    const bench = columnBench(30);
    bench.set(lapsing(290, 8.5, { u: 8 }), { surface: { turbulent_energy_flux, momentum_flux_u: -0.1 } });
    apply(bench.scheme(kProfileMixing));
    const change = bench.profile("u").map((u) => u - 8);
    expect((sum(change.map((du, k) => du * bench.levels.thickness[k])) * 1e5) / (9.81 * 5400)).toBeCloseTo(-0.1, 12);
    return -change[26];
  };
  expect(slowing(200)).toBeGreaterThan(3 * slowing(-30));
});

test("mountains slow the wind and never reverse it, and flat ground does nothing", () => {
  const bench = columnBench(12);
  bench.set((sigma) => lapsing(285, 6, { u: 2 + 15 * sigma })(sigma));
  const before = bench.profile("u");
  apply(bench.scheme(orographicDrag, { terrainRoughness: () => Float64Array.of(0, 900) }));
  const after = bench.profile("u", 1);
  expect(bench.profile("u")).toEqual(before);
  expect(after.every((u, k) => u > 0 && u <= before[k])).toBe(true);
  expect(after.filter((u, k) => u < before[k]).length).toBeGreaterThan(2);
});

test("rain that falls through dry air moistens it, and less of it lands", () => {
  const [without, evaporating] = [false, true].map((evaporates) => {
    const bench = columnBench(8);
    bench.set((sigma, k) => lapsing(300, 6.5, { relativeHumidity: k === 4 ? 1.1 : 0.3 })(sigma));
    apply(bench.scheme(largeScaleCondensation, { hasRainEvaporation: evaporates }));
    return [bench.columns.fluxes.liquid_precipitation[0], bench.profile("humidity")[6]];
  });
  expect(evaporating[0]).toBeLessThan(0.8 * without[0]);
  expect(evaporating[1]).toBeGreaterThan(without[1]);
});
