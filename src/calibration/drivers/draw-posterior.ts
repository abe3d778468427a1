// The last step of `sample`: draws from the posterior, through the chosen emulator and sampler.

import { fromRows, type Matrix, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { indices } from "../../numerics/statistics.js";
import type { Emulator } from "../emulators/emulator.js";
import { LOCAL_GP } from "../emulators/local-gp.js";
import { NAMED_TOOLS } from "../emulators/named-tools.js";
import type { Validation } from "../emulators/validation.js";
import type { FailedMember } from "../ensemble-runner.js";
import { type ChainSettings, type Chains, runChains, SAMPLERS } from "../mcmc/chains.js";
import { continueAsChains } from "../mcmc/jumping-chains.js";
import type { LogDensity } from "../mcmc/mixture-moves.js";
import { sequentialMonteCarlo } from "../mcmc/smc.js";
import { DESIGN_POWER, particleCount, priorReference } from "../posterior/emulated-posterior.js";
import { emulateGroups, requireEnoughRuns, thinnedRuns } from "../posterior/named-emulator.js";
import type { Refined } from "../posterior/refinement.js";
import { type GoodRun, hasSucceeded, logPriorOf } from "../posterior/runs.js";
import type { Mixture } from "../priors/mixture.js";
import type { FinishedRuns } from "../storage/finished-runs.js";
import { type SampledRun, whitened } from "./gather-runs.js";
import type { SampleOptions } from "./sample.js";

export const POSTERIOR_SAMPLERS = ["smc", ...SAMPLERS] as const;

type PosteriorSettings = Pick<SampleOptions, keyof ChainSettings | "emulator" | "runs">;

/** All that is known once the runs are made. */
export interface Evidence {
  readonly source: string;
  readonly finished: FinishedRuns;
  /** Those that were asked for all the data. */
  readonly runs: readonly SampledRun[];
  /** Nothing if those are too few, as after minibatches. */
  readonly refined?: Refined;
  readonly budget: number;
  readonly newRuns: number;
  readonly failures: readonly FailedMember[];
  /** How to come by more runs. */
  readonly remedy: string;
}

export interface Drawn {
  readonly sampler: string;
  readonly kind: string;
  readonly chains: Chains;
  /** Unconstrained, one chain after another. */
  readonly draws: Matrix;
  readonly mixture: Mixture;
  /** For each group of data. */
  readonly training: readonly (readonly GoodRun[])[];
  readonly emulators: readonly Emulator[];
  readonly validations: readonly Validation[];
}

type Emulated = Pick<Drawn, "kind" | "training" | "emulators" | "validations"> & { readonly target: LogDensity };

function emulate(
  { source, finished, runs, refined, newRuns }: Evidence,
  { emulator, runs: most = 300, seed = 1 }: PosteriorSettings,
): Emulated {
  const { prior, groups, includesVariability } = finished;
  const posterior = refined?.posterior;
  const local = [...new Set(posterior?.parts.flatMap(({ training }) => training.runs))];
  if (posterior && emulator === undefined)
    return {
      kind: LOCAL_GP,
      training: [local],
      emulators: [posterior.toEmulator()],
      validations: posterior.parts.map((part) => part.validate()),
      target: posterior.logDensity(),
    };
  const tool = typeof emulator === "object" ? emulator : NAMED_TOOLS[emulator ?? "gaussian_process"]({});
  const sets = posterior
    ? [newRuns > 0 ? local : runs.filter(hasSucceeded)]
    : groups.map(({ observation, runs: own }) => {
        requireEnoughRuns(prior, own.length, source, observation.name);
        return own.map((run) => whitened(observation, run)).filter(hasSucceeded);
      });
  const training = sets.map((set) => thinnedRuns(set, most));
  const addsScatter = !includesVariability?.every(Boolean);
  const { emulators, logLikelihood } = emulateGroups(
    training.map((own) => ({ runs: own, addsScatter })),
    tool,
    seed,
  );
  const logPrior = logPriorOf(prior);
  return {
    kind: tool.kind,
    training,
    emulators,
    validations: emulators.map(({ validation }) => validation),
    target: (points) =>
      Array.from(
        logLikelihood(points),
        (value, at) => value + logPrior(points[at]) + (posterior?.partAt(points[at]).logSuccess?.(points[at]) ?? 0),
      ),
  };
}

export function drawPosterior(evidence: Evidence, settings: PosteriorSettings): Drawn {
  const { sampler = "smc", chains: count = 8, draws = 4000, warmup, seed = 1 } = settings;
  const { prior } = evidence.finished;
  const random = new Random(seed, "posterior");
  const { target, ...emulated } = emulate(evidence, settings);
  const reference = evidence.refined?.posterior.sample(DESIGN_POWER, random).mixture ?? priorReference(prior);
  const particles = sequentialMonteCarlo(reference, target, 3 * particleCount(prior), random);
  const chains =
    sampler === "smc"
      ? continueAsChains(particles, target, count, draws, random)
      : runChains({
          prior,
          sampler,
          draws,
          warmup,
          seed,
          starts: indices(count).map(() => particles.points[random.integer(particles.points.length)]),
          logLikelihood: (points) =>
            Array.from(target(rowsOf(points)), (value, at) => value - prior.logDensity(rowsOf(points)[at])),
        });
  return { ...emulated, sampler, chains, mixture: particles.mixture, draws: fromRows(chains.draws.flatMap(rowsOf)) };
}
