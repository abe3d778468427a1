import { exp, float32Kernel, type Int, LANES, perLevel, type Real, type Reals } from "../../../../src/simd/lanes.js";
import { gridShift, workingRow } from "../../dynamics/layout.js";
import { type Clouds, diagnoseClouds, liquidShare } from "../clouds/diagnostic-clouds.js";
import type { HeldRadiation, RadiativeTransfer } from "./held-radiation.js";
import { balanceRadiation } from "./held-radiation.js";
import { type Longwave, solveLongwave } from "./longwave.js";
import { type Shortwave, solveShortwave } from "./shortwave.js";
import { longwaveBands, ozoneProfile, shortwaveBands } from "./spectrum.js";

const CLOUD_PARAMETERS = {
  cloud_humidity_threshold_low: "lowThreshold",
  cloud_humidity_threshold_high: "highThreshold",
  cloud_overlap_depth: "overlapDepth",
  cloud_dry_air_humidity: "dryHumidity",
  convective_cloud_cover: "convectiveCover",
  convective_cloud_reference_rain: "convectiveRain",
  stratus_cover_base: "stratusBase",
  stratus_cover_slope: "stratusSlope",
  temperature_homogenous_nucleation: "iceTemperature",
  liquid_cloud_backscatter: "liquidScatter",
  ice_cloud_backscatter: "iceScatter",
  ice_cloud_emissivity: "iceEmissivity",
} as const;

const INVERSION_SIGMA = 0.7;
const STRATUS_SIGMA = 0.88;

export function bandRadiation(hasClouds: boolean): RadiativeTransfer {
  return (context, held) => {
    const { memory, parameters, thermodynamics } = context;
    const { layout } = held.columns;
    const { full } = layout.levels;
    const nearestLevel = (sigma: number): number =>
      full
        .subarray(0, -1)
        .reduce((best, value, k) => (Math.abs(value - sigma) < Math.abs(full[best] - sigma) ? k : best), 0);
    const constants = parameters.numbers(CLOUD_PARAMETERS, hasClouds ? "clouds" : undefined);
    const clouds = {
      ...constants,
      amount: Number(hasClouds),
      inversionLevel: nearestLevel(INVERSION_SIGMA),
      stratusLevel: nearestLevel(STRATUS_SIGMA),
      liquidTemperature: thermodynamics.freezingPoint,
    };
    const longwave = longwaveBands(context);
    const solve = memory.bind(solveBands, {
      ...held,
      ...constants,
      clouds,
      longwave,
      shortwave: shortwaveBands(context),
      ozone: ozoneProfile(context, layout),
    });
    const balance = memory.bind(balanceRadiation, held);
    return {
      setCo2: longwave.setCo2,
      solveRow(row) {
        solve(row);
        if (memory.isSingle) balance(row);
      },
    };
  };
}

export interface BandRadiation extends HeldRadiation {
  readonly clouds: Clouds;
  readonly longwave: Longwave;
  readonly shortwave: Shortwave;
  /** A volume: each layer's ozone, in units of 300 Dobson units. */
  readonly ozone: Reals;
  /** Per unit of cloud depth: the backscatter of sunlight, and the longwave optical depth (which is 1 for liquid). */
  readonly liquidScatter: Real;
  readonly iceScatter: Real;
  readonly iceEmissivity: Real;
}

export const solveBands = float32Kernel("solveBands", (scheme: BandRadiation, row: Int): void => {
  const { layout, temperature } = scheme.columns;
  const depth = perLevel();
  const scatter = perLevel();
  const passed = perLevel();
  const ozone = perLevel();
  const shift = gridShift(layout, row);
  for (let i = 0, cell = row * layout.columns; i < layout.columns; i += LANES, cell += LANES) {
    const top = workingRow(layout) + i;
    diagnoseClouds(scheme.columns, scheme.clouds, cell, top, depth);
    let totalDepth: Real = 0;
    for (let k = 0, at = top; k < layout.levels.count; k++, at += layout.columns) {
      const liquid = liquidShare(scheme.clouds, temperature[at]);
      scatter[k] = depth[k] * (scheme.iceScatter + liquid * (scheme.liquidScatter - scheme.iceScatter));
      passed[k] = exp(-depth[k] * (scheme.iceEmissivity + liquid * (1 - scheme.iceEmissivity)));
      ozone[k] = scheme.ozone[at + shift];
      totalDepth += depth[k];
    }
    const clearShare = exp(-totalDepth);
    scheme.solution.cloudCover[cell] = 1 - clearShare;
    solveShortwave(scheme, scheme.shortwave, cell, top, shift, scatter, clearShare, ozone);
    solveLongwave(scheme, scheme.longwave, cell, top, shift, passed, ozone);
  }
});
