import { describe, expect, test } from "vitest";
import { entrainingConvection } from "../../components/atmosphere/physics/convection/betts-miller.js";
import { cumulusFriction } from "../../components/atmosphere/physics/convection/cumulus-friction.js";
import { sponge } from "../../components/atmosphere/physics/drag/sponge.js";
import { largestGap, sum } from "../support/arrays.js";
import { apply, columnBench, lapsing } from "../support/columns.js";

const [G, CP, LATENT] = [9.81, 1004.5, 2500800];

describe("entraining convection", () => {
  const PINNED = {
    convection_entrainment_rate: 2e-4,
    convection_parcel_excess: 0.3,
    deep_convection_timescale: 7200,
    shallow_convection_timescale: 20000,
    convection_relative_humidity_base: 0.8,
    convection_relative_humidity_aloft: 0.5,
    convective_rain_evaporation: 0.5,
  };
  function convect(humidityAloft, parameters = {}, { dt = 3600, ...options } = {}) {
    const bench = columnBench(30, { parameters: { ...PINNED, ...parameters }, dt });
    bench.set((sigma) => lapsing(301, 6.4, { relativeHumidity: sigma > 0.93 ? 0.85 : humidityAloft })(sigma));
    const [temperature, humidity, height] = ["temperature", "humidity", "height"].map((name) => bench.profile(name));
    apply(bench.scheme(entrainingConvection, options));
    const { convectiveTop, convectiveRain } = bench.columns;
    return { bench, temperature, humidity, height, top: convectiveTop[0], rain: convectiveRain[0] };
  }

  /** The level of neutral buoyancy of a plume dh/dz = -epsilon (h - h_environment), integrated in steps of a few metres. */
  function plumeTop({ bench, temperature, humidity, height }, entrainment) {
    const energy = (k, q) => CP * temperature[k] + G * height[k] + LATENT * q;
    let [plume, top] = [energy(29, humidity[29]) + CP * PINNED.convection_parcel_excess, 29];
    for (let k = 28; k > 0; k--) {
      for (let step = 0.5; step < 200; step++) {
        const environment = energy(k + 1, humidity[k + 1]) * (1 - step / 200) + (energy(k, humidity[k]) * step) / 200;
        plume -= (entrainment * (plume - environment) * (height[k] - height[k + 1])) / 200;
      }
      const saturated = energy(
        k,
        bench.context.thermodynamics.saturationHumidity(temperature[k], 1e5 * bench.levels.full[k]),
      );
      if (plume > saturated) top = k;
      else if (top < 29) break;
    }
    return top;
  }

  test("reaches the top of an entraining plume, which is lower with more entrainment and in drier air", () => {
    const tops = [
      [0.9, 0],
      [0.9, 4e-4],
      [0.4, 4e-4],
    ].map(([humidity, entrainment]) => {
      const found = convect(humidity, { convection_entrainment_rate: entrainment });
      expect(Math.abs(found.top - plumeTop(found, entrainment))).toBeLessThanOrEqual(1);
      return found.top;
    });
    expect(tops[1]).toBeGreaterThan(tops[0] + 1);
    expect(tops[2]).toBeGreaterThan(tops[1] + 3);
  });

  test("rains from moist air at the deep rate, and only moistens dry air aloft, at the shallow rate", () => {
    const completed = (timescale) => 1 - Math.exp(-3600 / timescale);
    const [deep, wholeDeep] = [3600, 1e7].map((dt) => convect(0.9, {}, { dt }));
    expect(deep.rain * 86400).toBeGreaterThan(1);
    expect((deep.rain * 3600) / (wholeDeep.rain * 1e7)).toBeCloseTo(completed(7200), 10);
    expect(deep.bench.columns.fluxes.convective_precipitation[0]).toBe(deep.rain);
    expect(deep.bench.profile("temperature").slice(0, deep.top)).toEqual(deep.temperature.slice(0, deep.top));

    const [shallow, wholeShallow] = [3600, 1e7].map((dt) => convect(0.4, {}, { dt }));
    const moistening = ({ bench, humidity, top }) => bench.profile("humidity")[top] - humidity[top];
    expect([shallow.rain, moistening(shallow) > 0]).toEqual([0, true]);
    expect(moistening(shallow) / moistening(wholeShallow)).toBeCloseTo(completed(20000), 10);
  });

  test("leaves the lowest level at its reference relative humidity, and evaporates rain into its deficit", () => {
    const { bench, temperature, rain } = convect(0.9, {}, { dt: 1e7 });
    const sigma = bench.levels.full[29];
    const reference = 0.5 + 0.3 * sigma ** 2;
    expect(
      bench.profile("humidity")[29] / bench.context.thermodynamics.saturationHumidity(temperature[29], 1e5 * sigma),
    ).toBeCloseTo(reference, 10);
    expect(convect(0.9, {}, { dt: 1e7, hasRainEvaporation: true }).rain / rain).toBeCloseTo(
      1 - 0.5 * (1 - reference),
      10,
    );
  });

  test("leaves the cloud layer on the parcel's moist adiabat, shifted, at the reference humidity of that adiabat", () => {
    const { bench, temperature, humidity, height, top } = convect(0.9, { convection_entrainment_rate: 0 }, { dt: 1e7 });
    const saturation = (kelvin, k) =>
      bench.context.thermodynamics.saturationHumidity(kelvin, 1e5 * bench.levels.full[k]);
    const energy = CP * (temperature[29] + PINNED.convection_parcel_excess) + G * height[29] + LATENT * humidity[29];
    // The lowest level's reference is its own temperature, so its change is the shift.
    const shift = bench.profile("temperature")[29] - temperature[29];
    expect([top < 12, Math.abs(shift) > 0.1]).toEqual([true, true]);
    const warmer = convect(0.9, { convection_entrainment_rate: 0, convection_parcel_excess: 0.4 }, { dt: 1e7 }).bench;
    for (const k of [15, 18, 21]) {
      let [low, high] = [200, 320];
      while (high - low > 1e-6) {
        const middle = (low + high) / 2;
        if (CP * middle + G * height[k] + LATENT * saturation(middle, k) < energy) low = middle;
        else high = middle;
      }
      // The scheme takes one Halley step towards a temperature several K away.
      expect(Math.abs(bench.profile("temperature")[k] - shift - low)).toBeLessThan(0.2);
      const slope = (saturation(low + 0.5, k) - saturation(low - 0.5, k)) * (LATENT / CP);
      const gained =
        warmer.profile("temperature")[k] -
        warmer.profile("temperature")[29] -
        (bench.profile("temperature")[k] - bench.profile("temperature")[29]);
      expect((gained * (1 + slope)) / 0.1).toBeCloseTo(1, 0.7);
      expect(bench.profile("humidity")[k] / saturation(low, k)).toBeCloseTo(0.5 + 0.3 * bench.levels.full[k] ** 2, 1.7);
    }
  });
});

