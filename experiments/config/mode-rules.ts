// What follows from a run's mode: its defaults, the keys that it reads, and its title.

import { notesOn } from "../../src/io/config-keys.js";
import { column } from "../modes/column.js";
import { MODES } from "../modes/list.js";
import type { Mode } from "../wiring/mode.js";
import { type ConfigKey, isCommonKey, type RunSettings } from "./schema.js";

/** The mode that `mode_name` names, even in a column. */
export function namedMode({ mode_name }: RunSettings): Mode {
  return MODES.find(({ name }) => name === mode_name) as Mode;
}

export function modeOf(settings: RunSettings): Mode {
  return settings.domain_type === "column" ? (column as Mode) : namedMode(settings);
}

/** Fills in the defaults that follow from the mode, and then those that follow from other keys. */
export function withModeDefaults(given: RunSettings, isSet: (key: ConfigKey) => boolean): RunSettings {
  const mode = modeOf(given);
  const defaults = Object.entries({ scm_surface_type: namedMode(given).columnSurface, ...mode.defaults });
  const settings: Record<string, unknown> = {
    ...given,
    ...Object.fromEntries(defaults.filter(([key]) => key in mode.keys && !isSet(key as ConfigKey))),
  };
  for (const [key, type] of Object.entries(mode.keys)) settings[key] ??= notesOn(type).derive?.(settings);
  return settings as RunSettings;
}

/** Why the run does not read a key, such as `in a column`; nothing if it does. */
export function whyUnread(settings: RunSettings, key: ConfigKey): string | undefined {
  if (isCommonKey(key)) return undefined;
  const mode = modeOf(settings);
  if (key in mode.keys) return notesOn(mode.keys[key]).unread?.(settings) || undefined;
  if (mode === column) return "in a column";
  return MODES.some(({ keys }) => key in keys) ? `in mode ${mode.name}` : 'without domain_type = "column"';
}

/** Such as `slabplanet at T31 L8`. */
export function runTitle({ domain_type, mode_name, truncation, levels, z_max }: RunSettings): string {
  return domain_type === "column"
    ? `A column of ${levels} layers, ${z_max} m high`
    : `${mode_name} at T${truncation} L${levels}`;
}
