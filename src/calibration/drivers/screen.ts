import { join } from "node:path";
import { InputError } from "../../errors.js";
import { writeJson } from "../../io/json-file.js";
import { writePage } from "../../report/write-page.js";
import type { CalibrationFile } from "../config/calibration-file.js";
import { MOST_MEMBERS } from "../kalman/ensemble-kalman-process.js";
import { whitenedResiduals } from "../observations/outliers.js";
import { listed, onNoEffect, present } from "../reports/findings.js";
import { type ScreenedParameter, screeningReport } from "../reports/sensitivity-report.js";
import { elementaryEffects, morrisDesign } from "../sensitivity/morris.js";
import { RESULT_FILE } from "../storage/calibration-folder.js";
import { type DesignSummary, runDesign } from "./design-runs.js";
import type { ModelHost } from "./model-plan.js";
import { type ProblemOptions, solveProblem } from "./problem.js";

export interface ScreenOptions extends ProblemOptions {
  /** The base points, each of which takes two runs more than there are parameters. By default, 6. */
  readonly trajectories?: number;
}

/** The contents of result.json. */
export interface ScreenResult extends DesignSummary {
  /** The most influential first. */
  readonly parameters: Readonly<Record<string, ScreenedParameter>>;
  /** The size of the change between two runs at one point, in units of the noise. */
  readonly scatter: number;
  readonly no_effect: readonly string[];
}

/** Ranks many parameters by their elementary effects on the fitted outputs, in few runs. */
export function runScreening(file: CalibrationFile, host: ModelHost, options: ScreenOptions): Promise<ScreenResult> {
  const { trajectories = 6, log } = options;
  return solveProblem(
    file,
    host,
    {
      command: "screen",
      fixedSettings: { trajectories },
      check({ prior }) {
        const most = Math.floor(MOST_MEMBERS / (prior.dimension + 2));
        if (!(Number.isInteger(trajectories) && trajectories >= 2 && trajectories <= most))
          throw new InputError(`${trajectories} trajectories are not possible. Give 2 to ${most}.`);
      },
      async solve(problem) {
        const { prior, folder } = problem;
        const observation = problem.observations.all;
        log?.(`${trajectories * (prior.dimension + 2)} runs: ${trajectories} trajectories of ${prior.dimension + 2}.`);
        const { points, outputs, summary } = await runDesign(
          problem,
          () => morrisDesign(prior, trajectories, file.settings.seed),
          2,
          false,
        );
        const { effects, scatter, threshold } = elementaryEffects(
          points,
          outputs.map((row) => row && whitenedResiduals(observation, [row])[0]),
        );
        const ranked = effects
          .map(({ muStar, sigma, pairs, byOutput }, at): [string, ScreenedParameter] => {
            const largest = byOutput.reduce((best, size, index) => (size > byOutput[best] ? index : best), 0);
            const isNamed = muStar > threshold && byOutput.length === observation.ids.length;
            return [
              prior.labels[at],
              {
                mu_star: pairs > 0 ? muStar : null,
                sigma: pairs > 0 ? sigma : null,
                is_influential: muStar > Math.max(1, threshold),
                ...(isNamed && { most_affected: observation.ids[largest] }),
              },
            ];
          })
          .sort(([, a], [, b]) => (b.mu_star ?? -1) - (a.mu_star ?? -1));
        const named = (test: (effect: (typeof effects)[number]) => boolean): string[] =>
          prior.labels.filter((_, at) => test(effects[at]));
        const [inert, unknown] = [named(({ muStar }) => muStar < 1e-9), named(({ pairs }) => pairs < 2)];
        const hidden = named(({ muStar }) => muStar >= 1e-9 && muStar <= threshold);
        const result: ScreenResult = {
          ...summary,
          parameters: Object.fromEntries(ranked),
          scatter,
          no_effect: inert,
          cautions: present([
            unknown.length > 0 &&
              `Too few runs succeeded to judge ${listed(unknown)}. Narrow the priors, or raise --trajectories.`,
            ...summary.cautions,
            onNoEffect(inert),
            hidden.length > 0 && `No effect of ${listed(hidden)} shows above the model's own scatter.`,
          ]),
        };
        if (folder === undefined) return result;
        writePage(folder.root, screeningReport(result));
        writeJson(join(folder.root, RESULT_FILE), result, 2);
        return result;
      },
    },
    options,
  );
}
