// Shortwave transfer by the adding method (Lacis and Hansen 1974), in W m-2. In each band, a layer with backscatter s
// and absorption optical depth tau, along the slant path M, has the reflectance and the transmittance
//
//     R = t s / (1 + s),   T = t / (1 + s),   with t = exp(-M tau)
//
// which are the two-stream result for conservative scattering, times Beer's law.

import type { AtmosphereContext } from "../../../../src/coupler/model-context.js";
import { exp, type Int, type PerLevel, perLevel, type Real, sqrt, type Table } from "../../../../src/simd/lanes.js";
import type { HeldRadiation } from "./held-radiation.js";

/** The bands of `shortwaveBands`, which describes them. */
export interface Shortwave {
  readonly count: Int;
  /** For each: its share of the sunlight; absorption per unit of vapour, of air, of ozone and of cloud; backscatter by air. */
  readonly optics: Table;
  readonly referencePressure: Real;
  /** The mass of air per unit of pressure, relative to that at the reference gravity. */
  readonly massPerPressure: Real;
  /** The slant path of diffuse light, and its inverse. */
  readonly diffusivityFactor: Real;
  readonly perDiffusivityFactor: Real;
  /** The slant path of a sun on the horizon, and the weight of the sun's path in that of absorption. */
  readonly horizonAirMass: Real;
  readonly directWeight: Real;
}

const OPTICS = 6;

/**
 * Ultraviolet and visible light, which ozone absorbs and air scatters; and the near infrared in a weak and a strong
 * part, fitted to the absorptance of vapour in Lacis and Hansen (1974).
 */
export function shortwaveBands({ parameters, thermodynamics }: AtmosphereContext): Shortwave {
  const p = parameters.numbers(
    {
      shortwave_visible_fraction: "visible",
      shortwave_strong_band_fraction: "strong",
      shortwave_weak_vapor_absorption: "weakVapour",
      shortwave_strong_vapor_absorption: "strongVapour",
      shortwave_air_optical_depth: "air",
      shortwave_ozone_optical_depth: "ozone",
      shortwave_cloud_absorption: "cloud",
      shortwave_air_backscatter: "backscatter",
      shortwave_infrared_backscatter_factor: "infraredBackscatter",
      shortwave_strong_band_air_factor: "strongAir",
      shortwave_strong_band_cloud_factor: "strongCloud",
      shortwave_diffusivity_factor: "diffusivityFactor",
      shortwave_horizon_air_mass: "horizonAirMass",
      shortwave_direct_path_weight: "directWeight",
      radiation_reference_pressure: "referencePressure",
      radiation_reference_gravity: "referenceGravity",
    },
    "radiation",
  );
  const optics = [
    [p.visible, 0, p.air, p.ozone, 0, p.backscatter],
    [1 - p.visible - p.strong, p.weakVapour, p.air, 0, p.cloud, p.infraredBackscatter * p.backscatter],
    [p.strong, p.strongVapour, p.strongAir * p.air, 0, p.strongCloud * p.cloud, 0],
  ];
  return {
    count: optics.length,
    optics: Float64Array.from(optics.flat()),
    referencePressure: p.referencePressure,
    massPerPressure: p.referenceGravity / thermodynamics.gravity,
    diffusivityFactor: p.diffusivityFactor,
    horizonAirMass: p.horizonAirMass,
    directWeight: p.directWeight,
    perDiffusivityFactor: 1 / p.diffusivityFactor,
  };
}

/**
 * Adds layers from the ground up, then follows the light down (Lacis and Hansen 1974). A layer with backscatter s
 * reflects s / (1 + s), the two-stream result without absorption, and passes `transmission` of the rest. A low sun's
 * backscatter is `directBeamFactor` times that of diffuse light. Adds what each layer absorbs to `absorbed`, and leaves the fluxes
 * at the top and the ground in `boundaryFluxes[0]` and `boundaryFluxes[1]`.
 */
