// Validation cannot show an emulator a peak that no run has touched. So where the first wave does not resolve a
// deterministic model, true runs descend to its best fits, and join that wave.

import { Cholesky } from "../../numerics/linear-algebra/cholesky.js";
import { addScaled, dot } from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import type { FinishedBatch } from "../ensemble-runner.js";

import type { Mode } from "../posterior/levenberg-marquardt.js";
import { descendAll, findModes, type RunSource, SEARCHED_SHARE } from "../posterior/mode-search.js";
import { bestFirst, priorScales, type WhitenedRun } from "../posterior/runs.js";
import { maximinOrder } from "../posterior/training-set.js";
import { normal } from "../priors/distributions.js";
import { Prior } from "../priors/prior.js";
import { TriangularMap } from "../priors/triangular-map.js";
import { SEARCH_FOLDER } from "../storage/calibration-folder.js";
import { outputsFor } from "./answer.js";
import { SAME_OUTPUTS } from "./gather-runs.js";
import { markedName } from "./new-runs.js";
import type { Problem } from "./problem.js";

interface SearchRun extends WhitenedRun {
  readonly outputs?: readonly number[];
}

export interface Search {
  readonly batches: readonly FinishedBatch[];
  /** The best fits, and some runs on the way to them, with outputs in the order of the data. */
  readonly runs: readonly SearchRun[];
  /** Whether the best of them fits within the noise. */
  readonly hasGoodFit: boolean;
}

/** In prior standard deviations. Finite differences lie closer together than this, and teach an emulator nothing. */
const SPACING = 0.03;
/** Runs for each parameter are drawn about the best fits, with so many times their posterior's spread. */
const ABOUT_EACH = 4;
const WIDENING = 2;
const POLISHING_STEPS = 6;

/** The same parameters, under a normal ten times as wide. */
const flattened = (prior: Prior): Prior =>
  new Prior(
    priorScales(prior).map((scale, at) => ({
      name: prior.labels[at],
      constraint: prior.constraints[at],
      distribution: normal(prior.mean[at], 10 * scale),
    })),
  );

/** `wave` has its outputs in the order of the data. `asked` is what a run of the model is asked for. */
export async function searchBestFits(
  { prior, data, runner }: Problem,
  wave: FinishedBatch,
  asked: FinishedBatch["ids"],
  budget: number,
  seed: number,
): Promise<Search> {
  const runsOf = (batch: FinishedBatch): SearchRun[] =>
    outputsFor(wave, batch).map((outputs, row) => ({
      outputs,
      point: Float64Array.from(batch.points[row]),
      residual: outputs && Float64Array.from(data, ({ value, upperError }, at) => (outputs[at] - value) / upperError),
    }));
  const batches: FinishedBatch[] = [];
  const runs = runsOf(wave);
  const source: RunSource & { left: number } = {
    runs,
    left: Math.floor(budget / SEARCHED_SHARE),
    async run(points) {
      if (points.length === 0) return [];
      const ensemble = { ids: asked, points: points.map((point) => [...point]) };
      const name = `${SEARCH_FOLDER}/${markedName(batches.length, ensemble)}`;
      batches.push(
        await runner.run(
          name,
          0,
          () => ensemble,
          (point) => prior.valuesAt(point),
          0,
        ),
      );
      const made = runsOf(batches[batches.length - 1]);
      source.left -= made.length;
      runs.push(...made);
      return made;
    },
  };
  const [best] = bestFirst(prior, runs);
  const [again] = best ? await source.run([best.point]) : [];
  const change = again?.residual && addScaled(again.residual.slice(), -1, best.residual);
  if (!(change && dot(change, change) < SAME_OUTPUTS ** 2)) return { batches, runs: [], hasGoodFit: false };
  const reserved = Math.min(ABOUT_EACH * prior.dimension, budget >> 2);
  const polishing = Math.min(POLISHING_STEPS * (prior.dimension + 2), budget >> 2);
  source.left = Math.floor((budget - 1 - reserved - polishing) / SEARCHED_SHARE);

  const random = new Random(seed, "search");
  const modes = [...(await findModes(prior, source, random)).modes];
  // A match heeds the data alone, so the best descent goes on with the prior's pull all but gone.
  const fits: Mode[] = [];
  source.left = budget - reserved - (runs.length - wave.points.length);
  await descendAll(
    flattened(prior),
    modes.slice(0, 1).map(({ run }) => run),
    fits,
    source,
    0,
  );
  modes.push(...fits);
  const spreads = modes.map(({ run, hessian }) =>
    TriangularMap.gaussian(
      run.point,
      Cholesky.of(hessian)
        .inverse()
        .mul(WIDENING ** 2),
    ),
  );
  await source.run(
    indices(modes.length > 0 ? reserved : 0)
      .map((at) => spreads[at % modes.length].inverse(random.normals(prior.dimension)))
      .filter((point) => prior.logDensity(point) > -Infinity),
  );
  const scales = priorScales(prior);
  const scaled = (some: readonly SearchRun[]): Float64Array[] =>
    some.map(({ point }) => point.map((value, at) => value / scales[at]));
  const first = runs.slice(0, wave.points.length);
  const found = [...new Set(modes.map(({ run }) => run))].filter(
    (run) => !first.includes(run) && prior.logDensity(run.point) > -Infinity,
  );
  const others = runs.slice(first.length).filter(({ outputs }) => outputs);
  const spread = maximinOrder(scaled(others), scaled([...first, ...found]), first.length, SPACING).map(
    (at) => others[at],
  );
  // A misfit two standard deviations above its expectation may be a local minimum's, with a better peak unfound.
  const freedom = Math.max(1, data.length - prior.dimension);
  const hasGoodFit = modes.some(
    ({ run: { residual } }) => dot(residual, residual) < freedom + 2 * Math.sqrt(2 * freedom),
  );
  return { batches, hasGoodFit, runs: [...found, ...spread] };
}
