import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { createTomlDict, defaultParameters, readParameterFile } from "../../src/io/parameter-files.js";
import { parseToml } from "../../src/io/toml.js";
import { type ParameterEntry, show } from "../../src/parameters/entries.js";
import { html, prettyUnits, type Section, table } from "../../src/report/html.js";
import { resolveTiming } from "../config/timing.js";
import { readConfig } from "../run/config-files.js";
import { formatResolvedConfig, PARAMETER_LOG } from "../run/resolved-config.js";
import type { FinishedRun } from "./finished-run.js";

/** The settings and parameters that differ from those of a plain run of the same mode. */
export function settingsSection({ source, settings, folder }: FinishedRun): Section {
  const plain = readConfig(
    [
      {
        origin: "defaults",
        values: { mode_name: settings.mode_name, domain_type: settings.domain_type },
        directory: ".",
      },
    ],
    false,
    () => {},
  );
  const defaults = parseToml(
    formatResolvedConfig(
      plain.settings,
      resolveTiming(plain, createTomlDict(), () => {}),
      [],
      false,
    ),
    "defaults",
    "text",
  );
  const keys = Object.entries(source.values)
    .filter(([key, value]) => key !== "diagnostics" && !isDeepStrictEqual(value, defaults[key]))
    .map(([key, value]) => [key, show(value), show(defaults[key]) ?? "", "", ""]);

  const log = join(folder, PARAMETER_LOG);
  const standard = defaultParameters().tables as Record<string, ParameterEntry | undefined>;
  const used = existsSync(log) ? (readParameterFile(log).tables as Record<string, ParameterEntry>) : {};
  const parameters = Object.entries(used)
    .filter(([name, { value }]) => !isDeepStrictEqual(value, standard[name]?.value))
    .map(([name, { value, units, description }]) => [
      name,
      show(value),
      show(standard[name]?.value) ?? "",
      prettyUnits(String(units ?? "")),
      String(description ?? ""),
    ]);
  const rows = [...keys, ...parameters];
  return {
    title: "Settings",
    note: "Those that differ from the mode's defaults.",
    body: rows.length > 0 ? table(["name", "value", "default", "units", "meaning"], rows) : html`<p>None.</p>`,
  };
}
