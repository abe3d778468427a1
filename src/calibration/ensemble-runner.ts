import { rmSync } from "node:fs";
import { join } from "node:path";
import { RunError } from "../errors.js";
import { requireWritable } from "../io/atomic-file.js";
import { Random } from "../numerics/random.js";
import type { Backend } from "./backends/backend.js";
import type { MemberTask, Outcome } from "./model/call-members.js";
import { type FixedParameters, fixedValues } from "./model/member-parameters.js";
import type { ParameterValues } from "./priors/prior.js";
import { type Ensemble, StoredBatch } from "./storage/stored-batch.js";

export interface BatchProgress {
  /** Such as `iteration_002`. */
  readonly name: string;
  readonly finished: number;
  readonly failed: number;
  readonly total: number;
}

export interface RunnerOptions {
  readonly backend: Backend;
  readonly seed: number;
  /** Without one, nothing is stored. */
  readonly root?: string;
  readonly fixed?: FixedParameters;
  /** How many more times a member that fails is run. */
  readonly retries?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: BatchProgress) => void;
}

export interface FinishedBatch extends Ensemble {
  readonly name: string;
  readonly outcomes: readonly Outcome[];
}

export interface FailedMember {
  readonly batch: string;
  readonly member: number;
  readonly reason: string;
}

export const failuresIn = (batches: readonly FinishedBatch[]): FailedMember[] =>
  batches.flatMap(({ name, outcomes }) =>
    outcomes.flatMap(({ failure }, index) =>
      failure === undefined ? [] : { batch: name, member: index + 1, reason: failure },
    ),
  );

/** Runs batches of members, for every method. It saves each member as it ends, and never runs a saved one again. */
export class EnsembleRunner {
  constructor(private readonly options: RunnerOptions) {}

  /** For a few cheap runs, which are made anew each time. A failure among them stops nothing. */
  runAfresh(name: string, ids: Ensemble["ids"], members: readonly ParameterValues[]): Promise<FinishedBatch> {
    const { root } = this.options;
    if (root !== undefined) {
      requireWritable(join(root, name));
      rmSync(join(root, name), { recursive: true, force: true });
    }
    return this.run(
      name,
      0,
      () => ({ ids, points: members.map((_, at) => [at]) }),
      ([at]) => members[at],
      0,
    );
  }

  /** For members that have stopped the work. The model will be mended, so their outcomes are not final. */
  forget({ name, outcomes }: FinishedBatch, isAtFault: (outcome: Outcome) => boolean): void {
    const { root } = this.options;
    for (const [index, outcome] of outcomes.entries())
      if (root !== undefined && isAtFault(outcome)) new StoredBatch(join(root, name)).forget(index + 1);
  }

  /** If the folder holds this batch already, that takes the place of the proposed one. */
  async run(
    name: string,
    iteration: number,
    propose: () => Ensemble,
    valuesAt: (point: readonly number[]) => ParameterValues,
    leastSurvivors = 2,
  ): Promise<FinishedBatch> {
    const { backend, seed, root, fixed = {}, retries = 0, signal, onProgress } = this.options;
    const stored = root === undefined ? undefined : new StoredBatch(join(root, name));
    const found = stored?.readEnsemble();
    const { ids, points } = found ?? propose();
    if (found === undefined) stored?.writeEnsemble({ ids, points });
    const seeds = new Random(seed, "members", name);
    const tasks = points.map(
      (point, index): MemberTask => ({
        iteration,
        member: index + 1,
        seed: seeds.integer(2 ** 31),
        folder: stored?.memberFolder(index + 1),
        parameters: { ...valuesAt(point), ...fixedValues(fixed) },
      }),
    );
    const outcomes = tasks.map(({ member, parameters }) =>
      found ? stored?.readOutcome(member, parameters) : undefined,
    );
    const progress = {
      name,
      total: tasks.length,
      finished: outcomes.filter(Boolean).length,
      failed: outcomes.filter((outcome) => outcome?.failure !== undefined).length,
    };

    for (let attempt = 0; progress.finished < tasks.length; attempt++) {
      const pending = tasks.filter((_, index) => outcomes[index] === undefined);
      for (const task of attempt === 0 ? pending : []) stored?.prepare(task.member, task.parameters, fixed);
      onProgress?.(progress);
      const report = ({ member, parameters }: MemberTask, outcome: Outcome): void => {
        if (outcome.failure !== undefined && attempt < retries) return;
        stored?.writeOutcome(member, outcome, parameters);
        outcomes[member - 1] = outcome;
        progress.finished++;
        progress.failed += Number(outcome.failure !== undefined);
        onProgress?.(progress);
      };
      await backend.run({ folder: stored?.folder, ids, tasks: pending, report }, signal);
    }

    const batch = { name, ids, points, outcomes: outcomes as Outcome[] };
    if (tasks.length - progress.failed >= leastSurvivors) return batch;
    const failures = failuresIn([batch]);
    this.forget(batch, ({ failure }) => failure !== undefined);
    const next = stored ? "\nMend that, then give the same command again." : "";
    throw new RunError(
      `In ${name}, ${failures.length} of the ${tasks.length} members failed, and ${leastSurvivors} must succeed. Member ${failures[0]?.member}: ${failures[0]?.reason}${next}`,
    );
  }
}
