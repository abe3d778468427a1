import { rowsOf } from "../../numerics/linear-algebra/matrix.js";
import type { EnsembleRunner, FinishedBatch } from "../ensemble-runner.js";
import type { EnsembleKalmanProcess } from "../kalman/ensemble-kalman-process.js";
import { placesAmong } from "../observations/ids.js";
import { numbered } from "../storage/stored-batch.js";

/** A member with an output beyond this may be why an update failed. */
const BLOWN_UP = 1e50;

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
    const order = placesAmong(batch.ids, ids);
    ekp.replaceEnsemble(batch.points);
    try {
      ekp.update(
        batch.outcomes.map(({ outputs }) => outputs && order.map((index) => outputs[index])),
        { isLast: iteration === iterations - 1 },
      );
    } catch (error) {
      runner.forget(batch, ({ outputs }) => !outputs || outputs.some((value) => Math.abs(value) > BLOWN_UP));
      throw error;
    }
    batches.push(batch);
    onUpdate?.(batch);
  }
  return batches;
}
