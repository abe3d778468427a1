import { InputError, type Warn } from "../../src/errors.js";
import { checkDuplicates, defaultParameters, readParameterFile } from "../../src/io/parameter-files.js";
import { ParamDict } from "../../src/parameters/param-dict.js";
import type { Config } from "../config/config.js";
import { CONFIG_KEYS } from "../config/schema.js";

export function loadParameters(config: Config, warn: Warn): ParamDict {
  const files = config.settings.coupler_toml.map((path) => config.about("coupler_toml", () => readParameterFile(path)));
  checkDuplicates(files, config.settings.allow_duplicate_params ? warn : undefined);
  for (const { origin, tables } of config.inlineParameters) {
    const key = CONFIG_KEYS.find((name) => Object.hasOwn(tables, name));
    if (key)
      throw new InputError(
        `${origin}: ${key} is a key, and not a parameter. Set it outside parameters, above that table.`,
      );
  }
  return new ParamDict(defaultParameters(), [...files, ...config.inlineParameters]);
}
