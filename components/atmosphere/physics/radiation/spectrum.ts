// The spectral intervals of the band radiation, and the ozone that they see.
import type { AtmosphereContext } from "../../../../src/coupler/model-context.js";
import type { Layout } from "../../dynamics/layout.js";
import { type Longwave, PLANCK_COPIES } from "./longwave.js";
import type { Shortwave } from "./shortwave.js";

/** h c / k, in cm K. */
const SECOND_RADIATION_CONSTANT = 1.438777;

/** The share of a black body's emission that lies above a wavenumber in cm-1. */
export function planckShareAbove(wavenumber: number, kelvin: number): number {
  if (wavenumber === 0 || wavenumber === Number.POSITIVE_INFINITY) return Number(wavenumber === 0);
  const x = (SECOND_RADIATION_CONSTANT * wavenumber) / kelvin;
  let sum = 0;
  for (let n = 1; n <= 20; n++)
    sum += (Math.exp(-n * x) / n) * (x ** 3 + (3 * x * x) / n + (6 * x) / n ** 2 + 6 / n ** 3);
  return (15 * sum) / Math.PI ** 4;
}

const CO2_CENTRE = 667;
/** The half-widths of CO2's core, of its opaque part at the reference concentration, and of its wings beyond that. */
const [CO2_CORE, CO2_OPAQUE, CO2_WING] = [14, 48, 28];
const REFERENCE_PPM = 348;

/**
 * Eight intervals, after the simple spectral model of Jeevanjee and Fueglistaler (2020). Absorption by vapour falls
 * exponentially from the centres of its two bands, so four intervals of equal strength and the window stand for it.
 * Absorption by CO2 falls exponentially from 667 cm-1, so more CO2 moves each level of opacity outward in proportion to
 * the logarithm of its concentration: here the opaque interval widens.
 */
export function longwaveBands({ memory, parameters }: AtmosphereContext): Longwave & { setCo2(ppm: number): void } {
  const p = parameters.numbers(
    {
      longwave_vapor_absorption: "vapour",
      longwave_vapor_absorption_ratio: "ratio",
      longwave_continuum_absorption: "continuum",
      longwave_continuum_temperature_scale: "continuumScale",
      longwave_trace_gas_optical_depth: "trace",
      longwave_ozone_optical_depth: "ozone",
      co2_band_decay_width: "decayWidth",
      co2_wing_optical_depth: "wing",
      co2_opaque_optical_depth: "opaque",
      potential_temperature_reference_pressure: "referencePressure",
    },
    "radiation",
  );
  const lines = (weakening: number): number => p.vapour / p.ratio ** weakening;
  const absorption = [
    [lines(0), 0, 0, 0],
    [lines(1), 0, 0, 0],
    [lines(2), 4 * p.continuum, p.trace, 0],
    [lines(3), 2 * p.continuum, 2 * p.trace, 0],
    [lines(4.5), p.continuum, p.trace / 4, p.ozone],
    [lines(3), 2 * p.continuum, p.wing, 0],
    [lines(3), 2 * p.continuum, p.opaque, 0],
    [0, 0, 30 * p.opaque, 0],
  ];
  const planck = memory.allocate(3 * PLANCK_COPIES * absorption.length);
  let heldPpm = Number.NaN;
  return {
    ...p,
    count: absorption.length,
    absorption: Float64Array.from(absorption.flat()),
    planck,
    setCo2(ppm) {
      if (ppm === heldPpm) return;
      heldPpm = ppm;
      const opaque = Math.max(CO2_CORE, CO2_OPAQUE + p.decayWidth * Math.log(ppm / REFERENCE_PPM));
      const wing = opaque + CO2_WING;
      const either = (inner: number, outer: number): number[][] => [
        [CO2_CENTRE - outer, CO2_CENTRE - inner],
        [CO2_CENTRE + inner, CO2_CENTRE + outer],
      ];
      const intervals = [
        [
          [0, 290],
          [1450, 1750],
        ],
        [
          [290, 410],
          [1350, 1450],
          [1750, 1900],
        ],
        [
          [410, 520],
          [1270, 1350],
          [1900, Number.POSITIVE_INFINITY],
        ],
        [
          [520, CO2_CENTRE - wing],
          [CO2_CENTRE + wing, 814],
          [1200, 1270],
        ],
        [[814, 1200]],
        either(opaque, wing),
        either(CO2_CORE, opaque),
        either(0, CO2_CORE),
      ];
      intervals.forEach((parts, band) => {
        const [cold, middle, warm] = [200, 250, 300].map((kelvin) =>
          parts.reduce((sum, [from, to]) => sum + planckShareAbove(from, kelvin) - planckShareAbove(to, kelvin), 0),
        );
        const terms = [middle, (warm - cold) / 2, (warm + cold) / 2 - middle];
        planck.set(
          terms.flatMap((term) => new Array(PLANCK_COPIES).fill(term)),
          3 * PLANCK_COPIES * band,
        );
      });
    },
  };
}

/**
 * Ultraviolet and visible light, which ozone absorbs and air scatters; and the near infrared in a weak and a strong
 * part, fitted to the absorptance of vapour in Lacis and Hansen (1974).
 */
export function shortwaveBands({ parameters }: AtmosphereContext): Shortwave {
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
      potential_temperature_reference_pressure: "referencePressure",
    },
    "radiation",
  );
  const optics = [
    [p.visible, 0, p.air, p.ozone, 0, p.backscatter],
    [1 - p.visible - p.strong, p.weakVapour, p.air, 0, p.cloud, p.backscatter / 8],
    [p.strong, p.strongVapour, 8 * p.air, 0, 2 * p.cloud, 0],
  ];
  return { count: optics.length, optics: Float64Array.from(optics.flat()), referencePressure: p.referencePressure };
}

/** Each layer's ozone in units of 300 Dobson units. The share above sigma is logistic in ln sigma, as in Green (1964). */
export function ozoneProfile(
  { grid, memory, parameters }: AtmosphereContext,
  { levels, rowStride, columns }: Layout,
): Float64Array {
  const p = parameters.numbers(
    {
      ozone_column_equator: "equator",
      ozone_column_pole: "pole",
      ozone_median_sigma_equator: "equatorSigma",
      ozone_median_sigma_pole: "poleSigma",
    },
    "radiation",
  );
  const ozone = memory.allocate(grid.rows * rowStride);
  const poleward = grid.evaluate((latitude) => Math.sin(latitude) ** 2);
  for (let row = 0; row < grid.rows; row++) {
    const between = (equator: number, pole: number): number => equator + (pole - equator) * poleward[row * columns];
    const above = (sigma: number): number => 1 / (1 + (between(p.equatorSigma, p.poleSigma) / sigma) ** 1.5);
    for (let k = 0; k < levels.count; k++) {
      const share = (above(levels.half[k + 1]) - above(levels.half[k])) / above(1);
      ozone.fill(
        (share * between(p.equator, p.pole)) / 300,
        row * rowStride + k * columns,
        row * rowStride + (k + 1) * columns,
      );
    }
  }
  return ozone;
}
