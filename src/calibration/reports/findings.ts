// The words for what every method may find in its runs and data.
import { type DataId, idKey } from "../observations/ids.js";
import type { OutlyingDatum } from "../observations/outliers.js";
import type { Identifiability } from "../posterior/identifiability.js";

export interface MemberName {
  readonly batch: string;
  readonly member: number;
}

const MOST_NAMED = 8;

export function listed(names: readonly string[]): string {
  const rest = names.length - MOST_NAMED;
  return `${names.slice(0, MOST_NAMED).join(", ")}${rest > 0 ? ` and ${rest} more` : ""}`;
}

/** To three digits, or as a whole number up to a million. */
export const rounded = (value: number): string =>
  Math.abs(value) >= 100 && Math.abs(value) < 1e6 ? value.toFixed(0) : value.toPrecision(3);

export const listedData = (data: readonly { id: DataId; residual: number }[]): string =>
  listed(
    data.map(
      ({ id, residual }) =>
        `"${idKey(id)}" (${Math.abs(residual) < 1e4 ? residual.toFixed(1) : residual.toPrecision(2)} sd)`,
    ),
  );

export const onOutlyingRuns = (runs: readonly MemberName[]): string | false =>
  runs.length > 0 &&
  `${runs.length === 1 ? "1 run is an outlier" : `${runs.length} runs are outliers`}, far further from the data than the rest, and counted as failed: ${listed(runs.map(({ batch, member }) => `member ${member} of ${batch}`))}. Check whether the model blows up there.`;

export const onOutlyingData = (data: readonly OutlyingDatum[]): string | false =>
  data.length > 0 &&
  `The best fit misses ${data.length === 1 ? "an outlying datum" : "outlying data"} by far more than the rest: ${listedData(data)}. Check each value and its error, or list it in observations.hold_out.`;

export const onFailingRegion = (count: number, consequence: string): string | false =>
  count > 0 &&
  `The model fails in a region that the data would allow, as ${count === 1 ? "1 run there shows" : `${count} runs there show`}. ${consequence} If the failures are only numerical, mend them and calibrate again.`;

export const onNoEffect = (labels: readonly string[]): string | false =>
  labels.length > 0 &&
  (labels.length === 1
    ? `${labels[0]} has no effect on the fitted outputs, so only its prior limits it. Fix it with a value, or add data that respond to it.`
    : `${listed(labels)} have no effect on the fitted outputs, so only their priors limit them. Fix them with values, or add data that respond to them.`);

export const directionText = (direction: Readonly<Record<string, number>>): string =>
  Object.entries(direction)
    .map(
      ([label, loading], at) => `${at === 0 ? "" : loading < 0 ? "- " : "+ "}${Math.abs(loading).toFixed(2)} ${label}`,
    )
    .join(" ");

/** A line for each direction that the data leave as wide as the prior. */
export function identifiabilityLines(found: Identifiability | undefined): string[] {
  return (found?.unconstrained ?? []).slice(0, MOST_NAMED).map(({ direction }) => {
    const labels = Object.keys(direction);
    return labels.length === 1
      ? `The data cannot fix ${labels[0]}: its posterior is about its prior.`
      : `The data cannot fix the combination ${directionText(direction)}, in prior standard deviations: these are not identifiable apart.`;
  });
}

export const present = (cautions: readonly (string | false | undefined)[]): string[] =>
  cautions.filter((caution): caution is string => Boolean(caution));
