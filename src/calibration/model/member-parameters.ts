import { formatParameterToml } from "../../io/toml.js";
import type { ParameterEntry } from "../../parameters/entries.js";
import type { ParameterValues } from "../priors/prior.js";

export const MEMBER_PARAMETERS = "parameters.toml";

export type FixedParameters = Readonly<Record<string, ParameterEntry>>;

/** A parameter file, as `coupler_toml` and ClimaParams read it. */
export function formatValues(values: ParameterValues, fixed: FixedParameters = {}): string {
  const calibrated = Object.entries(values).map(([name, value]) => [name, { value, type: "float" }]);
  return `${formatParameterToml({ ...Object.fromEntries(calibrated), ...fixed }).trimEnd()}\n`;
}

/** The fixed parameters, to hand to a model beside the calibrated ones. */
export const fixedValues = (fixed: FixedParameters): ParameterValues =>
  Object.fromEntries(Object.entries(fixed).map(([name, { value }]) => [name, value as number | number[]]));
