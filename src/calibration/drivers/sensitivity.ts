import { join } from "node:path";
import { InputError } from "../../errors.js";
import { writeJson } from "../../io/json-file.js";
import { fromRows, rowsOf } from "../../numerics/linear-algebra/matrix.js";
import { indices, sumOf } from "../../numerics/statistics.js";
import { writePage } from "../../report/write-page.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import { MOST_GP_POINTS } from "../emulators/gaussian-process.js";
import { priorHypercube } from "../history-matching/designs.js";
import { idKey } from "../observations/ids.js";
import { fewestRuns } from "../posterior/named-emulator.js";
import { priorQuantiles } from "../priors/prior-design.js";
import { listed, onNoEffect, present } from "../reports/findings.js";
import { type SobolTables, sobolReport } from "../reports/sensitivity-report.js";
import { emulatedSobol, MAIN_EFFECT_SHARES } from "../sensitivity/emulated-sobol.js";
import { RESULT_FILE } from "../storage/calibration-folder.js";
import { type DesignSummary, runDesign } from "./design-runs.js";
import type { ModelHost } from "./model-plan.js";
import { type ProblemOptions, solveProblem } from "./problem.js";

export interface SensitivityOptions extends ProblemOptions {
  /** By default, 300. */
  readonly runs?: number;
}

/** The contents of result.json. */
export interface SensitivityResult extends DesignSummary, SobolTables {
  readonly no_effect: readonly string[];
}

const LEAST_EXPLAINED = 0.9;
const MOST_PARAMETERS = 50;
const MOST_OUTPUTS = 5000;
/** A total effect is none if it is under both this share of an output's variance, and this share of its noise's. */
const NONE = { index: 1e-3, noise: 0.01 };

/** Sobol indices and main effects over the prior, from an emulator of a Latin hypercube of runs. */
export function runSensitivity(
  file: CalibrationFile,
  host: ModelHost,
  options: SensitivityOptions,
): Promise<SensitivityResult> {
  const { runs = 300, log } = options;
  const { seed } = file.settings;
  return solveProblem(
    file,
    host,
    {
      command: "sensitivity",
      fixedSettings: { runs },
      check({ prior }) {
        if (prior.dimension > MOST_PARAMETERS)
          file.refuse(
            "parameters",
            `there are ${prior.dimension}, and Sobol indices take ${MOST_PARAMETERS}. Thin them with terrella screen.`,
          );
        if (!(Number.isInteger(runs) && runs >= fewestRuns(prior) && runs <= MOST_GP_POINTS))
          throw new InputError(
            `An emulator cannot be fitted to ${runs} runs. Give ${fewestRuns(prior)} to ${MOST_GP_POINTS}.`,
          );
      },
      async solve(problem) {
        const { prior, folder, compute } = problem;
        const { ids, noise } = problem.observations.all;
        if (ids.length > MOST_OUTPUTS)
          file.refuse(
            "observations",
            `there are ${ids.length} data, and Sobol indices take ${MOST_OUTPUTS}. Give means over larger areas.`,
          );
        log?.(`${runs} runs across the prior.`);
        const propose = (): number[][] => rowsOf(priorHypercube(prior, runs, seed)).map((point) => [...point]);
        const { points, outputs, summary } = await runDesign(problem, propose, fewestRuns(prior), true);
        const found = await compute(() =>
          emulatedSobol(
            prior,
            points.filter((_, at) => outputs[at]),
            fromRows(outputs.filter((row) => row !== undefined)),
            seed,
          ),
        );
        const byLabel = <Value>(valueAt: (at: number) => Value): Record<string, Value> =>
          Object.fromEntries(prior.labels.map((label, at) => [label, valueAt(at)]));
        const weights = found.map(({ sd }, at) => sd ** 2 / noise.variances[at]);
        const overall = (key: "firstOrder" | "total", at: number): number =>
          sumOf(found.map((output, index) => weights[index] * output[key][at])) / sumOf(weights) || 0;
        const inert = prior.labels.filter((_, at) =>
          found.every(({ total }, index) => total[at] < NONE.index && total[at] * weights[index] < NONE.noise),
        );
        const poor = indices(ids.length)
          .filter((at) => found[at].explained < LEAST_EXPLAINED)
          .sort((a, b) => found[a].explained - found[b].explained);
        const quantiles = priorQuantiles(prior, seed);
        const result: SensitivityResult = {
          ...summary,
          parameters: byLabel((at) => ({
            first_order: overall("firstOrder", at),
            total: overall("total", at),
            values: MAIN_EFFECT_SHARES.map((share) => prior.constraints[at].toPhysical(quantiles[at](share))),
          })),
          outputs: found.map(({ sd, explained, firstOrder, total, mainEffects }, index) => ({
            id: ids[index],
            sd,
            explained,
            first_order: byLabel((at) => firstOrder[at]),
            total: byLabel((at) => total[at]),
            main_effects: byLabel((at) => mainEffects[at]),
          })),
          no_effect: inert,
          cautions: present([
            poor.length > 0 &&
              `The emulator predicts under ${100 * LEAST_EXPLAINED}% of the variance of ${listed(poor.map((at) => `"${idKey(ids[at])}" (${Math.max(0, Math.round(100 * found[at].explained))}%)`))}, and their indices are shares of that part alone. The rest is a stochastic model's scatter, or needs more --runs.`,
            ...summary.cautions,
            onNoEffect(inert),
          ]),
        };
        if (folder === undefined) return result;
        writePage(folder.root, sobolReport(result, weights, problem.unitsOf));
        writeJson(join(folder.root, RESULT_FILE), result, 2);
        return result;
      },
    },
    options,
  );
}
