// The Fourier transform along latitude circles. A ring's two real rows travel through one complex FFT, as
// z = south + i north, and two levels fill the vector lanes.
//
//   fourier  [ring][m][symmetric, antisymmetric][real, imaginary][level]
//   grid     [latitude, south to north][level][longitude]
//
// Ring r is the southern row r and its mirror image, so south = symmetric + antisymmetric.
import { COMPLEX_BYTES, fft, imaginary, real, storeComplex } from "./fft";
import { add, broadcast, firstLanes, mul, secondLanes, sub, VECTOR_BYTES } from "./vector";

/** grid(longitude) = scale(ring) (F(0) + 2 Re of the sum over m > 0 of F(m) exp(i m longitude)) */
export function fourierSynthesis(
  grid: usize,
  fourier: usize,
  scales: usize,
  roots: usize,
  scratch: usize,
  truncation: i32,
  longitudes: i32,
  levels: i32,
): void {
  const line = <usize>longitudes * 8;
  const part = <usize>levels * 8;
  const circle = <usize>longitudes * COMPLEX_BYTES;
  const rings = longitudes >> 2;
  const zero = f64x2.splat(0);
  for (let ring = 0; ring < rings; ring++) {
    const scale = broadcast(scales + ring * 8);
    for (let level = 0; level < levels; level += 2) {
      let wave = fourier + ring * (truncation + 1) * 4 * part + level * 8;
      for (let m = 0; m <= truncation; m++, wave += 4 * part) {
        const southRe = mul(scale, add(v128.load(wave), v128.load(wave + 2 * part)));
        const northRe = mul(scale, sub(v128.load(wave), v128.load(wave + 2 * part)));
        const southIm = mul(scale, add(v128.load(wave + part), v128.load(wave + 3 * part)));
        const northIm = mul(scale, sub(v128.load(wave + part), v128.load(wave + 3 * part)));
        if (m === 0) {
          storeComplex(scratch, southRe, northRe);
        } else {
          storeComplex(scratch + m * COMPLEX_BYTES, sub(southRe, northIm), add(southIm, northRe));
          storeComplex(scratch + circle - m * COMPLEX_BYTES, add(southRe, northIm), sub(northRe, southIm));
        }
      }
      for (let m = truncation + 1; m < longitudes - truncation; m++)
        storeComplex(scratch + m * COMPLEX_BYTES, zero, zero);

      let z = fft(scratch, scratch + circle, roots, longitudes);
      const south = grid + (ring * levels + level) * line;
      const north = grid + ((2 * rings - 1 - ring) * levels + level) * line;
      for (let at: usize = 0; at < line; at += VECTOR_BYTES, z += 2 * COMPLEX_BYTES) {
        storeTransposed(south + at, south + line + at, real(z), real(z + COMPLEX_BYTES));
        storeTransposed(north + at, north + line + at, imaginary(z), imaginary(z + COMPLEX_BYTES));
      }
    }
  }
}

/** F(m) = scale(ring) times the sum over longitudes of grid(longitude) exp(-i m longitude) */
export function fourierAnalysis(
  fourier: usize,
  grid: usize,
  scales: usize,
  roots: usize,
  scratch: usize,
  truncation: i32,
  longitudes: i32,
  levels: i32,
): void {
  const line = <usize>longitudes * 8;
  const part = <usize>levels * 8;
  const circle = <usize>longitudes * COMPLEX_BYTES;
  const rings = longitudes >> 2;
  for (let ring = 0; ring < rings; ring++) {
    const scale = mul(broadcast(scales + ring * 8), f64x2.splat(0.5));
    for (let level = 0; level < levels; level += 2) {
      const south = grid + (ring * levels + level) * line;
      const north = grid + ((2 * rings - 1 - ring) * levels + level) * line;
      let z = scratch;
      for (let at: usize = 0; at < line; at += VECTOR_BYTES, z += 2 * COMPLEX_BYTES) {
        storeTransposed(z, z + COMPLEX_BYTES, v128.load(south + at), v128.load(south + line + at));
        const im = z + VECTOR_BYTES;
        storeTransposed(im, im + COMPLEX_BYTES, v128.load(north + at), v128.load(north + line + at));
      }

      // The FFT's exponent is positive, so wavenumber m is found at index -m.
      z = fft(scratch, scratch + circle, roots, longitudes);
      let wave = fourier + ring * (truncation + 1) * 4 * part + level * 8;
      for (let m = 0; m <= truncation; m++, wave += 4 * part) {
        const negative = z + m * COMPLEX_BYTES;
        const positive = m === 0 ? z : z + circle - m * COMPLEX_BYTES;
        const southRe = add(real(positive), real(negative));
        const southIm = sub(imaginary(positive), imaginary(negative));
        const northRe = add(imaginary(positive), imaginary(negative));
        const northIm = sub(real(negative), real(positive));
        v128.store(wave, mul(scale, add(southRe, northRe)));
        v128.store(wave + part, mul(scale, add(southIm, northIm)));
        v128.store(wave + 2 * part, mul(scale, sub(southRe, northRe)));
        v128.store(wave + 3 * part, mul(scale, sub(southIm, northIm)));
      }
    }
  }
}

// @inline
function storeTransposed(first: usize, second: usize, a: v128, b: v128): void {
  v128.store(first, firstLanes(a, b));
  v128.store(second, secondLanes(a, b));
}
