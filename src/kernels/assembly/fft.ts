// Stockham's self-sorting complex FFT for lengths 2^a 3^b, on two independent sequences at once (one in each lane).
import { add, broadcast, mul, sub, VECTOR_BYTES } from "./vector";

/** One element: a vector of real parts, then a vector of imaginary parts. */
export const COMPLEX_BYTES: usize = 32;

/**
 * X(j) = sum over k of x(k) exp(2 pi i j k / length). `roots` holds cos and sin of 2 pi k / length. The passes
 * alternate between `data` and `spare`; the one that holds the result is returned.
 */
export function fft(data: usize, spare: usize, roots: usize, length: i32): usize {
  let stride = 1;
  while (stride < length) {
    const remaining = length / stride;
    const radix = remaining % 4 === 0 ? 4 : remaining % 3 === 0 ? 3 : 2;
    const run = <usize>stride * COMPLEX_BYTES;
    const gap = <usize>(length / radix) * COMPLEX_BYTES;
    const groups = remaining / radix;
    for (let group = 0; group < groups; group++) {
      const source = data + group * run;
      const target = spare + group * radix * run;
      const angle = <usize>(group * stride) * 16;
      if (radix === 4) radix4(target, run, source, gap, roots, angle);
      else if (radix === 3) radix3(target, run, source, gap, roots, angle);
      else radix2(target, run, source, gap, roots, angle);
    }
    const result = spare;
    spare = data;
    data = result;
    stride *= radix;
  }
  return data;
}

// @inline
export function real(address: usize): v128 {
  return v128.load(address);
}

// @inline
export function imaginary(address: usize): v128 {
  return v128.load(address, VECTOR_BYTES);
}

// @inline
export function storeComplex(address: usize, re: v128, im: v128): void {
  v128.store(address, re);
  v128.store(address, im, VECTOR_BYTES);
}

/** Stores (re + i im) times the root of unity at byte offset `angle`. */
// @inline
function storeRotated(address: usize, re: v128, im: v128, roots: usize, angle: usize): void {
  if (angle === 0) {
    storeComplex(address, re, im);
  } else {
    const cos = broadcast(roots + angle);
    const sin = broadcast(roots + angle + 8);
    storeComplex(address, sub(mul(re, cos), mul(im, sin)), add(mul(re, sin), mul(im, cos)));
  }
}

// @inline
function radix2(target: usize, run: usize, source: usize, gap: usize, roots: usize, angle: usize): void {
  for (const end = source + run; source < end; source += COMPLEX_BYTES, target += COMPLEX_BYTES) {
    const re0 = real(source);
    const im0 = imaginary(source);
    const re1 = real(source + gap);
    const im1 = imaginary(source + gap);
    storeComplex(target, add(re0, re1), add(im0, im1));
    storeRotated(target + run, sub(re0, re1), sub(im0, im1), roots, angle);
  }
}

// @inline
function radix3(target: usize, run: usize, source: usize, gap: usize, roots: usize, angle: usize): void {
  const half = f64x2.splat(0.5);
  const sin60 = f64x2.splat(0.8660254037844386);
  for (const end = source + run; source < end; source += COMPLEX_BYTES, target += COMPLEX_BYTES) {
    const second = source + gap;
    const third = second + gap;
    const sumRe = add(real(second), real(third));
    const sumIm = add(imaginary(second), imaginary(third));
    const turnRe = mul(sin60, sub(real(second), real(third)));
    const turnIm = mul(sin60, sub(imaginary(second), imaginary(third)));
    const baseRe = sub(real(source), mul(half, sumRe));
    const baseIm = sub(imaginary(source), mul(half, sumIm));
    storeComplex(target, add(real(source), sumRe), add(imaginary(source), sumIm));
    storeRotated(target + run, sub(baseRe, turnIm), add(baseIm, turnRe), roots, angle);
    storeRotated(target + 2 * run, add(baseRe, turnIm), sub(baseIm, turnRe), roots, 2 * angle);
  }
}

// @inline
function radix4(target: usize, run: usize, source: usize, gap: usize, roots: usize, angle: usize): void {
  for (const end = source + run; source < end; source += COMPLEX_BYTES, target += COMPLEX_BYTES) {
    const second = source + gap;
    const third = second + gap;
    const fourth = third + gap;
    const evenSumRe = add(real(source), real(third));
    const evenSumIm = add(imaginary(source), imaginary(third));
    const evenGapRe = sub(real(source), real(third));
    const evenGapIm = sub(imaginary(source), imaginary(third));
    const oddSumRe = add(real(second), real(fourth));
    const oddSumIm = add(imaginary(second), imaginary(fourth));
    const oddGapRe = sub(real(second), real(fourth));
    const oddGapIm = sub(imaginary(second), imaginary(fourth));
    storeComplex(target, add(evenSumRe, oddSumRe), add(evenSumIm, oddSumIm));
    storeRotated(target + run, sub(evenGapRe, oddGapIm), add(evenGapIm, oddGapRe), roots, angle);
    storeRotated(target + 2 * run, sub(evenSumRe, oddSumRe), sub(evenSumIm, oddSumIm), roots, 2 * angle);
    storeRotated(target + 3 * run, add(evenGapRe, oddGapIm), sub(evenGapIm, oddGapRe), roots, 3 * angle);
  }
}