test.each([0.8, 0.01])(
  "cumulus friction relaxes the wind beneath the cloud top to its mean, at the rate c P / (q m), in air of RH %d",
  (relativeHumidity) => {
    const bench = columnBench(10, { parameters: { convective_momentum_transport: 3 }, dt: 7200 });
    bench.set((sigma, k) => lapsing(300, 6.5, { relativeHumidity, u: 30 * (1 - sigma), v: k % 2 })(sigma));
    bench.columns.convectiveTop.fill(3);
    bench.columns.convectiveRain.set([2e-4, 0]);
    const before = { u: bench.profile("u"), v: bench.profile("v") };
    apply(bench.scheme(cumulusFriction));

    const masses = Array.from(bench.levels.thickness, (thickness, k) => (k < 3 ? 0 : (thickness * 1e5) / G));
    const rate = (3 * 2e-4) / (Math.max(bench.profile("humidity")[9], 0.005) * sum(masses));
    expect(rate * 7200).toBeGreaterThan(0.02);
    for (const [name, wind] of Object.entries(before)) {
      const mean = sum(wind.map((value, k) => value * masses[k])) / sum(masses);
      const expected = wind.map((value, k) => (k < 3 ? value : mean + (value - mean) / (1 + rate * 7200)));
      expect(largestGap(bench.profile(name), expected)).toBeLessThan(1e-12);
      expect(bench.profile(name, 1)).toEqual(wind);
    }
  },
);

test("the sponge damps the wind above its base exponentially, more towards the top, and heats the air by the loss", () => {
  const bench = columnBench(30, { parameters: { sponge_timescale: 86400, sponge_depth: 0.1 }, dt: 21600 });
  bench.set(() => ({ temperature: 220, u: 40, v: -30 }));
  apply(bench.scheme(sponge));
  const kept = bench.levels.full.map((sigma) => Math.exp(-0.25 * Math.max(0, 1 - sigma / 0.1)));
  expect(kept.filter((share) => share < 1).length).toBeGreaterThan(3);
  expect(
    largestGap(
      bench.profile("u"),
      kept.map((share) => 40 * share),
    ),
  ).toBeLessThan(1e-12);
  expect(
    largestGap(
      bench.profile("v"),
      kept.map((share) => -30 * share),
    ),
  ).toBeLessThan(1e-12);
  expect(
    largestGap(
      bench.profile("temperature"),
      kept.map((share) => 220 + (1250 * (1 - share ** 2)) / CP),
    ),
  ).toBeLessThan(1e-11);
});
