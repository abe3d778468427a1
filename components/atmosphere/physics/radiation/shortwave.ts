import { exp, type Int, type PerLevel, perLevel, type Real, sqrt, type Table } from "../../../../src/simd/lanes.js";
import type { HeldRadiation } from "./held-radiation.js";

/** The bands of `shortwaveBands`, which describes them. */
export interface Shortwave {
  readonly count: Int;
  /** For each: its share of the sunlight; absorption per unit of vapour, of air, of ozone and of cloud; backscatter by air. */
  readonly optics: Table;
  readonly referencePressure: Real;
}

const OPTICS = 6;
/** The slant path of diffuse light. */
const DIFFUSIVITY = 1.66;

/**
 * Adds layers from the ground up, then follows the light down (Lacis and Hansen 1974). A layer with backscatter s
 * reflects s / (1 + s), the two-stream result without absorption, and passes `passed` of the rest. A low sun's
 * backscatter is `slant` times that of diffuse light. Adds what each layer absorbs to `absorbed`, and leaves the fluxes
 * at the top and the ground in `ends[0]` and `ends[1]`.
 */
function addLayers(
  levelCount: Int,
  entering: Real,
  albedo: Real,
  slant: Real,
  backscatter: PerLevel,
  passed: PerLevel,
  absorbed: PerLevel,
  ends: PerLevel,
): void {
  const reflectedBelow = perLevel();
  const transmitted = perLevel();
  let reflected = albedo;
  for (let k = levelCount - 1; k >= 0; k--) {
    // Multiple reflections sum to a geometric series; over one denominator it needs a single division.
    const s = backscatter[k];
    const returning = reflected * passed[k];
    const perDenominator = 1 / ((1 + slant * s) * (1 + s - s * reflected));
    reflectedBelow[k] = reflected;
    transmitted[k] = passed[k] * (1 + s) * perDenominator;
    reflected = (slant * s * (1 + s - s * reflected) + returning) * passed[k] * perDenominator;
  }
  let down = entering;
  let net = entering * (1 - reflected);
  ends[0] += entering * reflected;
  for (let k = 0; k < levelCount; k++) {
    down *= transmitted[k];
    const netBelow = down * (1 - reflectedBelow[k]);
    absorbed[k] += net - netBelow;
    net = netBelow;
  }
  ends[1] += down;
}

/** `cloudScatter` is each layer's backscatter by cloud, and `clearShare` the share of the sky that has none. */
export function solveShortwave(
  { columns, solution }: HeldRadiation,
  bands: Shortwave,
  cell: Int,
  top: Int,
  shift: Int,
  cloudScatter: PerLevel,
  clearShare: Real,
  ozone: PerLevel,
): void {
  const { air, layout, humidity, surface } = columns;
  const { levels } = layout;
  const { optics } = bands;
  const cosine = solution.cosZenith[cell];
  // The beam's slant path allows for the planet's curvature (Rodgers 1967). Beneath cloud the light is diffuse.
  const airMass = 35 / sqrt(1224 * cosine ** 2 + 1);
  const path = 0.5 * (airMass + DIFFUSIVITY);
  const slant = sqrt(airMass * (1 / DIFFUSIVITY));
  const surfaceShare = columns.surfacePressure[cell] / bands.referencePressure;
  const diffuseAlbedo = surface.surface_albedo[cell];
  const albedo = diffuseAlbedo + clearShare * (surface.surface_direct_albedo[cell] - diffuseAlbedo);

  const vapour = perLevel();
  const absorbed = perLevel();
  const unused = perLevel();
  for (let k = 0, at = top; k < levels.count; k++, at += layout.columns) {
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
  const passed = perLevel();
  for (let band = 0, first = 0; band < bands.count; band++, first += OPTICS) {
    const entering = optics[first] * solution.sunlight[cell];
    for (let k = 0; k < levels.count; k++) {
      const mass = levels.thickness[k] * surfaceShare;
      passed[k] = exp(
        -path * (optics[first + 1] * vapour[k] + optics[first + 2] * mass) - airMass * optics[first + 3] * ozone[k],
      );
      backscatter[k] = optics[first + 5] * mass;
    }
    addLayers(levels.count, entering, surface.surface_direct_albedo[cell], slant, backscatter, passed, unused, clear);
    for (let k = 0; k < levels.count; k++) {
      passed[k] /= 1 + optics[first + 4] * cloudScatter[k];
      backscatter[k] += cloudScatter[k];
    }
    addLayers(levels.count, entering, albedo, slant, backscatter, passed, absorbed, cloudy);
  }
  let total: Real = 0;
  for (let k = 0; k < levels.count; k++) {
    solution.absorbed[top + shift + k * layout.columns] = absorbed[k];
    total += absorbed[k];
  }
  solution.shortwaveAbsorbed[cell] = total;
  solution.shortwaveDown[cell] = cloudy[1];
  solution.shortwaveDirect[cell] = clearShare * cloudy[1];
  solution.clearReflected[cell] = clear[0];
  solution.clearShortwaveDown[cell] = clear[1];
}
