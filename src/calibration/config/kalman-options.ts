import type { KalmanOptions } from "../kalman/ensemble-kalman-process.js";
import { gaussNewton } from "../kalman/gauss-newton.js";
import { inversion } from "../kalman/inversion.js";
import { delta, dropout, type Localiser, rbf, sec, secFisher, secNice } from "../kalman/localisers.js";
import type { Process } from "../kalman/process.js";
import { sampler } from "../kalman/sampler.js";
import {
  constantScheduler,
  dataMisfitScheduler,
  eksStableScheduler,
  mutableScheduler,
  type Scheduler,
} from "../kalman/schedulers.js";
import { sparseInversion } from "../kalman/sparse-inversion.js";
import { transformInversion } from "../kalman/transform-inversion.js";
import { unscented } from "../kalman/unscented.js";
import type { CalibrationFile } from "./calibration-file.js";
import type { MethodSettings } from "./schema.js";

const OWN_KEYS: Record<MethodSettings["process"], string[]> = {
  transform_inversion: [],
  inversion: ["perturb_data"],
  unscented: ["variant", "impose_prior"],
  sampler: ["variant"],
  gauss_newton: [],
  sparse_inversion: ["perturb_data", "sparsity_limit", "sparsity_threshold"],
};

function chooseProcess(file: CalibrationFile): Process {
  const {
    process,
    variant,
    perturb_data: perturbData,
    impose_prior: imposePrior,
    sparsity_limit,
    sparsity_threshold: threshold,
  } = file.settings.method;
  file.refuseAny(
    "method",
    Object.values(OWN_KEYS)
      .flat()
      .filter((key) => !OWN_KEYS[process].includes(key)),
    `on ${process}`,
  );
  const among = <Variant>(...variants: Variant[]): Variant =>
    variants.find((known) => known === (variant ?? variants[0])) ??
    file.refuse("method.variant", `${process} has no "${variant}". Give ${variants.join(" or ")}.`);
  return {
    transform_inversion: transformInversion,
    inversion: () => inversion({ perturbData }),
    unscented: () => unscented({ imposePrior, sigmaPoints: among<"symmetric" | "simplex">("symmetric", "simplex") }),
    sampler: () => sampler({ variant: among<"aldi" | "eks">("aldi", "eks") }),
    gauss_newton: gaussNewton,
    sparse_inversion: () =>
      sparseInversion({
        perturbData,
        threshold,
        limit:
          sparsity_limit ??
          file.refuse(
            "method.sparsity_limit",
            "is missing. Give the largest sum of the unconstrained parameters' sizes.",
          ),
      }),
  }[process]();
}

function chooseScheduler(file: CalibrationFile): Scheduler | undefined {
  const { step, terminate_at: terminateAt, on_terminate: onTerminate, scheduler } = file.settings.method;
  const name = scheduler ?? (step ? "constant" : terminateAt || onTerminate ? "data_misfit" : undefined);
  if (name === undefined) return undefined;
  file.refuseAny(
    "method",
    name === "data_misfit" ? ["step"] : ["terminate_at", "on_terminate"],
    `with the ${name} scheduler`,
  );
  if (name === "data_misfit") return dataMisfitScheduler({ terminateAt, onTerminate });
  return name === "eks_stable"
    ? eksStableScheduler({ numerator: step })
    : (name === "constant" ? constantScheduler : mutableScheduler)(step);
}

function chooseLocaliser(file: CalibrationFile): Localiser | undefined {
  const { localiser, localiser_strength: strength } = file.settings.method;
  if (!["rbf", "dropout", "sec", "sec_nice"].includes(localiser ?? ""))
    file.refuseAny("method", ["localiser_strength"], localiser ? `on ${localiser}` : "without a localiser");
  const makers = {
    delta,
    rbf: () => rbf(strength ?? 1),
    dropout: () => dropout(strength ?? 0.5),
    sec: () => sec(strength ?? 1),
    sec_fisher: secFisher,
    sec_nice: () => secNice(strength),
  };
  return localiser && file.about("method.localiser_strength", makers[localiser]);
}

export function kalmanOptions(file: CalibrationFile): Omit<KalmanOptions, "prior" | "observations"> {
  const { seed, method } = file.settings;
  const { multiplicative_inflation: multiplicative, additive_inflation: additive } = method;
  if (method.process === "gauss_newton" && (method.step ?? 0) > 1)
    file.refuse("method.step", "Gauss-Newton cannot take so long a step. Give one of at most 1.");
  if (Math.max(multiplicative ?? 0, additive ?? 0) * (method.step ?? 1) >= 1)
    file.refuse("method", "an inflation times the step must be under 1. Lower it, or give a shorter step.");
  return {
    seed,
    process: chooseProcess(file),
    ensembleSize: method.ensemble_size,
    scheduler: chooseScheduler(file),
    accelerator: method.accelerator,
    localiser: chooseLocaliser(file),
    inflation: multiplicative || additive ? { multiplicative, additive } : undefined,
    failureHandler: method.failure_handler,
  };
}
