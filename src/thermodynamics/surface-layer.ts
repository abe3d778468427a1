import { LARGEST_ROOT, type Similarity, STEPS_PER_ROOT } from "../kernels/surface/similarity.js";
import type { UniversalFunctions } from "./universal-functions.js";

/** Samples the universal functions for the similarity kernels. */
export function tabulateSimilarity({ prandtl, momentum, heat }: UniversalFunctions): Similarity {
  const roots = Float64Array.from(
    { length: 2 * LARGEST_ROOT * STEPS_PER_ROOT + 2 },
    (_, i) => i / STEPS_PER_ROOT - LARGEST_ROOT,
  );
  const stabilities = roots.map((root) => root * Math.abs(root));
  return { prandtl, psiMomentum: stabilities.map(momentum), psiHeat: stabilities.map(heat) };
}
