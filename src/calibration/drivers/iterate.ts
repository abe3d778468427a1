import { rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices } from "../../numerics/statistics.js";
import type { EnsembleRunner, FinishedBatch } from "../ensemble-runner.js";
import type { EnsembleKalmanProcess } from "../kalman/ensemble-kalman-process.js";
import type { DataId } from "../observations/ids.js";
import { outlyingOutputs } from "../observations/outliers.js";
import type { Compute } from "../posterior/refinement.js";
import type { MemberName } from "../reports/findings.js";
import { numbered } from "../storage/stored-batch.js";
import { outputsFor } from "./answer.js";

/** A member with an output beyond this may be why an update failed. */
const BLOWN_UP = 1e50;

export interface IterateOptions {
  readonly iterations: number;
  /** What the model is asked for, unless there are minibatches. */
  readonly ids: readonly DataId[];
  /** The first iteration whose outliers count as failed. */
  readonly screenedFrom: number;
  readonly compute: Compute;
  readonly onUpdate: (batch: FinishedBatch) => void;
}

/** Runs and updates at most `iterations` times. Stored iterations are replayed from their outputs. */
export async function iterate(
  ekp: EnsembleKalmanProcess,
  runner: EnsembleRunner,
  { iterations, ids, screenedFrom, compute, onUpdate }: IterateOptions,
): Promise<{ batches: FinishedBatch[]; outliers: MemberName[] }> {
  const batches: FinishedBatch[] = [];
  const outliers: MemberName[] = [];
  for (const iteration of indices(iterations)) {
    if (ekp.isFinished) break;
    const { observation } = ekp;
    const batch = await runner.run(
      numbered("iteration", iteration),
      iteration,
      () => ({
        ids:
          ids.length > ekp.observations.all.ids.length && ekp.observations.batchesPerEpoch === 1
            ? ids
            : observation.ids,
        points: rowsOf(ekp.getU()).map((row) => [...row]),
      }),
      (point) => ekp.prior.valuesAt(point),
    );
    ekp.replaceEnsemble(batch.points);
    await compute(() => {
      const outputs = outputsFor(observation, batch);
      for (const at of iteration < screenedFrom
        ? []
        : outlyingOutputs(observation, outputs, !ekp.process.sigmaPoints)) {
        outputs[at] = undefined;
        outliers.push({ batch: batch.name, member: at + 1 });
      }
      try {
        ekp.update(outputs, { isLast: iteration === iterations - 1 });
      } catch (error) {
        runner.forget(
          batch,
          (outcome) => !outcome.outputs || outcome.outputs.some((value) => Math.abs(value) > BLOWN_UP),
        );
        throw error;
      }
    });
    batches.push(batch);
    onUpdate(batch);
  }
  return { batches, outliers };
}
