import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Field } from "../../src/grids/grid.js";

export interface AirSample {
  readonly temperature: number;
  readonly u?: number;
  readonly v?: number;
  readonly humidity?: number;
}

/** How the atmosphere starts. Heights are those of the truncated terrain, in m. */
export interface InitialState {
  surfacePressure(cell: number, height: number): number;
  air(cell: number, sigma: number, surfacePressure: number): AirSample;
}

/** From -1 to 1, the same for the same arguments. The mixing steps are those of MurmurHash3's finaliser. */
export function hashedNoise(seed: number, index: number): number {
  let bits = Math.imul(seed + 1, 0x9e3779b1) ^ Math.imul(index + 1, 0x27d4eb2f);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) / 2 ** 31;
}

/** A first guess at the sea-level temperature: a quadratic in the sine of latitude, between equator and pole. */
export function zonalTemperature({ grid, parameters }: ModelContext): Field {
  const { equator, pole } = parameters.numbers(
    { initial_equator_temperature: "equator", initial_pole_temperature: "pole" },
    "initial state",
  );
  return grid.evaluate((latitude) => equator + (pole - equator) * Math.sin(latitude) ** 2);
}

/**
 * Air at rest, with a constant lapse rate up to an isothermal stratosphere. Seeded noise in the temperature breaks
 * the symmetry of an idealised planet, and makes ensembles.
 */
export function restingAtmosphere(context: ModelContext, seed: number, isMoist: boolean): InitialState {
  const { parameters, thermodynamics } = context;
  const { seaLevelPressure, lapseRate, stratosphere, noise } = parameters.numbers(
    {
      mean_sea_level_pressure: "seaLevelPressure",
      standard_lapse_rate: "lapseRate",
      temperature_min_reference: "stratosphere",
      initial_temperature_noise: "noise",
    },
    "initial state",
  );
  const relativeHumidity = isMoist
    ? parameters.numbers({ initial_relative_humidity: "share" }, "initial state").share
    : 0;
  const seaLevel = zonalTemperature(context);
  const exponent = (thermodynamics.gasConstant * lapseRate) / thermodynamics.gravity;
  return {
    surfacePressure: (cell, height) => seaLevelPressure * (1 - (lapseRate * height) / seaLevel[cell]) ** (1 / exponent),
    air(cell, sigma, surfacePressure) {
      const pressure = sigma * surfacePressure;
      const temperature = Math.max(stratosphere, seaLevel[cell] * (pressure / seaLevelPressure) ** exponent);
      return {
        temperature: temperature + noise * hashedNoise(seed, cell),
        humidity: relativeHumidity * sigma * thermodynamics.saturationHumidity(temperature, pressure),
      };
    },
  };
}
