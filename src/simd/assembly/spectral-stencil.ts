import { firstCoefficient } from "./legendre";
import type { Shape } from "./shape";

/**
 * result(n) = i z zonal(n) + b meridional(n - 1) + a meridional(n + 1), with (z, b, a) from `weights` for each
 * coefficient of wavenumber m. Every first derivative on the sphere has this form: the zonal part multiplies by i m,
 * and the meridional part couples neighbouring degrees. It is in float64 whatever the type of the transforms.
 */
export function spectralStencil(
  shape: Shape,
  result: usize,
  zonal: usize,
  meridional: usize,
  weights: usize,
  m: i32,
): void {
  const part = <usize>shape.lanes * 8;
  const first = firstCoefficient(shape.truncation, m);
  const last = first + shape.truncation + 1 - m;
  for (let index = first; index <= last; index++) {
    const zonalWeight = v128.load64_splat(weights + 24 * index);
    const belowWeight = v128.load64_splat(weights + 24 * index, 8);
    const aboveWeight = v128.load64_splat(weights + 24 * index, 16);
    const start = part * 2 * index;
    // At the two ends the weight is zero, and the neighbour may belong to another thread.
    const below = index === first ? meridional : meridional - 2 * part;
    const above = index === last ? meridional : meridional + 2 * part;
    for (let re = start; re < start + part; re += 16) {
      const im = re + part;
      const sumRe = f64x2.add(weighted(belowWeight, below + re), weighted(aboveWeight, above + re));
      const sumIm = f64x2.add(weighted(belowWeight, below + im), weighted(aboveWeight, above + im));
      v128.store(result + re, f64x2.sub(sumRe, weighted(zonalWeight, zonal + im)));
      v128.store(result + im, f64x2.add(sumIm, weighted(zonalWeight, zonal + re)));
    }
  }
}

// @inline
function weighted(weight: v128, address: usize): v128 {
  return f64x2.mul(weight, v128.load(address));
}
