/** The wavenumbers of each stored coefficient. Degrees run to truncation + 1, which the winds need. */
export interface Harmonics {
  readonly truncation: number;
  readonly count: number;
  /** Zonal wavenumber m. */
  readonly order: Int32Array;
  /** Total wavenumber n. */
  readonly degree: Int32Array;
}

export function triangularHarmonics(truncation: number): Harmonics {
  const order: number[] = [];
  const degree: number[] = [];
  for (let m = 0; m <= truncation; m++) {
    for (let n = m; n <= truncation + 1; n++) {
      order.push(m);
      degree.push(n);
    }
  }
  return { truncation, count: order.length, order: Int32Array.from(order), degree: Int32Array.from(degree) };
}

/** The factor in the recurrence x P(n, m) = epsilon(n + 1, m) P(n + 1, m) + epsilon(n, m) P(n - 1, m). */
export function epsilon(n: number, m: number): number {
  return Math.sqrt((n * n - m * m) / (4 * n * n - 1));
}

/**
 * Associated Legendre functions at the given sines of latitude, as [coefficient][point]. Each has a mean square of 1
 * on the sphere, so a field's first coefficient is its global mean.
 */
export function legendreFunctions({ count, order, degree }: Harmonics, sines: Float64Array): Float64Array {
  const table = new Float64Array(count * sines.length);
  sines.forEach((x, point) => {
    let sectoral = 1;
    let lower = 0;
    let value = 1;
    for (let index = 0; index < count; index++) {
      const m = order[index];
      const n = degree[index];
      if (n === m) {
        if (m > 0) sectoral *= Math.sqrt(((1 - x * x) * (2 * m + 1)) / (2 * m));
        [lower, value] = [0, sectoral];
      } else {
        [lower, value] = [value, (x * value - epsilon(n - 1, m) * lower) / epsilon(n, m)];
      }
      table[index * sines.length + point] = value;
    }
  });
  return table;
}
