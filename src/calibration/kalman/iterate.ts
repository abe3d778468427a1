import { rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { sumOf } from "../../numerics/statistics.js";
import type { EnsembleRunner, FinishedBatch } from "../ensemble-runner.js";
import { idKey } from "../observations/ids.js";
import { numbered } from "../storage/stored-batch.js";
import { gaussianMarginals, type Marginal, marginalsOf } from "../summary.js";
import type { EnsembleKalmanProcess } from "./ensemble-kalman-process.js";

/** Runs and updates at most `iterations` times. Stored iterations are replayed from their outputs. */
export async function iterate(
  ekp: EnsembleKalmanProcess,
  runner: EnsembleRunner,
  iterations: number,
  onUpdate?: (batch: FinishedBatch) => void,
): Promise<FinishedBatch[]> {
  const batches: FinishedBatch[] = [];
  for (let iteration = 0; iteration < iterations && !ekp.isFinished; iteration++) {
    const { ids } = ekp.observation;
    const batch = await runner.run(
      numbered("iteration", iteration),
      iteration,
      () => ({ ids, points: rowsOf(ekp.getU()).map((row) => [...row]) }),
      (point) => ekp.prior.valuesAt(point),
    );
    const places = new Map(batch.ids.map((id, index) => [idKey(id), index]));
    const order = ids.map((id) => places.get(idKey(id)) ?? -1);
    ekp.replaceEnsemble(batch.points);
    ekp.update(
      batch.outcomes.map(({ outputs }) => outputs && order.map((index) => outputs[index])),
      { isLast: iteration === iterations - 1 },
    );
    batches.push(batch);
    onUpdate?.(batch);
  }
  return batches;
}

export function marginalsAt(ekp: EnsembleKalmanProcess, iteration = ekp.iteration): Marginal[] {
  return ekp.process.sigmaPoints
    ? gaussianMarginals(ekp.prior, ekp.getUMean(iteration), ekp.getUCov(iteration))
    : marginalsOf(ekp.getPhi(iteration));
}

/** The share of a standard deviation by which a mean may move, and a spread change, in an ensemble that has come to rest. */
const SETTLED = 0.25;

/** Why the final spread should not be read as the posterior's; nothing if it may. */
export function whyNotPosterior(ekp: EnsembleKalmanProcess): string | undefined {
  const { process, iteration, steps, prior } = ekp;
  const members = ekp.getU().rows;
  if (process.posterior === "never") return "this process does not give one";
  if (ekp.adjustments.length > 0) return `it was changed by ${ekp.adjustments.join(" and ")}`;
  if (ekp.observations.batchesPerEpoch > 1) return "minibatches weight the data unevenly";
  if (members <= prior.dimension) return "there are no more members than parameters";
  if (process.posterior === "at unit time")
    return Math.abs(sumOf(steps) - 1) < 1e-6 ? undefined : `the steps sum to ${sumOf(steps).toPrecision(3)}, not 1`;
  const before = Math.max(0, iteration - 3);
  const [now, then] = [iteration, before].map((at) => ({
    mean: ekp.getUMean(at),
    sd: ekp.getUCov(at).diag().map(Math.sqrt),
  }));
  const allowed = SETTLED + (process.sigmaPoints ? 0 : 4 / Math.sqrt(members));
  const isMoving = now.sd.some(
    (sd, at) => Math.abs(now.mean[at] - then.mean[at]) > allowed * sd || Math.abs(then.sd[at] - sd) > allowed * sd,
  );
  return isMoving || iteration < 4 ? "it is still changing, and needs more iterations" : undefined;
}
