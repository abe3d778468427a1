// A prior that ties several parameters together, as an earlier calibration's posterior does.
import { buildMatrix, fromRows, meanRow } from "../../numerics/linear-algebra/matrix.js";
import { covarianceOf } from "../../numerics/linear-algebra/products.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import { type Distribution, mvNormal, vectorOf } from "./distributions.js";
import { Mixture } from "./mixture.js";
import { type ParameterPrior, Prior } from "./prior.js";
import { type MapRow, TriangularMap } from "./triangular-map.js";

/** A mixture of normal components, as JSON. */
export type StoredMixture = readonly { readonly weight: number; readonly rows: readonly MapRow[] }[];

const MOMENT_DRAWS = 20_000;

export const fitStoredMixture = (points: readonly Float64Array[]): StoredMixture =>
  Mixture.fit(points).components.map(({ weight, map }) => ({ weight, rows: map.rows }));

function mixtureDistribution(stored: StoredMixture): Distribution {
  const mixture = new Mixture(
    stored.map(({ weight, rows }) => ({ weight, map: new TriangularMap(rows) })),
    Infinity,
  );
  const random = new Random(1, "moments");
  const draws = fromRows(indices(MOMENT_DRAWS).map(() => mixture.draw(random)));
  return {
    mean: meanRow(draws),
    covariance: covarianceOf(draws),
    expression: "an earlier posterior",
    draw: (own) => mixture.draw(own),
    logDensity: (u, first) => mixture.logDensity(first === 0 ? u : Array.from(u).slice(first)),
  };
}

/** The mixture covers the first parameters. Each of those keeps its constraint, and shows its marginal's moments. */
export function jointPrior(stored: StoredMixture, parameters: readonly ParameterPrior[]): Prior {
  const joint = mixtureDistribution(stored);
  const starts = [0];
  for (const { distribution } of parameters) starts.push(starts[starts.length - 1] + distribution.mean.length);
  const covered = starts.indexOf(joint.mean.length);
  const marginals = parameters.slice(0, covered).map((parameter, at) => {
    const [first, size] = [starts[at], starts[at + 1] - starts[at]];
    const covariance = buildMatrix(size, size, (i, j) => joint.covariance.get(first + i, first + j));
    return { ...parameter, distribution: mvNormal(joint.mean.subarray(first, first + size), covariance) };
  });
  const others = parameters.slice(covered);
  return new Prior([...marginals, ...others], {
    stored,
    distribution: vectorOf([joint, ...others.map(({ distribution }) => distribution)]),
  });
}
