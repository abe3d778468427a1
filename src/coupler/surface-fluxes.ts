import {
  any,
  exp,
  float32Kernel,
  type Int,
  kernel,
  LANES,
  log,
  max,
  type Real,
  type Reals,
  sqrt,
} from "../simd/lanes.js";
import { type Air, saturationSlope } from "../thermodynamics/saturation.js";
import {
  neutralProfile,
  profile,
  roughnessRoot,
  type Similarity,
  solveStability,
  tabulateSimilarity,
} from "../thermodynamics/surface-layer.js";
import { type UniversalFunctionName, universalFunctions } from "../thermodynamics/universal-functions.js";
import type { ModelContext } from "./model-context.js";

/** What the flux kernels need that is the same for every surface. */
export type FluxSettings = Omit<TileFluxes, "above" | "surface" | "tile">;

export function fluxSettings(
  { parameters, thermodynamics }: ModelContext,
  functions: UniversalFunctionName,
  dtCpl: number,
  dtAtmos: number,
): FluxSettings {
  return {
    ...parameters.numbers(
      {
        von_karman_constant: "vonKarman",
        gustiness: "minGustSpeed",
        gustiness_coeff: "gustFactor",
        gustiness_zi: "mixedLayerDepth",
      },
      "surface fluxes",
    ),
    air: thermodynamics,
    similarity: tabulateSimilarity(universalFunctions(functions, parameters)),
    dt: dtCpl,
    // A leapfrog atmosphere applies a flux over at least two of its steps.
    airLag: Math.max(dtCpl, 2 * dtAtmos),
  };
}

/** The exchange fields that the fluxes depend on. */
export interface AirAbove {
  readonly air_temperature: Reals;
  readonly air_humidity: Reals;
  readonly air_density: Reals;
  readonly air_response_mass: Reals;
  readonly u_int: Reals;
  readonly v_int: Reals;
  readonly height_int: Reals;
  readonly height_sfc: Reals;
  readonly shortwave_down: Reals;
  readonly shortwave_direct: Reals;
  readonly longwave_down: Reals;
}

export interface SurfaceProperties {
  readonly surface_temperature: Reals;
  readonly surface_humidity: Reals;
  readonly surface_albedo: Reals;
  readonly surface_direct_albedo: Reals;
  readonly surface_emissivity: Reals;
  readonly beta: Reals;
  readonly roughness_momentum: Reals;
  readonly roughness_buoyancy: Reals;
  readonly surface_heat_capacity: Reals;
  readonly ground_heat_flux: Reals;
}

/** One surface's fluxes, per unit of its own area and positive upward. They are zero where it is absent. */
export interface TileArrays {
  readonly fraction: Reals;
  /** Heat that a slower surface has been sent but has not yet stepped with, J m-2. */
  readonly heatOwed: Reals;
  /** The temperature at which the fluxes are evaluated: the model's, plus the implicit correction. */
  readonly temperature: Reals;
  /** Emissivity times sigma T^4. */
  readonly emission: Reals;
  readonly netRadiation: Reals;
  readonly sensibleHeat: Reals;
  readonly evaporation: Reals;
  readonly turbulentEnergy: Reals;
  readonly momentumU: Reals;
  readonly momentumV: Reals;
  readonly temperature2m: Reals;
  readonly u10m: Reals;
  readonly v10m: Reals;
}

export interface TileFluxes {
  readonly air: Air;
  readonly similarity: Similarity;
  readonly above: AirAbove;
  readonly surface: SurfaceProperties;
  readonly tile: TileArrays;
  readonly vonKarman: Real;
  readonly minGustSpeed: Real;
  readonly gustFactor: Real;
  readonly mixedLayerDepth: Real;
  /** The coupling step, s. */
  readonly dt: Real;
  /** How long a flux acts on the air before the coupler sees the effect, s. */
  readonly airLag: Real;
}

const SCREEN_HEIGHT = 2;
const ANEMOMETER_HEIGHT = 10;

