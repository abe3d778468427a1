// The Fourier transform of one ring: a southern row and its mirror image. The two real rows travel through one
// complex FFT, as z = south + i north, with the levels in the vector lanes.
//
//   waves  [ring][m][symmetric, antisymmetric][real, imaginary][level],   south = symmetric + antisymmetric
//   rows   [thread][south, north, then padding][level][longitude]
import { COMPLEX_BYTES, fft, imaginary, real, storeComplex } from "./fft";
import type { float } from "./float";
import { ownScratch, type Shape } from "./shape";
import { threadNumber } from "./thread";
import { add, addProduct, broadcastWide, FLOAT_BYTES, mul, sub, transpose, VECTOR_BYTES } from "./vector";

const LANES: usize = VECTOR_BYTES / FLOAT_BYTES;

/** row(longitude) = scale(ring) (F(0) + 2 Re of the sum over m > 0 of F(m) exp(i m longitude)) */
export function fourierSynthesis(shape: Shape, rows: usize, waves: usize, scales: usize, ring: i32): void {
  const truncation = shape.truncation;
  const part = shape.part;
  const element = part * 2;
  const circle = element * shape.longitudes;
  const scratch = ownScratch(shape);
  const scale = broadcastWide(scales + ring * 8);
  let wave = waves + shape.ringBytes * ring;
  for (let m = 0; m <= truncation; m++, wave += 3 * part) {
    let positive = scratch + m * element;
    let negative = scratch + circle - m * element;
    for (const end = wave + part; wave < end; wave += VECTOR_BYTES) {
      const southRe = mul(scale, add(v128.load(wave), v128.load(wave + 2 * part)));
      const northRe = mul(scale, sub(v128.load(wave), v128.load(wave + 2 * part)));
      const southIm = mul(scale, add(v128.load(wave + part), v128.load(wave + 3 * part)));
      const northIm = mul(scale, sub(v128.load(wave + part), v128.load(wave + 3 * part)));
      if (m === 0) {
        storeComplex(positive, southRe, northRe);
      } else {
        storeComplex(positive, sub(southRe, northIm), add(southIm, northRe));
        storeComplex(negative, add(southRe, northIm), sub(northRe, southIm));
      }
      positive += COMPLEX_BYTES;
      negative += COMPLEX_BYTES;
    }
  }
  const zero = f64x2.splat(0);
  for (let at = element * (truncation + 1); at < circle - truncation * element; at += COMPLEX_BYTES)
    storeComplex(scratch + at, zero, zero);

  const result = fft(scratch, scratch + circle, shape.roots, shape.longitudes, element);
  const line = FLOAT_BYTES * shape.longitudes;
  for (let offset: usize = 0; offset < element; offset += VECTOR_BYTES) {
    const row = rowOf(shape, rows, offset);
    for (let at = row, z = result + offset; at < row + line; at += VECTOR_BYTES, z += LANES * element)
      transpose(at, line, z, element);
  }
}

/**
 * F(m) = scale(ring) times the sum over longitudes of row(longitude) exp(-i m longitude). If `isFlux`, the waves gain
 * the convergence -i m F(m) instead.
 */
export function fourierAnalysis(shape: Shape, waves: usize, rows: usize, scales: usize, ring: i32, isFlux: bool): void {
  const truncation = shape.truncation;
  const part = shape.part;
  const element = part * 2;
  const circle = element * shape.longitudes;
  const scratch = ownScratch(shape);
  const line = FLOAT_BYTES * shape.longitudes;
  for (let offset: usize = 0; offset < element; offset += VECTOR_BYTES) {
    const row = rowOf(shape, rows, offset);
    for (let at = row, z = scratch + offset; at < row + line; at += VECTOR_BYTES, z += LANES * element)
      transpose(z, element, at, line);
  }

  // The FFT's exponent is positive, so wavenumber m is found at index -m.
  const result = fft(scratch, scratch + circle, shape.roots, shape.longitudes, element);
  const scale = mul(broadcastWide(scales + ring * 8), v128.splat<float>(0.5));
  let wave = waves + shape.ringBytes * ring;
  for (let m = 0; m <= truncation; m++, wave += 3 * part) {
    let negative = result + m * element;
    let positive = m === 0 ? result : result + circle - m * element;
    const slope = mul(scale, v128.splat<float>(<float>m));
    for (const end = wave + part; wave < end; wave += VECTOR_BYTES) {
      const southRe = add(real(positive), real(negative));
      const southIm = sub(imaginary(positive), imaginary(negative));
      const northRe = add(imaginary(positive), imaginary(negative));
      const northIm = sub(real(negative), real(positive));
      if (isFlux) {
        v128.store(wave, addProduct(v128.load(wave), slope, add(southIm, northIm)));
        v128.store(wave + part, sub(v128.load(wave + part), mul(slope, add(southRe, northRe))));
        v128.store(wave + 2 * part, addProduct(v128.load(wave + 2 * part), slope, sub(southIm, northIm)));
        v128.store(wave + 3 * part, sub(v128.load(wave + 3 * part), mul(slope, sub(southRe, northRe))));
      } else {
        v128.store(wave, mul(scale, add(southRe, northRe)));
        v128.store(wave + part, mul(scale, add(southIm, northIm)));
        v128.store(wave + 2 * part, mul(scale, sub(southRe, northRe)));
        v128.store(wave + 3 * part, mul(scale, sub(southIm, northIm)));
      }
      positive += COMPLEX_BYTES;
      negative += COMPLEX_BYTES;
    }
  }
}

/** The first of the lines that belong to the vector at `offset` in an element: real parts south, imaginary north. */
// @inline
function rowOf(shape: Shape, rows: usize, offset: usize): usize {
  const hemisphere = (offset / VECTOR_BYTES) & 1;
  return (
    rows +
    (shape.rowsPerThread * threadNumber + hemisphere) * shape.rowBytes +
    (offset / COMPLEX_BYTES) * shape.longitudes * 16
  );
}
