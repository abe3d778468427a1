import { expect, test } from "vitest";
import { saturateSurface } from "../../src/coupler/surface-model.js";
import { universalFunctions } from "../../src/thermodynamics/universal-functions.js";
import { testContext } from "../support/models.js";

const { thermodynamics, parameters, memory } = testContext();

// IAPWS-95 over water, and Murphy and Koop (2005) over ice. A constant heat capacity of ice costs 2% at 200 K.
test.each([
  [313.15, 7384.9],
  [293.15, 2339.3],
  [273.16, 611.657],
  [253.15, 103.25],
  [233.15, 12.84],
  [200, 0.1627],
])("the saturation pressure at %f K is %f Pa", (kelvin, pascals) => {
  expect(Math.abs(thermodynamics.saturationVapourPressure(kelvin) / pascals - 1)).toBeLessThan(
    kelvin > 230 ? 0.003 : 0.02,
  );
});

test("the SIMD saturation humidity equals the plain one, and keeps a NaN", () => {
  const temperature = memory.copyOf([...Array.from({ length: 199 }, (_, i) => 150 + i), Number.NaN]);
  const humidity = memory.allocate(200);
  memory.bind(saturateSurface, {
    air: thermodynamics,
    humidity,
    temperature,
    pressure: memory.allocate(200).fill(8e4),
  })(200);
  for (let i = 0; i < 199; i++)
    expect(humidity[i] / thermodynamics.saturationHumidity(temperature[i], 8e4)).toBeCloseTo(1, 12);
  expect(humidity[199]).toBeNaN();
});

const GRADIENTS = {
  businger: {
    momentum: (z) => (z < 0 ? (1 - 15 * z) ** -0.25 : 1 + 4.7 * z),
    heat: (z) => (z < 0 ? 0.74 * (1 - 9 * z) ** -0.5 : 0.74 + 4.7 * z),
  },
  grachev: {
    momentum: (z) => (z < 0 ? (1 - 15 * z) ** -0.25 : 1 + (6.5 * z * (1 + z) ** (1 / 3)) / (1.3 + z)),
    heat: (z) => 0.98 * (z < 0 ? (1 - 9 * z) ** -0.5 : 1 + (5 * z + 5 * z * z) / (1 + 3 * z + z * z)),
  },
  gryanik: {
    momentum: (z) => (z < 0 ? (1 - 15 * z) ** -0.25 : 1 + (5 * z) / (1 + 0.3 * z) ** (2 / 3)),
    heat: (z) => 0.98 * (z < 0 ? (1 - 9 * z) ** -0.5 : 1 + (5 * z) / (1 + 0.4 * z)),
  },
};

test.each(Object.keys(GRADIENTS))("%s's psi functions are the integrals of the published gradients", (name) => {
  const functions = universalFunctions(name, parameters);
  for (const kind of ["momentum", "heat"]) {
    const phi = GRADIENTS[name][kind];
    for (const zeta of [-5, -0.3, 0.2, 8]) {
      let integral = 0;
      for (let i = 0.5; i < 20000; i++) integral += (phi(0) - phi((i * zeta) / 20000)) / i;
      expect(functions[kind](zeta)).toBeCloseTo(integral, 5);
    }
  }
});