function absorbedRadiation(above: AirAbove, surface: SurfaceProperties, at: Int): Real {
  const direct = above.shortwave_direct[at];
  const sunlight =
    (1 - surface.surface_albedo[at]) * (above.shortwave_down[at] - direct) +
    (1 - surface.surface_direct_albedo[at]) * direct;
  return sunlight + surface.surface_emissivity[at] * above.longwave_down[at];
}

/** From the convective velocity, w*^3 = buoyancy flux times mixed-layer depth (Beljaars 1995), with the last fluxes. */
function gustSpeed({ air, above, tile, minGustSpeed, gustFactor, mixedLayerDepth }: TileFluxes, at: Int): Real {
  const virtualFlux =
    tile.sensibleHeat[at] / (air.heatCapacity * above.air_temperature[at]) + air.virtualFactor * tile.evaporation[at];
  const cubed = (gustFactor ** 3 * air.gravity * virtualFlux * mixedLayerDepth) / above.air_density[at];
  return exp(log(max(cubed, minGustSpeed ** 3)) * (1 / 3));
}

/**
 * A flux is F = c (X_surface - X_air), with the conductance c = rho U k^2 / (F_m F_h). Two corrections keep a long
 * step stable, and both vanish in a steady state:
 *
 * - The air responds. A change in flux changes X_air by lag (F - F_last) / m, where m is `air_response_mass`.
 * - A thin surface responds. The fluxes are evaluated at the temperature that a backward Euler step, linearised about
 *   the present one, gives to a layer of `surface_heat_capacity`.
 *
 * Both sides receive the corrected flux, so neither correction disturbs the budget, and nor does rounding.
 */
