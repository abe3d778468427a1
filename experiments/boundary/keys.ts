// The config keys of the boundary data, in the groups that modes take them in.
import type { z } from "zod";
import type { KeyRules, SettingsOf } from "../../src/io/config-keys.js";
import { defaulted, flag, list, number, optional, text } from "../../src/io/config-values.js";
import { INPUTS, type InputName } from "./inputs.js";

type Paths = z.ZodOptional<z.ZodType<string | string[], string | string[]>>;

/** One path stays text, as it is in the configs that runs have saved. */
function paths(help: string, rules: KeyRules): Paths {
  const several = list(text("a path"), "a path, a pattern or a list", 1);
  const schema = several.transform((all) => (all.length === 1 ? all[0] : all)).meta({ ...several.meta() });
  return optional(schema, help, { ...rules, isPath: true, isSeries: true });
}

type InputKeys<Name extends string> = Record<
  `${Name}_${"file" | "variable" | "units"}`,
  z.ZodOptional<z.ZodType<string, string>>
>;

type SeriesKeys<Name extends string> = Omit<InputKeys<Name>, `${Name}_file`> & Record<`${Name}_file`, Paths>;

function inputKeys<Name extends InputName>(name: Name, rules: KeyRules = {}): InputKeys<Name> {
  const file = `A NetCDF file of ${INPUTS[name].description}, in place of the bundled one.`;
  return {
    [`${name}_file`]: optional(text("a path"), file, { ...rules, isPath: true }),
    [`${name}_variable`]: optional(
      text("a name"),
      "The NetCDF variable's name; needed if the file holds several.",
      rules,
    ),
    [`${name}_units`]: optional(text("units"), "Its units, in place of those in the file.", rules),
  } as InputKeys<Name>;
}

/** Those of an input with records in time, which may lie in several files. */
function seriesKeys<Name extends InputName>(name: Name, rules: KeyRules = {}): SeriesKeys<Name> {
  const help = `NetCDF files of ${INPUTS[name].description}, in place of the bundled one.`;
  return { ...inputKeys(name, rules), [`${name}_file`]: paths(help, rules) } as SeriesKeys<Name>;
}

const CLIMATOLOGY_HELP = "Whether its records are one year to repeat. By default, as the file says.";

export const CO2_LIMITS = [35, 11200] as const;
const withGases: KeyRules<{ rad?: string }> = { unread: ({ rad }) => rad === "gray" && 'with rad = "gray"' };

export const CO2_KEYS = {
  co2: defaulted(number(...CO2_LIMITS), 348, "Carbon dioxide in ppm, unless rad is gray.", withGases),
  co2_file: paths("Text tables of year and ppm, in place of co2.", withGases),
};

export const SST_KEYS = { ...seriesKeys("sst"), sst_climatology: optional(flag(), CLIMATOLOGY_HELP) };

export const SEA_ICE_KEYS = {
  ...seriesKeys("sic"),
  sic_climatology: optional(flag(), CLIMATOLOGY_HELP),
  sic_missing_is_zero: defaulted(flag(), false, "Take its gaps for open water, in place of filling them."),
};

const FIT_KEYS = {
  fit_bundled_maps: defaulted(flag(), true, "Whether the bundled maps are fitted to a coastline that is not theirs."),
};

export const ICE_SHEET_KEYS = inputKeys("ice_sheet");

export const COASTLINE_KEYS = {
  ...FIT_KEYS,
  ...inputKeys("land_fraction"),
  land_fraction_threshold: optional(
    number(0.001, 1),
    "Make each cell all land if it has this much, and otherwise all sea.",
  ),
};

export const OROGRAPHY_KEYS = inputKeys("orography");

const withQFlux: KeyRules<{ qflux?: boolean }> = { unread: ({ qflux }) => !qflux && "without qflux" };

export const QFLUX_KEYS = {
  qflux: optional(flag(), "Whether ocean heat transport warms and cools the slab. By default, with qflux_file.", {
    derive: ({ qflux_file }: { qflux_file?: string | string[] }) => qflux_file !== undefined,
  }),
  ...seriesKeys("qflux", withQFlux),
  qflux_climatology: optional(flag(), CLIMATOLOGY_HELP, withQFlux),
  ...FIT_KEYS,
};

export type BoundarySettings = SettingsOf<
  typeof CO2_KEYS &
    typeof SST_KEYS &
    typeof SEA_ICE_KEYS &
    typeof COASTLINE_KEYS &
    typeof ICE_SHEET_KEYS &
    typeof OROGRAPHY_KEYS &
    typeof QFLUX_KEYS
>;
