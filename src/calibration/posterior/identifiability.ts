// Which parameters, and which combinations of them, the data cannot fix.
import { addScaled, columnOf, dot, fromRows, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { rowProducts } from "../../numerics/linear-algebra/products.js";
import { spectrumOf } from "../../numerics/linear-algebra/spectrum.js";
import type { Random } from "../../numerics/random.js";
import { indices, meanOf, varianceOf } from "../../numerics/statistics.js";
import { squaredDistance } from "../emulators/kernels.js";
import type { EmulatedPosterior } from "./emulated-posterior.js";
import { priorScales } from "./runs.js";

export interface Identifiability {
  /** The parameters that change no fitted output, over all of their prior. */
  readonly no_effect: readonly string[];
  /** For each parameter, the posterior's standard deviation over the prior's, in the unconstrained value. */
  readonly sd_ratio: Readonly<Record<string, number>>;
  /** The other directions that the data do not fix. */
  readonly unconstrained: readonly {
    /** A unit vector, in prior standard deviations. */
    readonly direction: Readonly<Record<string, number>>;
    /** The data's precision along it, over the prior's. */
    readonly information: number;
  }[];
}

const PROBES = 40;
/** A squared change of the outputs, in units of the noise, that is none. An emulator's own uncertainty adds to it. */
const NO_CHANGE = { least: 0.01, most: 0.5 };
/** With less information, the data narrow a direction by under a tenth. */
const WEAK = 0.25;
const SMALLEST_LOADING = 0.1;

/**
 * The directions are eigenvectors of the Gauss-Newton Hessian in the prior's units, at the likeliest draw: the complement
 * of the likelihood-informed subspace (Cui et al. 2014).
 */
export function identifiabilityOf(
  posterior: EmulatedPosterior,
  draws: readonly Float64Array[],
  random: Random,
): Identifiability {
  const { prior } = posterior.settings;
  const [scales, all] = [priorScales(prior), fromRows(draws)];
  const probes = indices(PROBES).map(() => draws[random.integer(draws.length)]);
  const others = rowsOf(prior.sample(PROBES, random));
  const uncertainty = Math.max(...posterior.share(probes).map(({ part, points }) => part.uncertaintyAt(points)));
  const limit = Math.min(NO_CHANGE.most, NO_CHANGE.least + 4 * uncertainty);
  const whitened = probes.map((point) => posterior.partAt(point).whitenedAt(point));
  const effect = (at: number): number =>
    meanOf(
      probes.map((point, index) =>
        squaredDistance(whitened[index], posterior.partAt(point).whitenedAt(point.with(at, others[index][at]))),
      ),
    );
  const inert = indices(prior.dimension).filter((at) => effect(at) < limit);
  const active = indices(prior.dimension).filter((at) => !inert.includes(at));

  const densities = Array.from(posterior.logDensity()(probes));
  const centre = probes[densities.indexOf(Math.max(...densities))];
  const part = posterior.partAt(centre);
  const spreads = indices(prior.dimension).map((at) => Math.sqrt(varianceOf(columnOf(all, at))));
  const jacobian = active.map((at) => {
    const step = 0.01 * Math.min(scales[at], spreads[at] || scales[at]);
    const [above, below] = [step, -step].map((by) => part.whitenedAt(centre.with(at, centre[at] + by)));
    return addScaled(above, -1, below).map((change) => (change * scales[at]) / (2 * step));
  });
  const { values, vectors } = spectrumOf(active.length > 0 ? rowProducts(fromRows(jacobian)) : fromRows([]));
  const scaled = draws.map((point) => active.map((at) => point[at] / scales[at]));
  const unconstrained = rowsOf(vectors)
    .map((vector, index) => ({ vector, information: Math.max(0, values[index]) }))
    // A slope may vanish at the centre of a peak that is narrow all the same.
    .filter(
      ({ vector, information }) => information < WEAK && varianceOf(scaled.map((point) => dot(point, vector))) > 0.1,
    )
    .reverse()
    .map(({ vector, information }) => {
      const loadings = active
        .map((at, index) => [prior.labels[at], vector[index]] as const)
        .filter(([, loading]) => Math.abs(loading) >= Math.min(SMALLEST_LOADING, active.length ** -0.5));
      const sign = Math.sign(loadings[0][1]);
      return {
        information,
        direction: Object.fromEntries(loadings.map(([label, loading]) => [label, sign * loading])),
      };
    });
  return {
    no_effect: inert.map((at) => prior.labels[at]),
    sd_ratio: Object.fromEntries(prior.labels.map((label, at) => [label, spreads[at] / scales[at]])),
    unconstrained,
  };
}
