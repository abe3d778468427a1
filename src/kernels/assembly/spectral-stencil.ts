import { add, addProduct, broadcast, mul, sub, VECTOR_BYTES } from "./vector";

/**
 * result(n) = i z zonal(n) + b meridional(n - 1) + a meridional(n + 1), with (z, b, a) from `weights` for each
 * coefficient. Every first derivative on the sphere has this form: the zonal part multiplies by i m, and the
 * meridional part couples neighbouring degrees.
 */
export function spectralStencil(
  result: usize,
  zonal: usize,
  meridional: usize,
  weights: usize,
  coefficients: i32,
  levels: i32,
): void {
  const part = <usize>levels * 8;
  for (let index = 0; index < coefficients; index++, weights += 24) {
    const zonalWeight = broadcast(weights);
    const belowWeight = broadcast(weights + 8);
    const aboveWeight = broadcast(weights + 16);
    const start = index * 2 * part;
    // At the two ends of the array the weight is zero; read a valid address there.
    const below = index === 0 ? meridional : meridional - 2 * part;
    const above = index === coefficients - 1 ? meridional : meridional + 2 * part;
    for (let re = start; re < start + part; re += VECTOR_BYTES) {
      const im = re + part;
      const sumRe = addProduct(mul(belowWeight, v128.load(below + re)), aboveWeight, v128.load(above + re));
      const sumIm = addProduct(mul(belowWeight, v128.load(below + im)), aboveWeight, v128.load(above + im));
      v128.store(result + re, sub(sumRe, mul(zonalWeight, v128.load(zonal + im))));
      v128.store(result + im, add(sumIm, mul(zonalWeight, v128.load(zonal + re))));
    }
  }
}