function solveByAdding(
  levelCount: Int,
  entering: Real,
  albedo: Real,
  directBeamFactor: Real,
  backscatter: PerLevel,
  transmission: PerLevel,
  absorbed: PerLevel,
  boundaryFluxes: PerLevel,
): void {
  const reflectedBelow = perLevel();
  const transmitted = perLevel();
  let reflected = albedo;
  for (let k = levelCount - 1; k >= 0; k--) {
    // Multiple reflections sum to a geometric series; over one denominator it needs a single division.
    const s = backscatter[k];
    const returning = reflected * transmission[k];
    const perDenominator = 1 / ((1 + directBeamFactor * s) * (1 + s - s * reflected));
    reflectedBelow[k] = reflected;
    transmitted[k] = transmission[k] * (1 + s) * perDenominator;
    reflected = (directBeamFactor * s * (1 + s - s * reflected) + returning) * transmission[k] * perDenominator;
  }
  let down = entering;
  let net = entering * (1 - reflected);
  boundaryFluxes[0] += entering * reflected;
  for (let k = 0; k < levelCount; k++) {
    down *= transmitted[k];
    const netBelow = down * (1 - reflectedBelow[k]);
    absorbed[k] += net - netBelow;
    net = netBelow;
  }
  boundaryFluxes[1] += down;
}

/** `cloudScatter` is each layer's backscatter by cloud, and `clearFraction` the share of the sky that has none. */
export function solveShortwave(
  { columns, solution }: HeldRadiation,
  bands: Shortwave,
  cell: Int,
  top: Int,
  shift: Int,
  cloudScatter: PerLevel,
  clearFraction: Real,
  ozone: PerLevel,
): void {
  const { air, layout, humidity, surface } = columns;
  const { levels } = layout;
  const { optics } = bands;
  const cosine = solution.cosZenith[cell];
  // The beam's slant path allows for the planet's curvature (Rodgers 1967). Beneath cloud the light is diffuse.
  const airMass = bands.horizonAirMass / sqrt((bands.horizonAirMass ** 2 - 1) * cosine ** 2 + 1);
  const path = bands.directWeight * airMass + (1 - bands.directWeight) * bands.diffusivityFactor;
  const directBeamFactor = sqrt(airMass * bands.perDiffusivityFactor);
  const surfaceShare = columns.surfacePressure[cell] / bands.referencePressure;
  const diffuseAlbedo = surface.surface_albedo[cell];
  const albedo = diffuseAlbedo + clearFraction * (surface.surface_direct_albedo[cell] - diffuseAlbedo);

  const vapour = perLevel();
  const absorbed = perLevel();
  const unused = perLevel();
  for (let k = 0, at = top; k < levels.count; k++, at += layout.longitudeCount) {
    vapour[k] =
      humidity[at] > 0
        ? (humidity[at] * levels.thickness[k] * columns.surfacePressure[cell] * sqrt(levels.full[k] * surfaceShare)) /
          air.gravity
        : 0;
    absorbed[k] = 0;
    unused[k] = 0;
  }
  const cloudy = perLevel();
  const clear = perLevel();
  for (let end = 0; end < 2; end++) {
    cloudy[end] = 0;
    clear[end] = 0;
  }
  const backscatter = perLevel();
  const transmission = perLevel();
  for (let band = 0, first = 0; band < bands.count; band++, first += OPTICS) {
    const entering = optics[first] * solution.sunlight[cell];
    for (let k = 0; k < levels.count; k++) {
      const mass = levels.thickness[k] * surfaceShare * bands.massPerPressure;
      transmission[k] = exp(
        -path * (optics[first + 1] * vapour[k] + optics[first + 2] * mass) - airMass * optics[first + 3] * ozone[k],
      );
      backscatter[k] = optics[first + 5] * mass;
    }
    solveByAdding(
      levels.count,
      entering,
      surface.surface_direct_albedo[cell],
      directBeamFactor,
      backscatter,
      transmission,
      unused,
      clear,
    );
    for (let k = 0; k < levels.count; k++) {
      transmission[k] /= 1 + optics[first + 4] * cloudScatter[k];
      backscatter[k] += cloudScatter[k];
    }
    solveByAdding(levels.count, entering, albedo, directBeamFactor, backscatter, transmission, absorbed, cloudy);
  }
  for (let k = 0; k < levels.count; k++) {
    solution.absorbed[top + shift + k * layout.longitudeCount] = absorbed[k];
  }
  solution.skyReflection[cell] = cloudy[0] - albedo * cloudy[1];
  solution.shortwaveDown[cell] = cloudy[1];
  solution.shortwaveDirect[cell] = clearFraction * cloudy[1];
  solution.clearReflected[cell] = clear[0];
  solution.clearShortwaveDown[cell] = clear[1];
}
