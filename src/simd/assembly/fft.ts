// Stockham's self-sorting complex FFT for lengths 2^a 3^b, on many independent sequences at once.
import type { float } from "./float";
import { add, broadcast, FLOAT_BYTES, mul, sub, VECTOR_BYTES } from "./vector";

/** A vector of real parts, then a vector of imaginary parts. An element is a whole number of these. */
export const COMPLEX_BYTES: usize = 32;

/** cos and sin of 60 degrees. */
const SIXTY = memory.data<float>([0.5, 0.8660254037844386]);

/**
 * X(j) = sum over k of x(k) exp(2 pi i j k / length). `roots` holds cos and sin of 2 pi k / length. The passes
 * alternate between `data` and `spare`; the one that holds the result is returned.
 */
export function fft(data: usize, spare: usize, roots: usize, length: i32, element: usize): usize {
  let remaining = length;
  let stride = 1;
  while (remaining > 1) {
    const radix = remaining === 6 ? 6 : (remaining & 3) === 0 ? 4 : remaining === 2 ? 2 : 3;
    remaining /= radix;
    const run = element * stride;
    const gap = run * remaining;
    if (radix === 6) lastRadix6(spare, data, run);
    else if (radix === 2) lastRadix2(spare, data, run);
    else if (radix === 4) radix4(spare, data, run, gap, roots, stride * 2 * FLOAT_BYTES);
    else radix3(spare, data, run, gap, roots, stride * 2 * FLOAT_BYTES);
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

// @inline
function storeRotated(address: usize, re: v128, im: v128, cos: v128, sin: v128): void {
  storeComplex(address, sub(mul(re, cos), mul(im, sin)), add(mul(re, sin), mul(im, cos)));
}

function lastRadix2(target: usize, source: usize, run: usize): void {
  for (const end = source + run; source < end; source += COMPLEX_BYTES, target += COMPLEX_BYTES) {
    storeComplex(target, add(real(source), real(source + run)), add(imaginary(source), imaginary(source + run)));
    storeComplex(target + run, sub(real(source), real(source + run)), sub(imaginary(source), imaginary(source + run)));
  }
}

/** The transform of three elements, stored at three addresses. */
// @inline
function storeThree(
  first: usize,
  second: usize,
  third: usize,
  re0: v128,
  im0: v128,
  re1: v128,
  im1: v128,
  re2: v128,
  im2: v128,
): void {
  const sumRe = add(re1, re2);
  const sumIm = add(im1, im2);
  const turnRe = mul(broadcast(SIXTY + FLOAT_BYTES), sub(re1, re2));
  const turnIm = mul(broadcast(SIXTY + FLOAT_BYTES), sub(im1, im2));
  const baseRe = sub(re0, mul(broadcast(SIXTY), sumRe));
  const baseIm = sub(im0, mul(broadcast(SIXTY), sumIm));
  storeComplex(first, add(re0, sumRe), add(im0, sumIm));
  storeComplex(second, sub(baseRe, turnIm), add(baseIm, turnRe));
  storeComplex(third, add(baseRe, turnIm), sub(baseIm, turnRe));
}

/** Good's prime-factor split of 6 into 2 times 3, which needs no rotations. */
function lastRadix6(target: usize, source: usize, run: usize): void {
  for (const end = source + run; source < end; source += COMPLEX_BYTES, target += COMPLEX_BYTES) {
    const re0 = real(source);
    const re3 = real(source + 3 * run);
    const im0 = imaginary(source);
    const im3 = imaginary(source + 3 * run);
    const re2 = real(source + 2 * run);
    const re5 = real(source + 5 * run);
    const im2 = imaginary(source + 2 * run);
    const im5 = imaginary(source + 5 * run);
    const re4 = real(source + 4 * run);
    const re1 = real(source + run);
    const im4 = imaginary(source + 4 * run);
    const im1 = imaginary(source + run);
    // biome-ignore format: three addresses, then three complex numbers
    storeThree(target, target + 4 * run, target + 2 * run,
      add(re0, re3), add(im0, im3), add(re2, re5), add(im2, im5), add(re4, re1), add(im4, im1));
    // biome-ignore format: as above
    storeThree(target + 3 * run, target + run, target + 5 * run,
      sub(re0, re3), sub(im0, im3), sub(re2, re5), sub(im2, im5), sub(re4, re1), sub(im4, im1));
  }
}

function radix3(target: usize, source: usize, run: usize, gap: usize, roots: usize, angleStep: usize): void {
  for (let angle: usize = 0, last = source + gap; source < last; angle += angleStep, target += 2 * run) {
    for (const end = source + run; source < end; source += COMPLEX_BYTES, target += COMPLEX_BYTES) {
      // biome-ignore format: three addresses, then three complex numbers
      storeThree(target, target + run, target + 2 * run, real(source), imaginary(source),
        real(source + gap), imaginary(source + gap), real(source + 2 * gap), imaginary(source + 2 * gap));
      for (let turn: usize = 1; angle > 0 && turn < 3; turn++) {
        const at = target + turn * run;
        const root = roots + turn * angle;
        storeRotated(at, real(at), imaginary(at), broadcast(root), broadcast(root + FLOAT_BYTES));
      }
    }
  }
}

function radix4(target: usize, source: usize, run: usize, gap: usize, roots: usize, angleStep: usize): void {
  for (let angle: usize = 0, last = source + gap; source < last; angle += angleStep, target += 3 * run) {
    const cos1 = broadcast(roots + angle);
    const sin1 = broadcast(roots + angle + FLOAT_BYTES);
    const cos2 = broadcast(roots + 2 * angle);
    const sin2 = broadcast(roots + 2 * angle + FLOAT_BYTES);
    const cos3 = broadcast(roots + 3 * angle);
    const sin3 = broadcast(roots + 3 * angle + FLOAT_BYTES);
    for (const end = source + run; source < end; source += COMPLEX_BYTES, target += COMPLEX_BYTES) {
      const second = source + gap;
      const third = second + gap;
      const fourth = third + gap;
      const evenSumRe = add(real(source), real(third));
      const evenGapRe = sub(real(source), real(third));
      const evenSumIm = add(imaginary(source), imaginary(third));
      const evenGapIm = sub(imaginary(source), imaginary(third));
      const oddSumRe = add(real(second), real(fourth));
      const oddGapRe = sub(real(second), real(fourth));
      const oddSumIm = add(imaginary(second), imaginary(fourth));
      const oddGapIm = sub(imaginary(second), imaginary(fourth));
      storeComplex(target, add(evenSumRe, oddSumRe), add(evenSumIm, oddSumIm));
      storeRotated(target + 2 * run, sub(evenSumRe, oddSumRe), sub(evenSumIm, oddSumIm), cos2, sin2);
      storeRotated(target + run, sub(evenGapRe, oddGapIm), add(evenGapIm, oddGapRe), cos1, sin1);
      storeRotated(target + 3 * run, add(evenGapRe, oddGapIm), sub(evenGapIm, oddGapRe), cos3, sin3);
    }
  }
}
