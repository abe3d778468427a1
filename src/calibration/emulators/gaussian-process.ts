import { InputError } from "../../errors.js";
import { meanOf, rangeOf } from "../../numerics/statistics.js";
import { type Basis, basisFor, polynomialTerms, spreadOf } from "./basis.js";
import { fitHyperparameters, type Search } from "./gp-likelihood.js";
import { type GpModel, GpPosterior, type Hyperparameters } from "./gp-posterior.js";
import { KERNELS, type KernelName } from "./kernels.js";
import { type EmulatorTool, PerOutput, type ScalarTraining } from "./regressor.js";

/** A fit costs the cube of this. */
export const MOST_GP_POINTS = 2000;

export interface GpOptions {
  /** By default, matern52. */
  readonly kernel?: KernelName;
  /** The prior's mean. By default linear, with unknown coefficients. */
  readonly trend?: "zero" | "constant" | "linear";
  /** In encoded units. By default they are fitted. */
  readonly hyperparameters?: Hyperparameters;
}

export function gpModel(
  { inputs, outputs, variances }: ScalarTraining,
  kernel: KernelName,
  trend: Basis,
  offset = meanOf(outputs),
): GpModel {
  return {
    kernel,
    offset,
    trend,
    trendVariance: spreadOf(outputs) ** 2,
    inputs: inputs.to2DArray(),
    outputs: [...outputs],
    variances: variances && [...variances],
  };
}

export function fitGp(model: GpModel, search: Search): GpPosterior {
  const [lowest, highest] = rangeOf(model.outputs);
  const isConstant =
    highest - lowest <= 1e-14 * Math.abs(highest) &&
    !model.variances?.some(Boolean) &&
    Math.abs(model.offset - highest) <= 1e-13 * Math.abs(highest);
  if (!isConstant) return new GpPosterior(model, fitHyperparameters(model, search));
  return new GpPosterior(
    { ...model, trendVariance: 0 },
    { variance: 0, lengths: search.scales, noise: (1e-12 * highest) ** 2 || 1e-100 },
  );
}

export function fitScalarGp(
  training: ScalarTraining,
  { kernel = "matern52", trend = "linear", hyperparameters }: GpOptions,
  earlier?: GpPosterior,
): GpPosterior {
  const { inputs } = training;
  const basis = basisFor(inputs, trend === "linear" ? polynomialTerms(inputs.columns, 1) : []);
  const model = gpModel(training, kernel, basis, trend === "zero" ? 0 : undefined);
  if (hyperparameters === undefined) return fitGp(model, { scales: basis.scales, start: earlier?.hyperparameters });
  const { variance, noise, lengths } = hyperparameters;
  if (!(variance > 0 && noise >= 0 && lengths.length === inputs.columns && lengths.every((length) => length > 0)))
    throw new InputError(
      `The hyperparameters are not valid. Give a variance above zero, a noise from zero, and ${inputs.columns} lengths above zero.`,
    );
  return new GpPosterior(model, hyperparameters);
}

/** A Gaussian process for each output, with a length for each input. */
export function gaussianProcess(options: GpOptions = {}): EmulatorTool {
  if (!Object.hasOwn(KERNELS, options.kernel ?? "matern52"))
    throw new InputError(`There is no kernel "${options.kernel}". Give one of ${Object.keys(KERNELS).join(", ")}.`);
  return {
    kind: "gaussian_process",
    mostPoints: MOST_GP_POINTS,
    fit: (training) => PerOutput.fit<GpPosterior>(training, (one, earlier) => fitScalarGp(one, options, earlier)),
  };
}
