// Joins the drivers, which work for any model, to Terrella's own models and presets.

import {
  type CalibrationConfig,
  CalibrationFile,
  type Changes,
} from "../../src/calibration/config/calibration-file.js";
import { type CalibrationResult, runCalibration } from "../../src/calibration/drivers/calibrate.js";
import { type MatchResult, runHistoryMatch } from "../../src/calibration/drivers/match.js";
import type { ModelHost } from "../../src/calibration/drivers/model-plan.js";
import type { PosteriorResult } from "../../src/calibration/drivers/posterior-result.js";
import type { PredictionResult, PredictionSettings } from "../../src/calibration/drivers/predict.js";
import { runPrediction } from "../../src/calibration/drivers/predict.js";
import type { ProblemOptions } from "../../src/calibration/drivers/problem.js";
import type { SampleOptions } from "../../src/calibration/drivers/sample.js";
import { runSampling } from "../../src/calibration/drivers/sample.js";
import type { ScreenOptions, ScreenResult } from "../../src/calibration/drivers/screen.js";
import { runScreening } from "../../src/calibration/drivers/screen.js";
import type { SensitivityOptions, SensitivityResult } from "../../src/calibration/drivers/sensitivity.js";
import { runSensitivity } from "../../src/calibration/drivers/sensitivity.js";
import type { HistoryMatch } from "../../src/calibration/history-matching/history-match.js";
import { packageFile } from "../../src/io/package-files.js";
import { readConfigSource } from "../run/config-files.js";

/** The imports are lazy, since other models start sooner without the climate model's code. */
const HOST: ModelHost = {
  memberEntry: packageFile("dist", "experiments", "calibration", "member-main.js"),
  planCoupled: async (file, warn) => (await import("./coupled/plan.js")).planCoupledModel(file, warn),
  planCases: async (file, cases, warn) => (await import("./cases/plan.js")).planCases(file, cases, warn),
};

/** From settings, a TOML or YAML file, or the name of a preset. */
export function readCalibration(config: CalibrationConfig | string, changes?: Changes): CalibrationFile {
  return new CalibrationFile(
    typeof config === "string"
      ? readConfigSource(config, "calibrations")
      : { origin: "config", directory: ".", values: { ...config } },
    changes,
  );
}

/** Calibrates with an ensemble Kalman method, from settings, a TOML or YAML file, or the name of a preset. */
export async function calibrate(
  config: CalibrationConfig | string,
  options: ProblemOptions = {},
): Promise<CalibrationResult> {
  return runCalibration(readCalibration(config, options.changes), HOST, options);
}

/** Rules out the parameters that cannot match the data. It also gives the match itself, to ask about other points. */
export async function matchHistory(
  config: CalibrationConfig | string,
  options: ProblemOptions = {},
): Promise<MatchResult & { readonly match: HistoryMatch }> {
  return runHistoryMatch(readCalibration(config, options.changes), HOST, options);
}

/** Samples the posterior of a calibration's folder or NetCDF file, through an emulator that new runs check and refine. */
export async function samplePosterior(
  source: string,
  { config, ...options }: SampleOptions = {},
): Promise<PosteriorResult> {
  return runSampling(
    source,
    config === undefined ? undefined : readCalibration(config, options.changes),
    HOST,
    options,
  );
}

export interface PredictionOptions extends PredictionSettings, Pick<SampleOptions, "config"> {}

/** Runs the model of a calibration's folder at draws from its posterior, and compares the runs with the data. */
export async function predictPosterior(
  source: string,
  { config, ...options }: PredictionOptions = {},
): Promise<PredictionResult> {
  return runPrediction(
    source,
    config === undefined ? undefined : readCalibration(config, options.changes),
    HOST,
    options,
  );
}

/** Sobol indices and main effects over the prior, from an emulator of a Latin hypercube of runs. */
export async function sobolIndices(
  config: CalibrationConfig | string,
  options: SensitivityOptions = {},
): Promise<SensitivityResult> {
  return runSensitivity(readCalibration(config, options.changes), HOST, options);
}

/** Ranks many parameters by their elementary effects on the fitted outputs, in few runs. */
export async function screenParameters(
  config: CalibrationConfig | string,
  options: ScreenOptions = {},
): Promise<ScreenResult> {
  return runScreening(readCalibration(config, options.changes), HOST, options);
}
