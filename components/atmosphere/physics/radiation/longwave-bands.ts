// The spectral intervals of the longwave radiation. Their fixed edges, in cm-1, define the scheme, and are not tunables.
import type { AtmosphereContext } from "../../../../src/coupler/model-context.js";
import type { Longwave } from "./longwave.js";
import { PLANCK_COPIES } from "./longwave.js";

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

/** cm-1 */
const CO2_CENTRE = 667;

/**
 * Eight intervals, after the simple spectral model of Jeevanjee and Fueglistaler (2020). Absorption by vapour falls
 * exponentially from the centres of its two bands, so four intervals of equal strength and the window stand for it.
 * Absorption by CO2 falls exponentially from 667 cm-1, so more CO2 moves each level of opacity outward in proportion to
 * the logarithm of its concentration: here the opaque interval widens.
 */
export function longwaveBands({
  memory,
  parameters,
  thermodynamics,
}: AtmosphereContext): Longwave & { setCo2(ppm: number): void } {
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
      co2_core_optical_depth_factor: "coreFactor",
      co2_core_half_width: "coreWidth",
      co2_opaque_half_width: "opaqueWidth",
      co2_wing_width: "wingWidth",
      co2_reference_concentration: "referencePpm",
      longwave_window_vapor_exponent: "windowExponent",
      longwave_continuum_far_infrared_factor: "farContinuum",
      longwave_continuum_window_edge_factor: "edgeContinuum",
      longwave_trace_gas_window_edge_factor: "edgeTrace",
      longwave_trace_gas_window_factor: "windowTrace",
      radiation_reference_pressure: "referencePressure",
      radiation_reference_gravity: "referenceGravity",
    },
    "radiation",
  );
  const lines = (weakening: number): number => p.vapour / p.ratio ** weakening;
  const absorption = [
    [lines(0), 0, 0, 0],
    [lines(1), 0, 0, 0],
    [lines(2), p.farContinuum * p.continuum, p.trace, 0],
    [lines(3), p.edgeContinuum * p.continuum, p.edgeTrace * p.trace, 0],
    [lines(p.windowExponent), p.continuum, p.windowTrace * p.trace, p.ozone],
    [lines(3), p.edgeContinuum * p.continuum, p.wing, 0],
    [lines(3), p.edgeContinuum * p.continuum, p.opaque, 0],
    [0, 0, p.coreFactor * p.opaque, 0],
  ];
  const planck = memory.allocate(3 * PLANCK_COPIES * absorption.length);
  let heldPpm = Number.NaN;
  return {
    ...p,
    massPerPressure: p.referenceGravity / thermodynamics.gravity,
    count: absorption.length,
    absorption: Float64Array.from(absorption.flat()),
    planck,
    setCo2(ppm) {
      if (ppm === heldPpm) return;
      heldPpm = ppm;
      const opaque = Math.max(p.coreWidth, p.opaqueWidth + p.decayWidth * Math.log(ppm / p.referencePpm));
      const wing = opaque + p.wingWidth;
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
        either(p.coreWidth, opaque),
        either(0, p.coreWidth),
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
