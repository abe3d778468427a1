import { InputError, within } from "../../errors.js";
import { type DataPoint, linearValue, varianceInSpace } from "../observations/data-points.js";
import { idKey } from "../observations/ids.js";
import type { ParameterValues } from "../priors/prior.js";
import type { AnyLink } from "./model-link.js";
import { inOrderOf } from "./outputs.js";

/** A standard deviation for every datum; or `prism`, a sixth of each datum's value. It takes the place of the link's own. */
export type DiscrepancySetting = number | "prism";

export interface Discrepancy {
  readonly description: string;
  readonly dependsOnParameters: boolean;
  /** The variance of each datum in its own space, when the model is above it and when below. */
  at(parameters: ParameterValues, iteration: number): { upper: number[]; lower: number[] };
}

export function discrepancyOf(
  link: AnyLink | undefined,
  data: readonly DataPoint[],
  setting?: DiscrepancySetting,
): Discrepancy {
  const ids = data.map(({ id }) => id);
  const isOwn = setting === undefined && link?.discrepancyVariance !== undefined;
  const linear = (parameters: ParameterValues, iteration: number): (number | number[])[] => {
    if (!isOwn) return data.map((point) => (setting === "prism" ? linearValue(point) / 6 : (setting ?? 0)) ** 2);
    return within(`${link.name}: discrepancyVariance`, () => {
      const given = inOrderOf<number | number[]>(link.discrepancyVariance?.(parameters, ids, iteration), ids);
      const bad = given.findIndex(
        (entry) =>
          ![entry].flat().every((variance) => variance >= 0 && Number.isFinite(variance)) ||
          ![1, 2].includes([entry].flat().length),
      );
      if (bad < 0) return given;
      throw new InputError(
        `the model gave ${given[bad]} for the id "${idKey(ids[bad])}". Give a variance from zero, or an upper and a lower one.`,
      );
    });
  };
  return {
    description: isOwn
      ? "the model's own"
      : setting === "prism"
        ? "a sixth of each value"
        : setting
          ? `a standard deviation of ${setting}`
          : "none",
    dependsOnParameters: isOwn,
    at(parameters, iteration) {
      const pairs = linear(parameters, iteration).map((entry) => [entry].flat());
      return {
        upper: pairs.map(([variance], index) => varianceInSpace(data[index], variance, 1)),
        lower: pairs.map(([upper, lower = upper], index) => varianceInSpace(data[index], lower, -1)),
      };
    },
  };
}
