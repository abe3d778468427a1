import { CommandLink } from "./command-link.js";
import { moduleLink } from "./function-link.js";
import type { AnyLink } from "./model-link.js";

/** All that a process needs in order to build a model's link, as JSON. Each kind of model adds its own keys. */
export interface ModelSpec {
  readonly name?: string;
  readonly timeTolerance?: number;
}

export type UserModelSpec = ModelSpec &
  ({ readonly module: string } | { readonly command: readonly string[]; readonly directory: string });

/** Gives the link the spec's name and time tolerance. */
export function configureLink(link: AnyLink, spec: ModelSpec): AnyLink {
  link.name = spec.name ?? link.name;
  link.timeTolerance = spec.timeTolerance ?? link.timeTolerance;
  return link;
}

export async function loadUserModel(spec: UserModelSpec): Promise<AnyLink> {
  return configureLink(
    "module" in spec ? await moduleLink(spec.module) : new CommandLink(spec.command, { directory: spec.directory }),
    spec,
  );
}
