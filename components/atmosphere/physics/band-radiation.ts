import { solveBands } from "../../../src/kernels/physics/band-radiation.js";
import { balanceRadiation } from "../../../src/kernels/physics/held-radiation.js";
import type { RadiativeTransfer } from "./radiation.js";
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
