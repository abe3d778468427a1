/** A correlation k as a function of the squared scaled distance s, with slope = -2 (dk/ds) / k for its gradients. */
export interface Kernel {
  at(s: number): number;
  slope(s: number): number;
}

/** Rasmussen and Williams (2006), section 4.2. */
export const KERNELS = {
  squared_exponential: { at: (s) => Math.exp(-0.5 * s), slope: () => 1 },
  matern52: {
    at(s) {
      const r = Math.sqrt(5 * s);
      return (1 + r + (r * r) / 3) * Math.exp(-r);
    },
    slope(s) {
      const r = Math.sqrt(5 * s);
      return (5 * (1 + r)) / (3 + r * (3 + r));
    },
  },
  matern32: {
    at(s) {
      const r = Math.sqrt(3 * s);
      return (1 + r) * Math.exp(-r);
    },
    slope: (s) => 3 / (1 + Math.sqrt(3 * s)),
  },
} satisfies Record<string, Kernel>;

export type KernelName = keyof typeof KERNELS;

export function squaredDistance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += (a[at] - b[at]) * (a[at] - b[at]);
  return sum;
}
