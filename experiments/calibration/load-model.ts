import { CommandLink } from "../../src/calibration/model/command-link.js";
import { moduleLink } from "../../src/calibration/model/function-link.js";
import type { AnyLink } from "../../src/calibration/model/model-link.js";
import type { CaseSpec } from "./cases/cases-link.js";
import type { CoupledSpec } from "./coupled/coupled-link.js";

/** All that a process needs in order to build a model's link. */
export type ModelSpec = { readonly name?: string; readonly timeTolerance?: number } & (
  | { readonly module: string }
  | { readonly command: readonly string[]; readonly directory: string }
  | { readonly coupled: CoupledSpec }
  | { readonly cases: readonly CaseSpec[] }
);

async function linkOf(spec: ModelSpec): Promise<AnyLink> {
  if ("module" in spec) return moduleLink(spec.module);
  if ("command" in spec) return new CommandLink(spec.command, { directory: spec.directory });
  // Other models start sooner without the climate model's code.
  if ("cases" in spec) return new (await import("./cases/cases-link.js")).CasesLink(spec.cases);
  return new (await import("./coupled/coupled-link.js")).CoupledLink(spec.coupled);
}

export async function loadModel(spec: ModelSpec): Promise<AnyLink> {
  const link = await linkOf(spec);
  link.name = spec.name ?? link.name;
  link.timeTolerance = spec.timeTolerance ?? link.timeTolerance;
  return link;
}
