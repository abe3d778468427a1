import type { ModelContext } from "../../src/coupler/model-context.js";
import type { Field } from "../../src/grids/grid.js";
import { RADIANS_PER_DEGREE } from "../../src/grids/sphere.js";
import type { InitialState } from "./initial-state.js";

// The constants that define the published test.
const JET_LEVEL = 0.252;
const TROPOPAUSE_LEVEL = 0.2;
const SURFACE_TEMPERATURE = 288;
const LAPSE_RATE = 0.005;
const STRATOSPHERE_CONTRAST = 4.8e5;
const SURFACE_PRESSURE = 1e5;
const PERTURBATION_LATITUDE = 40 * RADIANS_PER_DEGREE;
const PERTURBATION_LONGITUDE = 20 * RADIANS_PER_DEGREE;
/** As a share of the planet's radius. */
const PERTURBATION_RADIUS = 0.1;

const { sin, cos } = Math;

/** The balanced jets of Jablonowski and Williamson (2006), equations 2 to 7, and the perturbation in the wind that starts a wave. */
export function baroclinicWave({ grid, parameters, thermodynamics }: ModelContext): {
  initialState: InitialState;
  orography: Field;
} {
  const { jet, perturbation, radius, rotationRate } = parameters.numbers(
    {
      baroclinic_wave_jet_speed: "jet",
      baroclinic_wave_perturbation: "perturbation",
      planet_radius: "radius",
      angular_velocity_planet_rotation: "rotationRate",
    },
    "initial state",
  );
  const { gravity, gasConstant } = thermodynamics;
  const phase = (sigma: number): number => ((sigma - JET_LEVEL) * Math.PI) / 2;
  const jetSpeed = (sigma: number): number => jet * cos(phase(sigma)) ** 1.5;
  const curvatureTerm = (latitude: number): number => -2 * sin(latitude) ** 6 * (cos(latitude) ** 2 + 1 / 3) + 10 / 63;
  const coriolisTerm = (latitude: number): number =>
    ((8 / 5) * cos(latitude) ** 3 * (sin(latitude) ** 2 + 2 / 3) - Math.PI / 4) * radius * rotationRate;

  return {
    orography: grid.evaluate(
      (latitude) => (jetSpeed(1) * (curvatureTerm(latitude) * jetSpeed(1) + coriolisTerm(latitude))) / gravity,
    ),
    initialState: {
      surfacePressure: () => SURFACE_PRESSURE,
      air(cell, sigma) {
        const latitude = grid.latitudeOf(cell) * RADIANS_PER_DEGREE;
        const longitude = grid.longitudeOf(cell) * RADIANS_PER_DEGREE;
        const meanTemperature =
          SURFACE_TEMPERATURE * sigma ** ((gasConstant * LAPSE_RATE) / gravity) +
          STRATOSPHERE_CONTRAST * Math.max(0, TROPOPAUSE_LEVEL - sigma) ** 5;
        const shear =
          ((3 * sigma * Math.PI * jet) / (4 * gasConstant)) * sin(phase(sigma)) * Math.sqrt(cos(phase(sigma)));
        const alignment =
          sin(PERTURBATION_LATITUDE) * sin(latitude) +
          cos(PERTURBATION_LATITUDE) * cos(latitude) * cos(longitude - PERTURBATION_LONGITUDE);
        return {
          temperature:
            meanTemperature + shear * (2 * curvatureTerm(latitude) * jetSpeed(sigma) + coriolisTerm(latitude)),
          u:
            jetSpeed(sigma) * sin(2 * latitude) ** 2 +
            perturbation * Math.exp(-((Math.acos(Math.min(1, alignment)) / PERTURBATION_RADIUS) ** 2)),
        };
      },
    },
  };
}
