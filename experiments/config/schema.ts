import { z } from "zod";
import { REDUCTIONS } from "../../src/diagnostics/reduction.js";
import type { Keys } from "../../src/io/config-keys.js";
import { mergeKeys, notesOn, withNotes } from "../../src/io/config-keys.js";
import {
  choice,
  dateText,
  defaulted,
  duration,
  flag,
  integer,
  list,
  number,
  optional,
  table,
  text,
} from "../../src/io/config-values.js";
import { isTable, type ParameterTables } from "../../src/parameters/entries.js";
import { CALENDAR_NAMES } from "../../src/time/calendar.js";
import { CALENDAR_ALIASES } from "../../src/time/cf-time.js";
import { column } from "../modes/column.js";
import { MODES } from "../modes/list.js";
import type { Mode } from "../wiring/mode.js";

export const MODE_NAMES = MODES.map(({ name }) => name);

const reduction = choice(REDUCTIONS, {
  mean: "average",
  inst: "instantaneous",
  instant: "instantaneous",
  maximum: "max",
  minimum: "min",
});

export const diagnosticSchema = table({
  short_name: list(text("a variable's name"), "a name or a list of names", 1).meta({
    kind: "a name or a list of names",
    help: "The variables. Each gets its own file.",
  }),
  period: optional(
    duration({ months: true }),
    "The time that one record covers. By default a month, or in a column an hour.",
  ),
  reduction: defaulted(reduction, "average", "How the samples in a period become a record."),
  compute_every: optional(duration(), "How often to sample. By default, after every coupling step."),
  vertical: defaulted(choice(["pressure", "model"]), "pressure", "The levels of a variable that has them."),
  pressure_levels: optional(
    list(number(1, 120000), "a list of pressures in Pa", 1),
    "By default, the standard levels beneath the model's top.",
  ),
});

const calendar = choice(CALENDAR_NAMES, CALENDAR_ALIASES);
const parameterTables = z.custom<ParameterTables>(isTable, {
  error: "is not a table. Write [parameters], then name = value.",
});

/** The keys of all the modes. The help of each says which modes read it, and which give it another default. */
function modeKeys<Declared extends Keys>(keys: Declared): Declared {
  const described = Object.entries(keys).map(([name, key]) => {
    const readers = MODES.filter((mode) => name in mode.keys).map((mode) => mode.name);
    const byDefault = new Map<unknown, string[]>();
    for (const mode of [...MODES, column] as readonly Mode[]) {
      const value = name === "scm_surface_type" ? mode.columnSurface : mode.defaults?.[name];
      if (value !== undefined) byDefault.set(value, [...(byDefault.get(value) ?? []), mode.name]);
    }
    const sentences = [
      notesOn(key).help,
      ...[...byDefault].map(([value, names]) => `In ${names.join(", ")}, the default is ${value}.`),
      ...(readers.length > 0 && readers.length < MODES.length ? [`Only in ${readers.join(", ")}.`] : []),
    ];
    return [name, withNotes(key, { help: sentences.join(" ") })];
  });
  return Object.fromEntries(described);
}

/** The keys that every run reads. */
const COMMON_KEYS = {
  mode_name: defaulted(choice(MODE_NAMES), MODE_NAMES[0], "The experiment."),
  domain_type: defaulted(choice(["global", "column"]), "global", "The whole planet, or a single column."),
  start_date: defaulted(dateText(), "19790101", "The date at time zero, in UTC."),
  calendar: defaulted(calendar, "standard", "The CF calendar."),
  t_end: defaulted(
    duration({ months: true }),
    "30days",
    "When the run ends, counted from start_date, in a branch too.",
  ),

  dt: optional(duration(), "The step of every component that is not given its own."),
  dt_cpl: optional(
    duration(),
    "The coupling step. It divides a day. By default, dt_atmos or dt if given, or else four stable steps; two with diurnal_cycle.",
  ),
  dt_atmos: optional(duration(), "The atmosphere's step. It divides dt_cpl. By default, a stable one."),

  coupler_toml: defaulted(list(text("a path"), "a path or a list of paths"), [], "Files of parameter overrides.", {
    isPath: true,
  }),
  parameters: defaulted(
    parameterTables.meta({ kind: "a table" }),
    {},
    "Parameter overrides, which beat those in coupler_toml.",
  ),
  allow_duplicate_params: defaulted(flag(), false, "Let a later file in coupler_toml override an earlier one."),
  strict_params: defaulted(flag(), false, "Refuse an override that nothing in the run reads, in place of a warning."),

  energy_check: defaulted(flag(), true, "Check the energy and water budgets after every coupling step."),
  conservation_softfail: defaulted(flag(), false, "Warn of a budget that does not close, and go on."),

  coupler_output_dir: optional(
    text("a path"),
    "The run's folder, which --out also sets. Without one, the library writes nothing.",
    { isPath: true },
  ),
  diagnostics: optional(list(diagnosticSchema, "a list of tables"), "The output. It replaces the default list."),
  output_default_diagnostics: defaulted(flag(), true, "Write the default list when diagnostics is not given."),
  use_coupler_diagnostics: defaulted(flag(), true, "Write the daily terms of the budgets."),
  report: defaulted(flag(), true, "Write artifacts/report.html at the end."),

  checkpoint_dt: defaulted(
    duration({ months: true }),
    "90days",
    "The time between checkpoints, beside those at the start and the end.",
  ),
  checkpoints_kept: defaulted(integer(0, 100000), 3, "How many of the newest checkpoints to keep; 0 keeps all."),
  save_cache: defaulted(flag(), true, "Save what an exact restart needs. Without it, checkpoints are smaller."),
  restart_dir: optional(text("a path"), "Branch from this earlier run's folder, or checkpoint file.", { isPath: true }),
  restart_t: optional(
    duration({ months: true, zero: true, bare: true }),
    "The time of the checkpoint to branch from; a bare number is seconds. By default, the newest.",
  ),
  detect_restart_files: defaulted(flag(), false, "If the output folder holds this run already, carry it on."),
  needs: optional(
    list(text("a name"), "a list of names"),
    "The components and schemes that a program must supply. A run writes its own here, so that it cannot be repeated without them.",
  ),
};

/** Every key of a run: its validation, its type, and its line in the help and the manual. */
export const runSchema = z.object(modeKeys(mergeKeys([{ keys: COMMON_KEYS }, ...MODES, column])));

/** A run's settings as a user writes them. */
export type RunConfig = z.input<typeof runSchema>;
export type RunSettings = z.output<typeof runSchema>;
export type ConfigKey = keyof RunSettings;

export const CONFIG_KEYS = Object.keys(runSchema.shape) as ConfigKey[];

export const isCommonKey = (key: ConfigKey): boolean => key in COMMON_KEYS;
