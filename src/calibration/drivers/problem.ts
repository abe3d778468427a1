import { type Warn, warnOnConsole } from "../../errors.js";
import { packageVersion } from "../../io/package-files.js";
import { chooseBackend } from "../backends/choose-backend.js";
import type { CalibrationFile, Changes } from "../config/calibration-file.js";
import { type BatchProgress, EnsembleRunner } from "../ensemble-runner.js";
import { type Discrepancy, type DiscrepancySetting, discrepancyOf } from "../model/discrepancy.js";
import { fixedValues } from "../model/member-parameters.js";
import type { DataPoint } from "../observations/data-points.js";
import { holdOut } from "../observations/held-out.js";
import type { DataId } from "../observations/ids.js";
import { idKey } from "../observations/ids.js";
import { Observation } from "../observations/observation.js";
import { ObservationSeries, randomMinibatcher } from "../observations/observation-series.js";
import type { Compute } from "../posterior/refinement.js";
import { priorToTables } from "../priors/prior-tables.js";
import { CalibrationFolder } from "../storage/calibration-folder.js";
import { computeWith } from "./compute.js";
import type { ModelHost, Observed } from "./model-plan.js";
import { type ModelPlan, planModel } from "./model-plan.js";

export interface ProblemOptions {
  /** The folder. Without one, nothing is written. If it holds this work already, that is carried on. */
  readonly out?: string;
  /** Start again in a folder that holds other work. */
  readonly force?: boolean;
  /** Tables whose keys replace the config's. */
  readonly changes?: Changes;
  /** Stops the members that are running, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Runs each long computation, such as an emulator's fit. The command line passes one that Ctrl-C can break into. */
  readonly interruptibly?: <Result>(work: () => Result) => Result;
  readonly onProgress?: (progress: BatchProgress) => void;
  /** Receives a line after each iteration or wave. */
  readonly log?: (line: string) => void;
  readonly warn?: Warn;
}

/** What every method works on. */
export interface Problem extends ModelPlan {
  /** Without the discrepancy. */
  readonly observations: ObservationSeries;
  readonly data: readonly DataPoint[];
  /** With the discrepancy, at the prior's mean. */
  readonly heldOut?: Observation;
  /** Of the fitted data and those held out, in the model's order. */
  readonly ids: readonly DataId[];
  /** For each whitened datum, whether its noise holds the model's internal variability. Nothing if none does. */
  readonly includesVariability?: readonly boolean[];
  readonly compute: Compute;
  readonly discrepancy: Discrepancy;
  readonly runner: EnsembleRunner;
  readonly folder?: CalibrationFolder;
}

export interface Method<Result> {
  readonly command: string;
  /** The settings that a folder must keep. */
  readonly fixedSettings: unknown;
  /** Refuses settings that cannot work, before the folder is touched. */
  check(plan: ModelPlan): void;
  solve(problem: Problem): Promise<Result>;
}

const pointsOf = ({ ids, values, noise }: Observation): DataPoint[] =>
  ids.map((id, at) => ({
    id,
    value: values[at],
    upperError: Math.sqrt(noise.variances[at]),
    lowerError: Math.sqrt(noise.variances[at]),
    space: "lin",
  }));

function widened(
  group: Observation,
  data: readonly DataPoint[],
  plan: ModelPlan,
  setting?: DiscrepancySetting,
): Observation {
  return discrepancyWidening(discrepancyOf(plan.link, data, setting), data, plan)?.(group) ?? group;
}

/** Adds the discrepancy at the prior's mean to an observation's noise. Nothing, if that discrepancy is zero. */
export function discrepancyWidening(
  discrepancy: Problem["discrepancy"],
  data: readonly DataPoint[],
  { prior, fixed }: Pick<ModelPlan, "prior" | "fixed">,
): ((group: Observation) => Observation) | undefined {
  const { upper } = discrepancy.at({ ...prior.valuesAt(prior.mean), ...fixedValues(fixed) }, 0);
  if (upper.every((variance) => variance === 0)) return undefined;
  const added = new Map(data.map(({ id }, at) => [idKey(id), upper[at]]));
  return (group) =>
    new Observation({ ...group, noise: group.noise.widened(group.ids.map((id) => added.get(idKey(id)) ?? 0)) });
}

