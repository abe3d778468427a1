import { InputError, type Warn } from "../../src/errors.js";
import { checkDuplicates, defaultParameters, readParameterFile } from "../../src/io/parameter-files.js";
import { ParamDict } from "../../src/parameters/param-dict.js";
import type { Config } from "./sources.js";

export function loadParameters(config: Config): ParamDict {
  const files = config.settings.coupler_toml.map((path) => config.about("coupler_toml", () => readParameterFile(path)));
  checkDuplicates(files);
  return new ParamDict(defaultParameters(), [...files, ...config.inlineParameters]);
}

export interface OverridePolicy {
  /** Refuse an override that nothing reads. */
  readonly strict: boolean;
  /** Refuse one that also names no default parameter: it is almost surely misspelt. */
  readonly refuseUnknown: boolean;
  readonly warn: Warn;
}

const MOST_LISTED = 8;

/** Call once the components are built, and have read their parameters. */
export function checkOverrides(parameters: ParamDict, { strict, refuseUnknown, warn }: OverridePolicy): void {
  const unused = parameters.unusedOverrides();
  const unknown = unused.find((name) => parameters.additions.has(name));
  if (unknown !== undefined && (refuseUnknown || strict)) {
    throw new InputError(
      `${parameters.placeOf(unknown)} does not exist.${parameters.suggestionFor(unknown) || " terrella params lists those that do."}`,
    );
  }
  if (unused.length === 0) return;
  const [first, ...others] = unused;
  const more = others.length > MOST_LISTED ? ` and ${others.length - MOST_LISTED} more` : "";
  const rest = others.length > 0 ? `, nor are ${others.slice(0, MOST_LISTED).join(", ")}${more}` : "";
  const message = `${parameters.placeOf(first)} is not read by anything in this run${rest}.${parameters.additions.has(first) ? parameters.suggestionFor(first) : ""}`;
  if (strict) throw new InputError(`${message} Remove the override, or do not be strict.`);
  warn(message);
}
