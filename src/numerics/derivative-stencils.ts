import type { KernelMemory } from "../simd/kernel-memory.js";
import { epsilon, type Harmonics } from "./spherical-harmonics.js";

export type Stencil =
  | "eastwardWind"
  | "northwardWind"
  | "divergence"
  | "northwardDivergence"
  | "curl"
  | "eastwardGradient"
  | "northwardGradient";

/**
 * Weights for `spectralStencil`, from (1 - x^2) dP(n)/dx = (n + 1) epsilon(n) P(n - 1) - n epsilon(n + 1) P(n + 1).
 * The winds are derivatives of the streamfunction and velocity potential, so theirs include the inverse Laplacian.
 * The divergence and curl integrate by parts (Bourke 1972).
 */
export function derivativeStencils(
  memory: KernelMemory,
  harmonics: Harmonics,
  truncation: number,
  radius: number,
): Record<Stencil, Float64Array> {
  const table = (weights: (n: number, m: number) => number[]): Float64Array => {
    const values = memory.allocate(3 * harmonics.count);
    for (let i = 0; i < harmonics.count; i++) {
      const three = weights(harmonics.degree[i], harmonics.order[i]);
      for (let part = 0; part < 3; part++) values[3 * i + part] = three[part] / radius;
    }
    return values;
  };
  const resolved = (n: number): number => (n <= truncation ? 1 : 0);
  const inverseLaplacian = (n: number): number => (n > 0 ? (-resolved(n) * radius ** 2) / (n * (n + 1)) : 0);
  const derivative = (factor: (n: number) => number, zonal: number, meridional: number): Float64Array =>
    table((n, m) => [
      zonal * m * factor(n),
      -meridional * (n - 1) * epsilon(n, m) * factor(n - 1),
      meridional * (n + 2) * epsilon(n + 1, m) * factor(n + 1),
    ]);
  const byParts = (zonal: number, sign: number): Float64Array =>
    table((n, m) =>
      [zonal * m, -sign * (n + 1) * epsilon(n, m), sign * n * epsilon(n + 1, m)].map((w) => w * resolved(n)),
    );
  return {
    eastwardWind: derivative(inverseLaplacian, 1, -1),
    northwardWind: derivative(inverseLaplacian, 1, 1),
    eastwardGradient: derivative(resolved, 1, 0),
    northwardGradient: derivative(resolved, 0, 1),
    divergence: byParts(1, 1),
    northwardDivergence: byParts(0, 1),
    curl: byParts(1, -1),
  };
}
