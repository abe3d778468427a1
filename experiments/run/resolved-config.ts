import { stringify } from "smol-toml";
import type { DiagnosticRequest } from "../../src/diagnostics/plans.js";
import { isTable } from "../../src/parameters/entries.js";
import { formatDate } from "../../src/time/dates.js";
import { type Duration, formatDuration, seconds } from "../../src/time/duration.js";
import { whyUnread } from "../config/mode-rules.js";
import { CONFIG_KEYS, type ConfigKey, type RunSettings } from "../config/schema.js";
import type { Timing } from "../config/timing.js";
import { ORIGIN_FILE } from "./checkpoints.js";

export const PARAMETER_LOG = "parameters.toml";

/** These say where a run came from or goes to, or are spelt out by other keys. */
const LEFT_OUT: readonly ConfigKey[] = [
  "dt",
  "parameters",
  "coupler_output_dir",
  "output_default_diagnostics",
  "allow_duplicate_params",
  "detect_restart_files",
  "restart_t",
];

function asWritten(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asWritten);
  if (!isTable(value)) return value;
  if ("unit" in value) return formatDuration(value as unknown as Duration);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asWritten(item)]));
}

/** The config with every default spelt out. Beside the parameter log, it reruns the experiment. */
export function formatResolvedConfig(
  settings: RunSettings,
  { timeline, steps }: Timing,
  diagnostics: readonly DiagnosticRequest[],
  isBranch: boolean,
): string {
  const resolved = {
    ...settings,
    ...Object.fromEntries(Object.entries(steps).map(([key, step]) => [key, seconds(step)])),
    start_date: formatDate(timeline.startDate),
    coupler_toml: [PARAMETER_LOG],
    diagnostics,
    domain_type: settings.domain_type === "global" ? undefined : settings.domain_type,
    co2: settings.co2_file === undefined ? settings.co2 : undefined,
    restart_dir: isBranch ? ORIGIN_FILE : undefined,
  };
  const keys = CONFIG_KEYS.filter((key) => !LEFT_OUT.includes(key) && !whyUnread(settings, key));
  return `${stringify(Object.fromEntries(keys.map((key) => [key, asWritten(resolved[key])]))).trimEnd()}\n`;
}
