import { recordProfiles } from "../../experiments/calibration/cases/cases-link.js";
import { createSimulation } from "../../experiments/index.js";
import { readConfigSource } from "../../experiments/run/config-files.js";
import { fromRows, meanRow } from "../../src/numerics/linear-algebra/matrix.js";

export const caseConfig = (name, changes = {}) => ({ ...readConfigSource(name).values, ...changes });

/** Means of a preset column's variables between two hours, with the heights as `z`. */
export async function caseMeans(name, variables, hours, changes = {}) {
  const sim = await createSimulation(caseConfig(name, changes));
  const records = recordProfiles(
    sim,
    variables,
    hours.map((hour) => hour * 3600),
  );
  const means = [...records].map(([variable, { values }]) => [variable, [...meanRow(fromRows(values))]]);
  return { z: records.get(variables[0]).heights, ...Object.fromEntries(means) };
}

export const rmsBetween = (first, second) =>
  Math.sqrt(first.reduce((sum, value, at) => sum + (value - second[at]) ** 2, 0) / first.length);