export const turbulentFluxes = float32Kernel("turbulentFluxes", (fluxes: TileFluxes, first: Int, end: Int): void => {
  const { air, similarity, above, surface, tile, vonKarman, dt, airLag } = fluxes;
  const { gravity, heatCapacity, vaporisationHeat } = air;
  const lapseRate = gravity / heatCapacity;
  for (let at = first; at < end; at += LANES) {
    const isPresent = tile.fraction[at] !== 0;
    let sensible: Real = 0;
    let moisture: Real = 0;
    let stressU: Real = 0;
    let stressV: Real = 0;
    if (any(isPresent)) {
      const height = above.height_int[at] - above.height_sfc[at];
      const skin = surface.surface_temperature[at];
      const potentialTemperature = above.air_temperature[at] + lapseRate * height;
      const deficit = surface.surface_humidity[at] - above.air_humidity[at];
      const beta = deficit > 0 ? surface.beta[at] : 1; // dew forms on dry ground too
      const speedSquared = above.u_int[at] ** 2 + above.v_int[at] ** 2 + gustSpeed(fluxes, at) ** 2;
      const richardson =
        (gravity * height * (1 - skin / potentialTemperature - air.virtualFactor * beta * deficit)) / speedSquared;

      const momentumRoot = roughnessRoot(surface.roughness_momentum[at], height);
      const heatRoot = roughnessRoot(surface.roughness_buoyancy[at], height);
      const neutralMomentum = neutralProfile(momentumRoot);
      const neutralHeat = similarity.prandtl * neutralProfile(heatRoot);
      const root = solveStability(
        similarity,
        richardson,
        neutralMomentum,
        neutralHeat,
        momentumRoot,
        heatRoot,
        isPresent,
      );
      const perMomentumProfile = 1 / profile(similarity.psiMomentum, neutralMomentum, root, momentumRoot);
      const perHeatProfile = 1 / profile(similarity.psiHeat, neutralHeat, root, heatRoot);
      const transfer = above.air_density[at] * sqrt(speedSquared) * vonKarman ** 2 * perMomentumProfile;
      const drag = transfer * perMomentumProfile;
      const conductance = transfer * perHeatProfile;

      const response = airLag / above.air_response_mass[at];
      const heatConductance = conductance / (1 + conductance * response);
      const moistureConductance = (beta * conductance) / (1 + beta * conductance * response);
      sensible = heatConductance * (heatCapacity * (skin - potentialTemperature) + response * tile.sensibleHeat[at]);
      moisture = moistureConductance * (deficit + response * tile.evaporation[at]);
      // Stress is quadratic in the wind, so it responds twice as strongly.
      const momentumConductance = drag / (1 + 2 * drag * response);
      stressU = momentumConductance * (2 * response * tile.momentumU[at] - above.u_int[at]);
      stressV = momentumConductance * (2 * response * tile.momentumV[at] - above.v_int[at]);

      const emissivity = surface.surface_emissivity[at];
      const emissionPerKelvin = emissivity * air.stefanBoltzmann * skin ** 3;
      const absorbed = absorbedRadiation(above, surface, at);
      const gain =
        absorbed - emissionPerKelvin * skin - sensible - vaporisationHeat * moisture - surface.ground_heat_flux[at];
      const moistureSlope = moistureConductance * saturationSlope(air, skin, surface.surface_humidity[at]);
      const lossSlope = heatCapacity * heatConductance + vaporisationHeat * moistureSlope + 4 * emissionPerKelvin;
      const warming = (tile.heatOwed[at] + dt * gain) / (surface.surface_heat_capacity[at] + dt * lossSlope);
      const temperature = skin + warming;
      sensible += heatCapacity * heatConductance * warming;
      moisture += moistureSlope * warming;
      tile.temperature[at] = temperature;
      tile.emission[at] = emissivity * air.stefanBoltzmann * temperature ** 4;

      // The profiles between the lowest level and the heights of the instruments.
      const screenRoot = sqrt(SCREEN_HEIGHT / height);
      const screenLog = neutralProfile(screenRoot);
      const screenShare = max(
        1 - profile(similarity.psiHeat, similarity.prandtl * screenLog, root, screenRoot) * perHeatProfile,
        0,
      );
      tile.temperature2m[at] =
        temperature + screenShare * (potentialTemperature - temperature) - lapseRate * SCREEN_HEIGHT;
      const windRoot = screenRoot * (ANEMOMETER_HEIGHT / SCREEN_HEIGHT) ** 0.5;
      const windLog = screenLog - log(ANEMOMETER_HEIGHT / SCREEN_HEIGHT);
      const windShare = max(1 - profile(similarity.psiMomentum, windLog, root, windRoot) * perMomentumProfile, 0);
      tile.u10m[at] = windShare * above.u_int[at];
      tile.v10m[at] = windShare * above.v_int[at];
    }
    tile.sensibleHeat[at] = isPresent ? sensible : 0;
    tile.evaporation[at] = isPresent ? moisture : 0;
    tile.turbulentEnergy[at] = isPresent ? sensible + vaporisationHeat * moisture : 0;
    tile.momentumU[at] = isPresent ? stressU : 0;
    tile.momentumV[at] = isPresent ? stressV : 0;
  }
});

/** Net upward radiation, once the atmosphere has stepped. */
export const radiativeFluxes = kernel(
  "radiativeFluxes",
  ({ above, surface, tile }: TileFluxes, first: Int, end: Int): void => {
    for (let at = first; at < end; at += LANES) {
      const absorbed = absorbedRadiation(above, surface, at);
      tile.netRadiation[at] = tile.fraction[at] !== 0 ? tile.emission[at] - absorbed : 0;
    }
  },
);

/** Turns the combined emission into the temperature at which the combined emissivity emits it. */
export const radiativeTemperature = kernel(
  "radiativeTemperature",
  (emission: Reals, emissivity: Reals, stefanBoltzmann: Real, length: Int): void => {
    for (let at = 0; at < length; at += LANES)
      emission[at] = sqrt(sqrt(emission[at] / (stefanBoltzmann * emissivity[at])));
  },
);
