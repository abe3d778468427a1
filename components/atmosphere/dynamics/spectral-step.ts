import { type Int, kernel, LANES, type Real, type Reals, type Table } from "../../../src/simd/lanes.js";
import type { SpectralState } from "./layout.js";
import { filterValue, type TimeFilter } from "./time-filter.js";

/** A matrix over the levels is stored as [input lane][output lane]. */
export interface SpectralStep {
  readonly levelCount: Int;
  /** The number of levels with their padding, and the same for ln ps. */
  readonly lanes: Int;
  readonly surfaceLanes: Int;
  readonly filter: TimeFilter;
  readonly previous: SpectralState;
  readonly current: SpectralState;
  readonly tendency: SpectralState;
  /** The transforms of the Bernoulli function, and of the divergences of the northward heat and vapour fluxes. */
  readonly bernoulli: Reals;
  readonly heatDivergence: Reals;
  readonly vapourDivergence: Reals;
  /** ln ps, to be read into every lane. */
  readonly previousLogPressure: Table;
  readonly currentLogPressure: Table;
  readonly logPressureRate: Table;
  /** The tendency's arrays, to be read one level at a time. */
  readonly divergenceByLevel: Table;
  readonly bernoulliByLevel: Table;
  readonly heatDivergenceByLevel: Table;

  /** n (n + 1) / radius^2, by total wavenumber. */
  readonly wavenumberSquared: Table;
  /** R T0 in the lanes that hold a level. */
  readonly pressureForce: Reals;
  readonly hydrostatic: Reals;
  readonly adiabatic: Reals;
  readonly thickness: Table;
  /** One matrix for each total wavenumber. */
  readonly inverses: Reals;
  /** The share that the diffusion leaves, by total wavenumber and lane. */
  readonly dampingFactor: Reals;
  readonly divergenceDampingFactor: Reals;
  /** dT / d(ln p) of the global mean profile. */
  readonly stratification: Reals;
}

/** The lanes from `k` of a matrix times the levels that start at `vector[first]`. Only `from` <= j < `to` count. */
function product(lanes: Int, matrix: Reals, k: Int, vector: Table, first: Int, from: Int, to: Int): Real {
  let sum: Real = 0;
  for (let j = first + from, at = k + from * lanes; j < first + to; j++, at += lanes) sum += matrix[at] * vector[j];
  return sum;
}

/**
 * Advances the real or imaginary `part` of one coefficient, whose total wavenumber is n, by a leapfrog step of length 2 h.
 *
 * Gravity waves on a resting, isothermal atmosphere are treated implicitly (Hoskins and Simmons 1975). They obey
 *
 *     dD/dt = k^2 (G T + R T0 ln ps),   dT/dt = -H D,   dlnps/dt = -dsigma . D
 *
 * where G integrates the hydrostatic equation over the levels below, and H gives adiabatic heating from those above.
 * These terms are evaluated at (X- + X+) / 2 in place of the current level X. With y = (D- + D+) / 2 - D and
 * X* = X- - X + h (explicit tendency),
 *
 *     (I + h^2 k^2 (G H + R T0 dsigma')) y = D* + h k^2 (G T* + R T0 lnps*)
 */
function stepPart(step: SpectralStep, part: Int, n: Int, leapfrogStep: Real): void {
  const { levelCount, lanes, previous, current, tendency, filter, bernoulli, heatDivergence } = step;
  const first = part * lanes;
  const surface = part * step.surfaceLanes;
  const halfStep = 0.5 * leapfrogStep;
  const wavenumberSquared = step.wavenumberSquared[n];

  // The inputs are spent as they are read, so they serve as working space: T*, then the right side, then y.
  for (let at = first; at < first + lanes; at += LANES) {
    tendency.temperature[at] -= heatDivergence[at];
    heatDivergence[at] = previous.temperature[at] - current.temperature[at] + halfStep * tendency.temperature[at];
  }
  const pressureLag =
    step.previousLogPressure[surface] - step.currentLogPressure[surface] + halfStep * step.logPressureRate[surface];
  for (let k = 0, at = first; k < lanes; k += LANES, at += LANES) {
    const potential =
      bernoulli[at] +
      product(lanes, step.hydrostatic, k, step.heatDivergenceByLevel, first, k, levelCount) +
      step.pressureForce[k] * pressureLag;
    bernoulli[at] =
      previous.divergence[at] -
      current.divergence[at] +
      halfStep * (tendency.divergence[at] + wavenumberSquared * potential);
  }
  for (let k = 0; k < lanes; k += LANES) {
    tendency.divergence[first + k] = product(
      lanes,
      step.inverses,
      n * lanes * lanes + k,
      step.bernoulliByLevel,
      first,
      0,
      levelCount,
    );
  }
  let pressureRate = step.logPressureRate[surface];
  for (let j = 0; j < levelCount; j++) pressureRate -= step.thickness[j] * step.divergenceByLevel[first + j];
  const logPressure = step.previousLogPressure[surface] + leapfrogStep * pressureRate;

  for (let k = 0, at = first; k < lanes; k += LANES, at += LANES) {
    const dampingFactor = step.dampingFactor[n * lanes + k];
    const divergence = 2 * (tendency.divergence[at] + current.divergence[at]) - previous.divergence[at];
    const heating =
      tendency.temperature[at] - product(lanes, step.adiabatic, k, step.divergenceByLevel, first, 0, k + LANES);
    // With the orographic correction, temperature diffuses nearly along pressure surfaces.
    const temperature =
      dampingFactor * (previous.temperature[at] + leapfrogStep * heating) +
      (1 - dampingFactor) * step.stratification[k] * logPressure;
    const vapour =
      dampingFactor * (previous.vapour[at] + leapfrogStep * (tendency.vapour[at] - step.vapourDivergence[at]));
    filterValue(
      filter,
      previous.vorticity,
      current.vorticity,
      at,
      dampingFactor * (previous.vorticity[at] + leapfrogStep * tendency.vorticity[at]),
    );
    filterValue(
      filter,
      previous.divergence,
      current.divergence,
      at,
      step.divergenceDampingFactor[n * lanes + k] * divergence,
    );
    filterValue(filter, previous.temperature, current.temperature, at, temperature);
    filterValue(filter, previous.vapour, current.vapour, at, vapour);
  }
  filterValue(filter, previous.logPressure, current.logPressure, surface, logPressure);
}

/** Advances every coefficient of zonal wavenumber m. */
export const stepWavenumber = kernel(
  "stepWavenumber",
  (step: SpectralStep, m: Int, truncation: Int, leapfrogStep: Real): void => {
    const firstCoefficient = m * (truncation + 2) - ((m * (m - 1)) >> 1);
    for (let part = 0; part < 2 * (truncation + 1 - m); part++)
      stepPart(step, 2 * firstCoefficient + part, m + (part >> 1), leapfrogStep);
  },
);
