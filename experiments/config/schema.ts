import { z } from "zod";
import { REDUCTIONS } from "../../src/diagnostics/reduction.js";
import {
  choice,
  dateText,
  defaulted,
  duration,
  flag,
  integer,
  type KeyNotes,
  list,
  number,
  optional,
  table,
  text,
} from "../../src/io/config-values.js";
import { isTable, type ParameterTables } from "../../src/parameters/entries.js";
import { FLOAT_TYPES } from "../../src/simd/kernel-memory.js";
import { UNIVERSAL_FUNCTION_NAMES } from "../../src/thermodynamics/universal-functions.js";
import { CALENDAR_NAMES } from "../../src/time/calendar.js";
import { CALENDAR_ALIASES } from "../../src/time/cf-time.js";
import { INPUTS, type InputName } from "../boundary/inputs.js";
import { type ColumnSurface, columnShape } from "./column-schema.js";

const COUPLED_MODES = ["amip", "slabplanet", "slabplanet_aqua", "slabplanet_terra", "slabplanet_ice"] as const;
export const MODE_NAMES = [...COUPLED_MODES, "held_suarez", "baroclinic_wave"] as const;
export type ModeName = (typeof MODE_NAMES)[number];

const except = (modes: readonly ModeName[], ...left: ModeName[]): ModeName[] =>
  modes.filter((mode) => !left.includes(mode));

/** Whether a key of a run applies, and how it is read. */
export interface RunKeyNotes extends KeyNotes {
  /** The modes that read it; by default all. */
  readonly modes?: readonly ModeName[];
  /** Its value is a path or a list of paths, relative to the file that sets it. */
  readonly isPath?: boolean;
  /** Only a column reads it; and only over these surfaces, if they are given. */
  readonly isColumn?: boolean;
  readonly surfaces?: readonly ColumnSurface[];
}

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
const coupled = { modes: COUPLED_MODES };

type InputKeys<Name extends string> = Record<
  `${Name}_${"file" | "variable" | "units"}`,
  z.ZodOptional<z.ZodType<string, string>>
>;

function inputKeys<Name extends InputName>(name: Name, modes: readonly ModeName[]): InputKeys<Name> {
  return {
    [`${name}_file`]: optional(
      text("a path"),
      `A NetCDF file of ${INPUTS[name].description}, in place of the bundled one.`,
      { modes, isPath: true },
    ),
    [`${name}_variable`]: optional(text("a name"), "Its variable, if that is not plain.", { modes }),
    [`${name}_units`]: optional(text("units"), "Its units, in place of those in the file.", { modes }),
  } as InputKeys<Name>;
}

const WITH_COASTS = ["amip", "slabplanet", "slabplanet_ice"] as const;
const WITH_SLAB = ["slabplanet", "slabplanet_aqua", "slabplanet_ice"] as const;
/** These have the full physics by default; the other modes are idealised. */
export const EARTH_LIKE: readonly ModeName[] = ["amip", "slabplanet_ice"];
export const MOST_SIGMA_LEVELS = 30;
export const COLUMN_LEVELS = 60;
export const CO2_LIMITS = [35, 11200] as const;
const CLIMATOLOGY_HELP = "Whether its records are one year to repeat. By default, as the file says.";

