// What no one key's schema can see.
import type { Warn } from "../../src/errors.js";
import type { Config } from "./config.js";
import { whyUnread } from "./mode-rules.js";
import { CONFIG_KEYS, MOST_SIGMA_LEVELS, notesOn, runSchema } from "./schema.js";

/** A series in time that ends within this many seconds was surely written in hours. */
const SHORTEST_SERIES = 120;

function checkColumn(config: Config): void {
  const { settings } = config;
  if (["held_suarez", "baroclinic_wave"].includes(settings.mode_name))
    config.refuse("mode_name", `${settings.mode_name} needs the whole planet. Remove it, or domain_type.`);
  for (const key of CONFIG_KEYS) {
    const [, axis] = /\[(height|time) in/.exec(notesOn(runSchema.shape[key]).kind) ?? [];
    const points = axis ? ((settings[key] ?? []) as number[][]) : [];
    const end = points.length > 1 ? points[points.length - 1][0] : Number.POSITIVE_INFINITY;
    if (axis === "height" && end < settings.z_max / settings.levels / 2)
      config.refuse(key, `it ends at ${end} m, beneath the lowest level. Give the heights in m.`);
    if (axis === "time" && end < SHORTEST_SERIES)
      config.refuse(key, `it ends after ${end} s. Give the times in seconds.`);
  }
}

export function crossCheck(config: Config, warn: Warn): void {
  const { settings } = config;
  if (settings.domain_type === "column") checkColumn(config);
  else if (settings.levels > MOST_SIGMA_LEVELS)
    config.refuse("levels", `${settings.levels} is not valid. Give a whole number from 5 to ${MOST_SIGMA_LEVELS}.`);
  for (const key of CONFIG_KEYS) {
    const why = config.isSet(key) && whyUnread(settings, key);
    if (why) warn(`${config.originOf(key)}: ${key} has no effect ${why}.`);
  }
}
