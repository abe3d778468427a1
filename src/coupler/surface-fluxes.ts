import type { TileFluxes } from "../kernels/surface/fluxes.js";
import { tabulateSimilarity } from "../thermodynamics/surface-layer.js";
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
        gustiness: "leastGust",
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
