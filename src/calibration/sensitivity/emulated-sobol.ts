// Sobol indices and main effects of every output, from Gaussian processes fitted to runs across the prior.
import {
  anomalies,
  columnOf,
  dot,
  fromRows,
  Matrix,
  rowsOf,
  scaleColumns,
} from "../../numerics/linear-algebra/matrix.js";
import { rowProducts, times } from "../../numerics/linear-algebra/products.js";
import { gramSpectrum, leading } from "../../numerics/linear-algebra/spectrum.js";
import { Random } from "../../numerics/random.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";
import { retainedCount } from "../emulators/encoders.js";
import { MultiOutputGp } from "../emulators/multi-output-gp.js";
import type { Prior } from "../priors/prior.js";
import { isUniform, priorQuantiles } from "../priors/prior-design.js";
import { mainEffect, scrambledHalton, varianceParts } from "./sobol.js";

export interface OutputSensitivity {
  /** Of the runs. It is zero for an output that never changes, whose indices are zero too. */
  readonly sd: number;
  /** The share of the runs' variance that the emulator predicts, leaving each out: Q^2. */
  readonly explained: number;
  /** For each parameter. */
  readonly firstOrder: readonly number[];
  readonly total: readonly number[];
  /** For each parameter, at the `MAIN_EFFECT_SHARES` of its prior: the change of the output's mean, in its own units. */
  readonly mainEffects: readonly (readonly number[])[];
}

export const MAIN_EFFECT_SHARES = indices(25).map((at) => (at + 0.5) / 25);
/** More outputs than this are emulated through so many principal components. */
const MOST_EMULATED = 12;
const RETAINED = 0.9995;
const MOST_KERNEL_RUNS = 300;
/** Kernel evaluations to spend on the integrals, and the range of their points. */
const EFFORT = { kernels: 1e8, least: 1024, most: 8192 };
const MAIN_EFFECT_POINTS = 128;

/** `points` are unconstrained, and `outputs` has a row for each. */
export function emulatedSobol(
  prior: Prior,
  points: readonly ArrayLike<number>[],
  outputs: Matrix,
  seed: number,
): OutputSensitivity[] {
  const size = prior.dimension;
  const seen = (at: number, u: number): number => (isUniform(prior, at) ? prior.constraints[at].toPhysical(u) : u);
  const columns = indices(size).map((at) => points.map((point) => seen(at, point[at])));
  const [centres, scales] = [columns.map(meanOf), columns.map((values) => Math.sqrt(varianceOf(values)) || 1)];
  const encoded = (at: number, u: number): number => (seen(at, u) - centres[at]) / scales[at];
  const inputs = points.map((point) => Float64Array.from(point, (u, at) => encoded(at, u)));

  const sds = indices(outputs.columns).map((at) => {
    const sd = Math.sqrt(varianceOf(columnOf(outputs, at)));
    return sd > 1e-13 * Math.abs(outputs.get(0, at)) ? sd : 0;
  });
  const standard = scaleColumns(
    anomalies(outputs, 1),
    sds.map((sd) => (sd > 0 ? 1 / sd : 0)),
  );
  const spectrum = outputs.columns > MOST_EMULATED && sds.some(Boolean) ? gramSpectrum(standard) : undefined;
  const basis = spectrum
    ? leading(spectrum, retainedCount(spectrum.values, { retain: RETAINED, most: MOST_EMULATED })).vectors
    : Matrix.eye(Math.min(outputs.columns, MOST_EMULATED), outputs.columns);
  const slacks = inputs.map(() => 1);
  const gps = rowsOf(rowProducts(basis, standard)).map((values) =>
    (["squared_exponential", "matern52"] as const)
      .map((kernel) => MultiOutputGp.fit(kernel, inputs, fromRows([values]), slacks, MOST_KERNEL_RUNS))
      .map((gp) => ({ gp, errors: gp.leaveOneOut().errors[0] }))
      .reduce((a, b) => (dot(a.errors, a.errors) <= dot(b.errors, b.errors) ? a : b)),
  );
  const predicted = times(
    rowProducts(standard, basis).sub(fromRows(gps.map(({ errors }) => errors)).transpose()),
    basis,
  );
  const squaredErrors = predicted.sub(standard).pow(2).mean("column");

  const f = (input: Float64Array): number[] => gps.map(({ gp }) => gp.mean(input)[0]);
  const quantiles = priorQuantiles(prior, seed);
  const inputAt = (at: number, share: number): number => encoded(at, quantiles[at](share));
  const count = Math.round(
    Math.max(EFFORT.least, Math.min(EFFORT.most, EFFORT.kernels / (inputs.length * gps.length * (size + 2)))),
  );
  const shares = scrambledHalton(count, 2 * size, new Random(seed, "sobol"));
  const [a, b] = [0, size].map((first) =>
    shares.map((row) => row.slice(first, first + size).map((share, at) => inputAt(at, share))),
  );
  const { whole, firstOrder, total } = varianceParts(f, a, b);
  const effects = indices(size).map((at) =>
    mainEffect(
      f,
      a.slice(0, MAIN_EFFECT_POINTS),
      at,
      MAIN_EFFECT_SHARES.map((share) => inputAt(at, share)),
    ),
  );
  return sds.map((sd, output) => {
    const weights = columnOf(basis, output);
    const along = (matrix: Matrix): number =>
      dot(
        weights,
        rowsOf(matrix).map((row) => dot(row, weights)),
      );
    const share = (matrix: Matrix): number =>
      sd > 0 ? Math.max(0, Math.min(1, along(matrix) / along(whole) || 0)) : 0;
    return {
      sd,
      explained: 1 - squaredErrors[output],
      firstOrder: firstOrder.map((matrix, at) => Math.min(share(matrix), share(total[at]))),
      total: total.map(share),
      mainEffects: effects.map((curve) => curve.map((components) => sd * dot(weights, components))),
    };
  });
}
