// What `sample` reports and writes.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { replaceTextFile } from "../../io/atomic-file.js";
import { writeJson } from "../../io/json-file.js";
import { columnOf, dot, fromRows } from "../../numerics/linear-algebra/matrix.js";
import { Random } from "../../numerics/random.js";
import { indices, quantilesOf } from "../../numerics/statistics.js";
import { writePage } from "../../report/write-page.js";
import { saveEmulator } from "../emulators/emulator-file.js";
import { LOCAL_GP } from "../emulators/local-gp.js";
import type { FailedMember } from "../ensemble-runner.js";
import { formatValues } from "../model/member-parameters.js";
import { type OutlyingDatum, outlyingData, outlyingRuns } from "../observations/outliers.js";
import { type Identifiability, identifiabilityOf } from "../posterior/identifiability.js";
import type { EmulatorCheck } from "../posterior/refinement.js";
import { bestFirst, hasSucceeded, type WhitenedRun } from "../posterior/runs.js";
import { splitAtGaps } from "../priors/gaps.js";
import { marginalsOf, type ParameterSummary, summariseByName } from "../priors/marginals.js";
import type { ParameterValues } from "../priors/prior.js";
import {
  type MemberName,
  onFailingRegion,
  onNoEffect,
  onOutlyingData,
  onOutlyingRuns,
  present,
} from "../reports/findings.js";
import type { Peak } from "../reports/posterior-report.js";
import { posteriorReport } from "../reports/posterior-report.js";
import { describeValidation, summariseValidation, type ValidationSummary } from "../reports/validation-section.js";
import { CALIBRATION_FORMAT_VERSION, POSTERIOR_DRAWS, POSTERIOR_FILE } from "../storage/calibration-folder.js";
import { described, flattened, writeNetcdf } from "../storage/netcdf-output.js";
import type { Drawn, Evidence } from "./draw-posterior.js";
import { onCheck, onDisagreement, onExtrapolation, onFit, onMixing, onUnchecked, someOf } from "./sample-cautions.js";

/** The contents of posterior.json. */
export interface PosteriorResult {
  readonly format_version: number;
  readonly model: string;
  /** The runs that the emulator learned from. */
  readonly model_runs: number;
  /** The runs that `sample` asked for, and the most that it was allowed. */
  readonly new_runs: number;
  readonly new_run_budget: number;
  readonly parameters: Readonly<
    Record<string, ParameterSummary & Record<"q025" | "q975" | "r_hat" | "effective_size", number | number[]>>
  >;
  /** The separate peaks, the heaviest first. */
  readonly peaks: readonly Peak[];
  /** The true run of the highest posterior density, as in best.toml. */
  readonly best_run?: MemberName & { readonly misfit: number; readonly parameters: ParameterValues };
  readonly acceptance: number;
  readonly emulator: ValidationSummary & { readonly kind: string };
  /** The last check of the local emulator against new runs. Nothing if another emulator was named. */
  readonly check?: EmulatorCheck;
  readonly identifiability?: Identifiability;
  readonly outlying_runs: readonly MemberName[];
  readonly outlying_data: readonly OutlyingDatum[];
  /** Of the new runs. */
  readonly failures: readonly FailedMember[];
  readonly cautions: readonly string[];
  readonly folder: string;
}

const LIGHTEST_PEAK = 0.005;
const PEAK_DRAWS = 16_000;

/** Those that stand out in their iteration, or among the runs about a peak. */
function outliersAmong({ runs, refined, finished }: Evidence): MemberName[] {
  const found = new Set<WhitenedRun>(refined?.posterior.parts.flatMap(({ training }) => training.outliers));
  for (const name of new Set(finished.runs.map(({ batch }) => batch))) {
    const own = runs.filter(({ batch }) => batch === name).filter(hasSucceeded);
    for (const at of outlyingRuns(
      own.map(({ residual }) => residual),
      !finished.hasSigmaPoints,
    ))
      found.add(own[at]);
  }
  return runs
    .filter((run) => found.has(run) || (run.outputs && !run.residual))
    .map(({ batch, member }) => ({ batch, member }));
}

