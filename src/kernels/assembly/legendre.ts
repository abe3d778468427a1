// The Legendre transform, as two matrix products per zonal wavenumber m. P(n, m) is symmetric about the equator when
// n - m is even and antisymmetric otherwise, so only one hemisphere's latitudes ("rings") are summed.
//
//   spectral     [m][n = m .. truncation + 1][real, imaginary][level]
//   polynomials  [m][n = m .. truncation + 1][ring]
//   fourier      [ring][m][symmetric, antisymmetric][real, imaginary][level]
import { matrixProduct } from "./matrix-product";

/** fourier(m, ring) = sum over n <= lastDegree of spectral(n, m) P(n, m, ring) */
export function legendreSynthesis(
  fourier: usize,
  spectral: usize,
  polynomials: usize,
  truncation: i32,
  lastDegree: i32,
  rings: i32,
  levels: i32,
): void {
  const coefficient = <usize>levels * 16;
  const polynomial = <usize>rings * 8;
  const ring = <usize>(truncation + 1) * 2 * coefficient;
  for (let m = 0; m <= truncation; m++) {
    for (let parity = 0; parity < 2; parity++) {
      const degrees = (lastDegree - m + 2 - parity) >> 1;
      const target = fourier + (2 * m + parity) * coefficient;
      const weights = polynomials + parity * polynomial;
      const source = spectral + parity * coefficient;
      matrixProduct(target, ring, weights, 8, 2 * polynomial, source, 2 * coefficient, rings, degrees, coefficient);
    }
    spectral += (truncation + 2 - m) * coefficient;
    polynomials += (truncation + 2 - m) * polynomial;
  }
}

/** spectral(n, m) = sum over rings of fourier(m, ring) P(n, m, ring), for n <= lastDegree, and zero beyond. */
export function legendreAnalysis(
  spectral: usize,
  fourier: usize,
  polynomials: usize,
  truncation: i32,
  lastDegree: i32,
  rings: i32,
  levels: i32,
): void {
  const coefficient = <usize>levels * 16;
  const polynomial = <usize>rings * 8;
  const ring = <usize>(truncation + 1) * 2 * coefficient;
  for (let m = 0; m <= truncation; m++) {
    for (let parity = 0; parity < 2; parity++) {
      const degrees = (lastDegree - m + 2 - parity) >> 1;
      const target = spectral + parity * coefficient;
      const weights = polynomials + parity * polynomial;
      const source = fourier + (2 * m + parity) * coefficient;
      matrixProduct(target, 2 * coefficient, weights, 2 * polynomial, 8, source, ring, degrees, rings, coefficient);
    }
    spectral += (truncation + 2 - m) * coefficient;
    polynomials += (truncation + 2 - m) * polynomial;
    if (lastDegree === truncation) {
      for (let at = spectral - coefficient; at < spectral; at += 16) v128.store(at, f64x2.splat(0));
    }
  }
}
