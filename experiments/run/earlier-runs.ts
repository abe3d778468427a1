// The settings that a run takes from the checkpoint that it starts from, where it does not give them itself.

import type { Warn } from "../../src/errors.js";
import { notesOn } from "../../src/io/config-keys.js";
import type { Config, ConfigSource } from "../config/config.js";
import { whyUnread } from "../config/mode-rules.js";
import type { ConfigKey, RunSettings } from "../config/schema.js";
import { CONFIG_KEYS, runSchema } from "../config/schema.js";
import type { Restart } from "./restart.js";

/** Whether a run's resolved config is from before the bundled maps were fitted to other coastlines. */
export const predatesFitting = (savedConfig: Readonly<Record<string, unknown>>, settings: RunSettings): boolean =>
  savedConfig.fit_bundled_maps === undefined && !whyUnread(settings, "fit_bundled_maps");

/** Whether that made a difference: it had a coastline of its own, or the Earth's q-flux in a mode with no coast. */
export function hadUnfittedMaps(savedConfig: Readonly<Record<string, unknown>>, settings: RunSettings): boolean {
  const { land_fraction_file, qflux, qflux_file } = savedConfig;
  const hasOtherCoast = land_fraction_file || (qflux && !qflux_file && whyUnread(settings, "land_fraction_file"));
  return predatesFitting(savedConfig, settings) && Boolean(hasOtherCoast);
}

/** The values that the run which wrote a checkpoint had for keys that its version lacked. */
export function impliedSettings({ how, savedConfig }: Restart, settings: RunSettings): Record<string, unknown> {
  const lacking =
    how === "resume" ? CONFIG_KEYS.filter((key) => !(key in savedConfig) && !whyUnread(settings, key)) : [];
  const implied = lacking
    .map((key) => [key, notesOn(runSchema.shape[key]).inEarlierRuns])
    .filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(implied), ...(hadUnfittedMaps(savedConfig, settings) && { fit_bundled_maps: false }) };
}

/** A branch that says nothing of its seed, or of fitting the maps, goes on as its parent would. */
export function inheritedSettings(restart: Restart, config: Config, warn: Warn): ConfigSource {
  const { path } = restart.checkpoint;
  const { seed, fit_bundled_maps } = restart.savedConfig;
  const offered = {
    ...(restart.how === "branch" && { seed, fit_bundled_maps }),
    ...impliedSettings(restart, config.settings),
  };
  const isTaken = (key: ConfigKey): boolean => !config.isSet(key) && !whyUnread(config.settings, key);
  if (hadUnfittedMaps(restart.savedConfig, config.settings) && isTaken("fit_bundled_maps"))
    warn(
      `${path} is from a version that did not fit the bundled maps to other coastlines. The run goes on as it began, with fit_bundled_maps = false; start a new one to have them fitted.`,
    );
  return {
    origin: path,
    directory: ".",
    values: Object.fromEntries(Object.entries(offered).filter(([key]) => isTaken(key as ConfigKey))),
  };
}
