export type { CalibrationConfig } from "../../src/calibration/config/calibration-file.js";
export { readPriorFile } from "../../src/calibration/config/read-priors.js";
export type { CalibrationResult } from "../../src/calibration/drivers/calibrate.js";
export type { MatchResult } from "../../src/calibration/drivers/match.js";
export type { PosteriorResult } from "../../src/calibration/drivers/posterior-result.js";
export type { PredictionResult } from "../../src/calibration/drivers/predict.js";
export type { ProblemOptions } from "../../src/calibration/drivers/problem.js";
export type { SampleOptions } from "../../src/calibration/drivers/sample.js";
export type { ScreenOptions, ScreenResult } from "../../src/calibration/drivers/screen.js";
export type { SensitivityOptions, SensitivityResult } from "../../src/calibration/drivers/sensitivity.js";
export { bayesLinear } from "../../src/calibration/emulators/bayes-linear.js";
export {
  Emulator,
  type EmulatorOptions,
  type Prediction,
  type PredictOptions,
} from "../../src/calibration/emulators/emulator.js";
export { loadEmulator, saveEmulator } from "../../src/calibration/emulators/emulator-file.js";
export {
  canonicalCorrelation,
  decorrelateGiven,
  decorrelateSample,
  type EncoderSchedule,
  minMax,
  quartiles,
  zScore,
} from "../../src/calibration/emulators/encoders.js";
export { forwardMap } from "../../src/calibration/emulators/forward-map.js";
export { gaussianProcess } from "../../src/calibration/emulators/gaussian-process.js";
export { Glm, glm, glmWithGp } from "../../src/calibration/emulators/glm.js";
export { scalarRandomFeatures, vectorRandomFeatures } from "../../src/calibration/emulators/random-features.js";
export type { EmulatorTool } from "../../src/calibration/emulators/regressor.js";
export type { Validation } from "../../src/calibration/emulators/validation.js";
export {
  boundsOf,
  boxVolume,
  latinHypercube,
  latinHypercubeWithin,
  mergeSamples,
} from "../../src/calibration/history-matching/designs.js";
export { obstaclesOf } from "../../src/calibration/history-matching/empty-region.js";
export { HistoryMatch, type MatchOptions } from "../../src/calibration/history-matching/history-match.js";
export { hybridLogPosterior, plausibleWalkers } from "../../src/calibration/history-matching/hybrid.js";
export type { FailureHandler, Inflation } from "../../src/calibration/kalman/adjustments.js";
export {
  EnsembleKalmanProcess,
  type KalmanOptions,
  type UpdateOptions,
} from "../../src/calibration/kalman/ensemble-kalman-process.js";
export { gaussNewton } from "../../src/calibration/kalman/gauss-newton.js";
export { inversion } from "../../src/calibration/kalman/inversion.js";
export {
  delta,
  dropout,
  type Localiser,
  rbf,
  sec,
  secFisher,
  secNice,
} from "../../src/calibration/kalman/localisers.js";
export { sampler } from "../../src/calibration/kalman/sampler.js";
export {
  constantScheduler,
  dataMisfitScheduler,
  eksStableScheduler,
  mutableScheduler,
  type Scheduler,
} from "../../src/calibration/kalman/schedulers.js";
export { sparseInversion } from "../../src/calibration/kalman/sparse-inversion.js";
export { transformInversion } from "../../src/calibration/kalman/transform-inversion.js";
export { unscented } from "../../src/calibration/kalman/unscented.js";
export { type ChainOptions, type Chains, runChains } from "../../src/calibration/mcmc/chains.js";
export { emulatedLikelihood } from "../../src/calibration/mcmc/emulated-likelihood.js";
export { checkLink } from "../../src/calibration/model/check-link.js";
export { CommandLink } from "../../src/calibration/model/command-link.js";
export { FunctionLink, type ModelFunction } from "../../src/calibration/model/function-link.js";
export {
  type CallContext,
  type LinkOptions,
  ModelLink,
  type Variances,
} from "../../src/calibration/model/model-link.js";
export { matchInTime, type Outputs, type TimedOutput } from "../../src/calibration/model/outputs.js";
export { readDataFile, readRangeFile } from "../../src/calibration/observations/data-files.js";
export { type DataPoint, type DataTable, dataPointsOf } from "../../src/calibration/observations/data-points.js";
export { type DataId, idKey } from "../../src/calibration/observations/ids.js";
export {
  denseNoise,
  diagonalNoise,
  lowRankNoise,
  type Noise,
  sampleNoise,
} from "../../src/calibration/observations/noise.js";
export { Observation } from "../../src/calibration/observations/observation.js";
export {
  fixedMinibatcher,
  ObservationSeries,
  randomMinibatcher,
} from "../../src/calibration/observations/observation-series.js";
export { constrainedGaussian } from "../../src/calibration/priors/constrained-gaussian.js";
export {
  bounded,
  boundedAbove,
  boundedBelow,
  type Constraint,
  noConstraint,
} from "../../src/calibration/priors/constraints.js";
export {
  type Distribution,
  gamma,
  logNormal,
  mvNormal,
  normal,
  samples,
  uniform,
  vectorOf,
} from "../../src/calibration/priors/distributions.js";
export { type ParameterPrior, type ParameterValues, Prior, uniformPrior } from "../../src/calibration/priors/prior.js";
export type { ParameterRange, RangeTable } from "../../src/calibration/priors/ranges.js";
export { ReferenceModel, type ReferenceOptions } from "../../src/calibration/reference/reference-model.js";
export { saveParameterEnsemble } from "../../src/calibration/storage/stored-batch.js";
export { Matrix, type MatrixLike } from "../../src/numerics/linear-algebra/matrix.js";
export { Random } from "../../src/numerics/random.js";
export {
  calibrate,
  matchHistory,
  type PredictionOptions,
  predictPosterior,
  samplePosterior,
  screenParameters,
  sobolIndices,
} from "./commands.js";
