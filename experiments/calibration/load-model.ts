import type { AnyLink } from "../../src/calibration/model/model-link.js";
import {
  configureLink,
  loadUserModel,
  type ModelSpec,
  type UserModelSpec,
} from "../../src/calibration/model/model-spec.js";
import type { CaseSpec } from "./cases/cases-link.js";
import type { CoupledSpec } from "./coupled/coupled-link.js";

export type AnyModelSpec =
  UserModelSpec | (ModelSpec & ({ readonly coupled: CoupledSpec } | { readonly cases: readonly CaseSpec[] }));

/** The imports are lazy, since other models start sooner without the climate model's code. */
export async function loadModel(spec: AnyModelSpec): Promise<AnyLink> {
  if ("cases" in spec) return configureLink(new (await import("./cases/cases-link.js")).CasesLink(spec.cases), spec);
  if ("coupled" in spec)
    return configureLink(new (await import("./coupled/coupled-link.js")).CoupledLink(spec.coupled), spec);
  return loadUserModel(spec);
}
