import type { Warn } from "../../src/errors.js";
import { checkDuplicates, defaultParameters, readParameterFile } from "../../src/io/parameter-files.js";
import { ParamDict } from "../../src/parameters/param-dict.js";
import type { Config } from "./sources.js";

export function loadParameters(config: Config, warn: Warn): ParamDict {
  const files = config.settings.coupler_toml.map((path) => config.about("coupler_toml", () => readParameterFile(path)));
  checkDuplicates(files, config.settings.allow_duplicate_params ? warn : undefined);
  return new ParamDict(defaultParameters(), [...files, ...config.inlineParameters]);
}
