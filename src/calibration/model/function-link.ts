import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError, messageOf } from "../../errors.js";
import { requireFile } from "../../io/text-file.js";
import type { DataId } from "../observations/ids.js";
import type { ParameterValues } from "../priors/prior.js";
import { type AnyLink, type CallContext, isModelLink, type LinkOptions, ModelLink } from "./model-link.js";
import type { Outputs } from "./outputs.js";

export type ModelFunction<Values = Record<string, number>> = (
  parameters: Values,
  ids: readonly DataId[],
  context: CallContext,
) => Outputs | Promise<Outputs>;

export class FunctionLink<Values extends ParameterValues = Record<string, number>> extends ModelLink<Values> {
  constructor(
    private readonly model: ModelFunction<Values>,
    options: LinkOptions = {},
  ) {
    super({ ...options, name: options.name ?? (model.name || "function") });
  }

  override callModel(parameters: Values, ids: readonly DataId[], context: CallContext): Outputs | Promise<Outputs> {
    return this.model(parameters, ids, context);
  }
}

/** The link of a JavaScript module whose default export is a link, a class of one, or a function. */
export async function moduleLink(path: string): Promise<AnyLink> {
  requireFile(path);
  let found: unknown;
  try {
    found = (await import(pathToFileURL(path).href)).default;
    if (typeof found === "function" && "callType" in (found.prototype ?? {}))
      found = new (found as new () => unknown)();
  } catch (error) {
    throw new InputError(`${path} cannot be loaded: ${messageOf(error)}. Check that node can import it.`, {
      cause: error,
    });
  }
  if (isModelLink(found)) return found;
  if (typeof found === "function")
    return new FunctionLink(found as ModelFunction<ParameterValues>, { name: basename(path) });
  throw new InputError(
    `${path} has no model. Write export default (parameters, ids) => [...], or export a ModelLink by default.`,
  );
}
