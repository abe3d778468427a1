import type { z } from "zod";
import {
  anyTable,
  defaulted,
  duration,
  flag,
  integer,
  list,
  number,
  optional,
  table,
  text,
} from "../../io/config-values.js";

const time = () => duration({ zero: true, bare: true });

export const caseSchema = table({
  name: text("a name").meta({ kind: "a name", help: "Starts its ids." }),
  run: optional(text("a path or a preset"), "The column's config. By default, the preset of that name."),
  set: optional(anyTable(), "Keys that replace those of the config, and of model.set."),
  variables: list(text("a name"), "a list of names", 1).meta({
    kind: "a list of names",
    help: "As the column names them.",
  }),
  file: optional(
    text("a path"),
    "A PyCLES statistics file, or a run's folder. Without one, the reference is a run with observations.truth.",
  ),
  t_start: time().meta({ kind: "a duration", help: "The start of the mean. A bare number is seconds." }),
  t_end: time().meta({ kind: "a duration", help: "Its end." }),
  covariance_file: optional(text("a path"), "The source of the noise. By default, file."),
  covariance_t_start: optional(time(), "By default, t_start."),
  covariance_t_end: optional(time(), "By default, t_end."),
  time_shift: optional(time(), "The column starts this long before an LES file's last record."),
  heights: optional(list(number(0, 1e5), "a list of heights in m", 1), "By default, the column's own levels."),
  height_count: optional(integer(1, 2000), "In place of heights: so many, evenly spaced."),
  units: optional(anyTable(), "For a file that has none: of t, z and each variable. They add to observations.units."),
  sd: optional(anyTable(), "By variable, an error at every height, in SI. They add to observations.sd."),
  validation: defaulted(flag(), false, "Report its errors, but do not fit to it."),
});

export type CaseSettings = z.output<typeof caseSchema>;