export function summarisePosterior(evidence: Evidence, drawn: Drawn, folder: string, seed: number): PosteriorResult {
  const { finished, runs, refined, remedy } = evidence;
  const { prior, observation } = finished;
  const { chains, draws, kind, validations } = drawn;
  const physical = prior.toPhysical(draws);
  const tails = indices(prior.dimension).map((at) => quantilesOf(columnOf(physical, at), [0.025, 0.975]));
  const [q025, q975, rHat, effective] = [
    (at: number) => tails[at][0],
    (at: number) => tails[at][1],
    (at: number) => chains.rHat[at],
    (at: number) => chains.effectiveSize[at],
  ].map((valueAt) => prior.byName(valueAt));
  const some = someOf(draws, PEAK_DRAWS);
  const peaks = drawn.mixture
    .peaksOf(some)
    .flatMap(splitAtGaps)
    .sort((a, b) => b.length - a.length)
    .filter(({ length }) => length >= LIGHTEST_PEAK * some.length)
    .map((points) => ({
      weight: points.length / some.length,
      parameters: summariseByName(prior, marginalsOf(prior.toPhysical(fromRows(points)))),
    }));
  const [posterior, check] = [refined?.posterior, refined?.check];
  const [best] = posterior ? bestFirst(prior, runs) : [];
  const identifiability = posterior && identifiabilityOf(posterior, some, new Random(seed, "identifiability"));
  const [outlyingMembers, outlying] = [
    outliersAmong(evidence),
    best?.outputs ? outlyingData(observation, best.outputs) : [],
  ];
  const distrust = kind === LOCAL_GP ? undefined : validations.find(({ warning }) => warning)?.warning;
  return {
    format_version: CALIBRATION_FORMAT_VERSION,
    model: finished.name,
    model_runs: new Set(drawn.training.flat().map(({ point }) => point.join())).size,
    new_runs: evidence.newRuns,
    new_run_budget: evidence.budget,
    parameters: Object.fromEntries(
      Object.entries(summariseByName(prior, marginalsOf(physical))).map(([name, summary]) => [
        name,
        { ...summary, q025: q025[name], q975: q975[name], r_hat: rHat[name], effective_size: effective[name] },
      ]),
    ),
    peaks,
    ...(best && {
      best_run: {
        batch: best.batch,
        member: best.member,
        misfit: dot(best.residual, best.residual),
        parameters: prior.valuesAt(best.point),
      },
    }),
    acceptance: chains.acceptance,
    emulator: { kind, ...summariseValidation(validations) },
    ...(check && kind === LOCAL_GP && { check }),
    ...(identifiability && { identifiability }),
    outlying_runs: outlyingMembers,
    outlying_data: outlying,
    failures: evidence.failures,
    cautions: present([
      distrust && `The emulator cannot be trusted: ${distrust}. ${posterior ? "Leave out --emulator." : remedy}`,
      check ? onCheck(check, remedy) : posterior && kind === LOCAL_GP && onUnchecked(posterior, draws, remedy),
      posterior &&
        kind !== LOCAL_GP &&
        onDisagreement(prior, kind, draws, fromRows(posterior.sample(1, new Random(seed, "comparison")).points)),
      onFit(posterior ? [runs.filter(hasSucceeded)] : drawn.training, check !== undefined),
      onMixing(prior, chains, drawn.sampler === "smc"),
      onExtrapolation(prior, drawn.training.flat(), draws, remedy),
      peaks.length > 1 &&
        `The posterior has ${peaks.length} separate peaks, so a mean may lie between them. Read each peak's own values.`,
      refined?.mayHaveMorePeaks &&
        `There may be more peaks than were found or kept: the search for them was cut short. Narrow the priors, or search further. ${remedy}`,
      posterior && onFailingRegion(posterior.failuresAbout(someOf(draws)), "The posterior leaves that region out."),
      onOutlyingRuns(outlyingMembers),
      onOutlyingData(outlying),
      onNoEffect(identifiability?.no_effect ?? []),
    ]),
    folder,
  };
}

export async function writePosterior(
  { finished }: Evidence,
  { chains, draws, emulators, validations, kind }: Drawn,
  { folder, ...stored }: PosteriorResult,
  log?: (line: string) => void,
): Promise<void> {
  const { prior, fixed } = finished;
  const lead = `From ${stored.model_runs} runs: ${describeValidation(stored.emulator)}.`;
  log?.(lead);
  const physical = prior.toPhysical(draws);
  const dimensions = { chain: chains.draws.length, draw: chains.draws[0].rows, param: prior.dimension };
  // The summary goes first and comes back last, so that it never stands beside another posterior's files.
  for (const name of [POSTERIOR_FILE, "emulator.json", "best.toml"]) rmSync(join(folder, name), { force: true });
  await writeNetcdf(join(folder, POSTERIOR_DRAWS), {
    attributes: { title: "Posterior samples", param_names: prior.labels.join(",") },
    dimensions,
    variables: [
      described("u", Object.keys(dimensions), flattened([draws]), "unconstrained parameters"),
      described("phi", Object.keys(dimensions), flattened([physical]), "physical parameters"),
    ],
  });
  if (emulators.length === 1 && kind !== "forward_map") saveEmulator(join(folder, "emulator.json"), emulators[0]);
  if (stored.best_run) replaceTextFile(join(folder, "best.toml"), formatValues(stored.best_run.parameters, fixed));
  writePage(
    folder,
    posteriorReport(finished, chains, physical, validations, [lead, ...stored.cautions], stored),
    "posterior.html",
  );
  writeJson(join(folder, POSTERIOR_FILE), stored, 2);
}