/** Sets up the model, its data, the backend and the folder, and releases them when the method ends. */
export async function solveProblem<Result>(
  file: CalibrationFile,
  host: ModelHost,
  method: Method<Result>,
  options: ProblemOptions,
): Promise<Result> {
  const { out, force = false, signal, onProgress, warn = warnOnConsole } = options;
  const {
    seed,
    backend: where,
    model,
    observations: { minibatch_size, shuffle, realisations, hold_out, includes_variability },
  } = file.settings;
  const plan = await planModel(file, host, warn);
  const { link, prior, fixed } = plan;
  method.check(plan);
  const backend = chooseBackend(file, link, plan.spec, host.memberEntry, warn);
  const folder = out === undefined ? undefined : await CalibrationFolder.open(out, force);
  try {
    const priorMoments = {
      names: prior.labels,
      mean: [...prior.mean],
      variance: prior.covariance.diag(),
      bounds: prior.constraints.map(({ expression }) => expression),
      L1: [...prior.weights("L1")],
      L2: [...prior.weights("L2")],
    };
    folder?.hold({
      command: method.command,
      model: link.name,
      seed,
      priors: priorMoments,
      fixed_parameters: Object.entries(fixed).map(([name, { value }]) => [name, value]),
      method: method.fixedSettings,
    });
    const before = folder?.note({
      terrella_version: packageVersion(),
      prior_tables: priorToTables(prior),
      prior_mixture: prior.dependence?.stored,
      fixed_tables: fixed,
      estimates: plan.estimates,
    });
    if (before?.terrella_version && before.terrella_version !== packageVersion())
      warn(`${out} was begun with Terrella ${before.terrella_version}. Its finished members are kept as they are.`);
    if (before?.source_hash === undefined) folder?.note({ source_hash: plan.sourceHash });
    else if (before.source_hash !== plan.sourceHash)
      warn(
        `${out} was begun with another text of ${link.name}. Its finished members are kept; pass --force to run them again.`,
      );
    const runner = new EnsembleRunner({
      backend,
      seed,
      root: folder?.root,
      fixed,
      retries: where.retries ?? Number(where.kind === "slurm"),
      signal,
      onProgress,
    });

    const given = file.given.observations;
    const observed: Observed = given
      ? { groups: "all" in given ? given.observations : [given] }
      : await plan.observe(runner);
    const byKey = new Map(observed.points?.map((point) => [idKey(point.id), point]));
    if (hold_out && given && "all" in given)
      file.refuse("observations.hold_out", "it cannot divide an ObservationSeries. Leave those data out of it.");
    const { fitted: groups, heldOut } = hold_out
      ? file.about("observations.hold_out", () =>
          holdOut(observed.groups, hold_out, (id) => byKey.get(idKey(id))?.group),
        )
      : { fitted: observed.groups, heldOut: undefined };
    const batcher = minibatch_size === undefined ? undefined : randomMinibatcher(minibatch_size, { seed, shuffle });
    const observations =
      given && "all" in given ? given : file.about("observations", () => new ObservationSeries(groups, batcher));
    const variability = groups.flatMap(({ name, noise: own }) =>
      Array(own.rank).fill(includes_variability ?? observed.withVariability?.includes(name) ?? false),
    );
    const fittedKeys = new Set(heldOut && observations.all.ids.map(idKey));
    const points = observed.points?.filter(({ id }) => !heldOut || fittedKeys.has(idKey(id)));
    const { ids, values, noise } = observations.all;
    const data = points ?? pointsOf(observations.all);
    const heldPoints = observed.points?.filter(({ id }) => !fittedKeys.has(idKey(id)));
    folder?.hold({
      observations: {
        ids,
        values: [...values],
        variances: [...noise.variances],
        minibatch_size,
        shuffle,
        realisations,
        time_tolerance: model.time_tolerance,
        discrepancy: method.command === "calibrate" ? model.discrepancy : undefined,
      },
    });
    return await method.solve({
      ...plan,
      observations,
      heldOut: heldOut && widened(heldOut, heldPoints ?? pointsOf(heldOut), plan, model.discrepancy),
      ids: heldOut ? observed.groups.flatMap((group) => group.ids) : ids,
      includesVariability: variability.some(Boolean) ? variability : undefined,
      compute: computeWith(options),
      data,
      discrepancy: discrepancyOf(link, data, model.discrepancy),
      runner,
      folder,
    });
  } finally {
    backend.close();
    folder?.close();
  }
}
