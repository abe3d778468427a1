// Runs that began before the bundled maps were fitted to other coastlines.
import type { ConfigSource } from "../config/config.js";
import type { Restart } from "./restart.js";

export const predatesFitting = (restart: Restart | undefined): restart is Restart =>
  restart?.how === "resume" && restart.savedConfig.fit_bundled_maps === undefined;

/** The setting with which such a run goes on as it began, if it needs one. */
export function unfittedMaps(restart: Restart | undefined): ConfigSource | undefined {
  if (!predatesFitting(restart)) return undefined;
  const { land_fraction_file, mode_name, qflux, qflux_file } = restart.savedConfig;
  const hasOtherCoast = land_fraction_file || (mode_name === "slabplanet_aqua" && qflux && !qflux_file);
  return hasOtherCoast
    ? { origin: restart.checkpoint.path, values: { fit_bundled_maps: false }, directory: "." }
    : undefined;
}

/** The restart, with that setting spelt out in its config. */
export function withUnfittedMaps(restart: Restart | undefined): Restart | undefined {
  return restart && { ...restart, savedConfig: { ...restart.savedConfig, ...unfittedMaps(restart)?.values } };
}
