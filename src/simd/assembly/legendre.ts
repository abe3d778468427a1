// The Legendre transform of one zonal wavenumber m, as two matrix products. P(n, m) is symmetric about the equator
// when n - m is even and antisymmetric otherwise, so only one hemisphere's latitudes ("rings") are summed.
//
//   spectral     [m][n = m .. truncation + 1][real, imaginary][level], always in float64
//   polynomials  [m][n = m .. truncation + 1][ring]
//   waves        [ring][m][symmetric, antisymmetric][real, imaginary][level]
import { matrixProduct } from "./matrix-product";
import { ownScratch, type Shape } from "./shape";
import { FLOAT_BYTES, IS_SINGLE, loadWide, storeWide, VECTOR_BYTES } from "./vector";

// @inline
export function firstCoefficient(truncation: i32, m: i32): i32 {
  return m * (truncation + 2) - ((m * (m - 1)) >> 1);
}

/** waves(m, ring) = sum over n <= lastDegree of spectral(n, m) P(n, m, ring) */
export function legendreSynthesis(shape: Shape, waves: usize, spectral: usize, m: i32, lastDegree: i32): void {
  const part = shape.part;
  const widePart = <usize>shape.lanes * 8;
  const rings = shape.longitudes >> 2;
  const polynomial = <usize>rings * FLOAT_BYTES;
  const ring = shape.ringBytes;
  const first = firstCoefficient(shape.truncation, m);
  let block = spectral + first * 2 * widePart;
  if (IS_SINGLE) {
    const scratch = ownScratch(shape);
    const end = scratch + (lastDegree - m + 1) * 2 * part;
    if (widePart === 2 * part) {
      for (let to = scratch; to < end; to += VECTOR_BYTES, block += 2 * VECTOR_BYTES) v128.store(to, loadWide(block));
    } else {
      // The levels end half way through a vector.
      for (let to = scratch; to < end; to += part, block += widePart) {
        for (let at: usize = 0; at < part - VECTOR_BYTES; at += VECTOR_BYTES)
          v128.store(to + at, loadWide(block + 2 * at));
        v128.store(to + part - VECTOR_BYTES, f32x4.demote_f64x2_zero(v128.load(block + widePart - VECTOR_BYTES)));
      }
    }
    block = scratch;
  }
  for (let parity = 0; parity < 2; parity++) {
    const degrees = (lastDegree - m + 2 - parity) >> 1;
    const target = waves + (2 * m + parity) * 2 * part;
    const weights = shape.polynomials + (first + parity) * polynomial;
    const source = block + parity * 2 * part;
    matrixProduct(target, ring, weights, FLOAT_BYTES, 2 * polynomial, source, 4 * part, rings, degrees, 2 * part);
  }
}

/** spectral(n, m) = sum over rings of waves(m, ring) P(n, m, ring), for n <= lastDegree, and zero beyond. */
export function legendreAnalysis(shape: Shape, spectral: usize, waves: usize, m: i32, lastDegree: i32): void {
  const part = shape.part;
  const widePart = <usize>shape.lanes * 8;
  const rings = shape.longitudes >> 2;
  const polynomial = <usize>rings * FLOAT_BYTES;
  const ring = shape.ringBytes;
  const first = firstCoefficient(shape.truncation, m);
  const start = spectral + first * 2 * widePart;
  const end = start + (lastDegree - m + 1) * 2 * widePart;
  const block = IS_SINGLE ? ownScratch(shape) : start;
  for (let parity = 0; parity < 2; parity++) {
    const degrees = (lastDegree - m + 2 - parity) >> 1;
    const target = block + parity * 2 * part;
    const weights = shape.polynomials + (first + parity) * polynomial;
    const source = waves + (2 * m + parity) * 2 * part;
    matrixProduct(target, 4 * part, weights, 2 * polynomial, FLOAT_BYTES, source, ring, degrees, rings, 2 * part);
  }
  if (IS_SINGLE && widePart === 2 * part) {
    for (let to = start, from = block; to < end; to += 2 * VECTOR_BYTES, from += VECTOR_BYTES)
      storeWide(to, v128.load(from));
  } else if (IS_SINGLE) {
    for (let to = start, from = block; to < end; to += widePart, from += part) {
      for (let at: usize = 0; at < widePart; at += 16)
        v128.store(to + at, f64x2.promote_low_f32x4(v128.load64_zero(from + (at >> 1))));
    }
  }
  if (lastDegree === shape.truncation) {
    for (let at = end; at < end + 2 * widePart; at += 16) v128.store(at, f64x2.splat(0));
  }
}