/** Every key of a run: its validation, its type, and its line in the help and the manual. */
export const runSchema = z.object({
  mode_name: defaulted(choice(MODE_NAMES), "amip", "The experiment."),
  domain_type: defaulted(choice(["global", "column"]), "global", "The whole planet, or a single column."),
  start_date: defaulted(dateText(), "19790101", "The date at time zero, in UTC."),
  calendar: defaulted(calendar, "standard", "The CF calendar."),
  t_end: defaulted(
    duration({ months: true }),
    "30days",
    "When the run ends, counted from start_date, in a branch too.",
  ),
  truncation: defaulted(integer(21, 85), 31, "The triangular spectral truncation."),
  levels: defaulted(
    integer(5, 1000),
    8,
    `The number of sigma levels, at most ${MOST_SIGMA_LEVELS}; or of a column's layers, by default ${COLUMN_LEVELS}.`,
  ),
  FLOAT_TYPE: defaulted(
    choice(FLOAT_TYPES),
    "Float32",
    "The type of the transforms, advection, band radiation and surface fluxes.",
  ),
  seed: defaulted(integer(0, 2 ** 31 - 1), 1, "Seeds the noise in the initial temperature.", {
    modes: except(MODE_NAMES, "baroclinic_wave"),
  }),

  dt: optional(duration(), "The step of every component that is not given its own."),
  dt_cpl: optional(
    duration(),
    "The coupling step. It divides a day. By default, dt_atmos or dt if given, or else four stable steps; two with diurnal_cycle.",
  ),
  dt_atmos: optional(duration(), "The atmosphere's step. It divides dt_cpl. By default, a stable one."),
  dt_land: optional(duration(), "The land's step: a divisor or a multiple of dt_cpl.", {
    modes: except(COUPLED_MODES, "slabplanet_aqua"),
  }),
  dt_ocean: optional(duration(), "The ocean's step, likewise.", { modes: except(COUPLED_MODES, "slabplanet_terra") }),
  dt_seaice: optional(duration(), "The sea ice's step, likewise.", { modes: EARTH_LIKE }),
  dt_rad: optional(
    duration(),
    "The time between radiation calls: a multiple of dt_atmos. By default, about 12 hours; with diurnal_cycle, dt_cpl.",
    coupled,
  ),

  evolving_ocean: defaulted(flag(), true, "Whether the slab's temperature changes, or stays as it starts.", {
    modes: ["slabplanet", "slabplanet_aqua"],
  }),
  universal_functions: defaulted(
    choice(UNIVERSAL_FUNCTION_NAMES),
    "gryanik",
    "The Monin-Obukhov stability functions.",
    coupled,
  ),

  rad: optional(
    choice(["allsky", "clearsky", "gray"], { grey: "gray", allskywithclear: "allsky" }),
    "Radiation: bands with clouds, without them, or grey. By default allsky in amip and slabplanet_ice, and gray elsewhere.",
    coupled,
  ),
  co2: defaulted(number(...CO2_LIMITS), 348, "Carbon dioxide in ppm, unless rad is gray.", coupled),
  co2_file: optional(text("a path"), "A text table of year and ppm, in place of co2.", { ...coupled, isPath: true }),
  diurnal_cycle: defaulted(flag(), false, "Whether the sun rises and sets, or gives its daily mean.", coupled),
  convection: optional(
    choice(["entraining", "betts_miller", "none"]),
    "By default betts_miller with gray radiation, and otherwise entraining.",
    coupled,
  ),
  boundary_layer: defaulted(
    choice(["k_profile", "none"]),
    "k_profile",
    "With none, surface fluxes go into the lowest layer.",
    coupled,
  ),
  rain_evaporation: optional(
    flag(),
    "Whether rain and snow evaporate as they fall. By default, unless rad is gray.",
    coupled,
  ),
  orographic_drag: optional(flag(), "Drag from unresolved mountains. By default, unless rad is gray.", {
    modes: except(COUPLED_MODES, "slabplanet_aqua"),
  }),
  rayleigh_sponge: optional(flag(), "Friction near the top. By default, unless rad is gray.", coupled),

  land_grid: optional(
    text("a grid's name"),
    "The land's own grid, such as cs16 or r180x90. By default, the atmosphere's.",
    { modes: except(COUPLED_MODES, "slabplanet_aqua") },
  ),
  ocean_grid: optional(text("a grid's name"), "The ocean's own grid, likewise.", {
    modes: except(COUPLED_MODES, "slabplanet_terra"),
  }),
  ...inputKeys("sst", WITH_COASTS),
  sst_climatology: optional(flag(), CLIMATOLOGY_HELP, { modes: WITH_COASTS }),
  sst_adjustment: defaulted(
    number(-20, 20),
    0,
    "Kelvin added to the sea surface temperature everywhere. The ice stays as it is.",
    { modes: ["amip"] },
  ),
  ...inputKeys("sic", EARTH_LIKE),
  sic_climatology: optional(flag(), CLIMATOLOGY_HELP, { modes: EARTH_LIKE }),
  sic_missing_is_zero: defaulted(flag(), false, "Take its gaps for open water, in place of filling them.", {
    modes: EARTH_LIKE,
  }),
  ...inputKeys("land_fraction", WITH_COASTS),
  land_fraction_threshold: optional(
    number(0.001, 1),
    "Make each cell all land if it has this much, and otherwise all sea.",
    { modes: WITH_COASTS },
  ),
  ...inputKeys("orography", [...WITH_COASTS, "slabplanet_terra"]),
  qflux: optional(flag(), "Whether currents bring the slab heat. By default, in slabplanet_ice or with qflux_file.", {
    modes: WITH_SLAB,
  }),
  ...inputKeys("qflux", WITH_SLAB),
  qflux_climatology: optional(flag(), CLIMATOLOGY_HELP, { modes: WITH_SLAB }),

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

  ...columnShape,
});

/** A run's settings as a user writes them. */
export type RunConfig = z.input<typeof runSchema>;
export type RunSettings = z.output<typeof runSchema>;
export type ConfigKey = keyof RunSettings;

export const CONFIG_KEYS = Object.keys(runSchema.shape) as ConfigKey[];

export function notesOn(schema: z.ZodType): RunKeyNotes {
  return schema.meta() as unknown as RunKeyNotes;
}
