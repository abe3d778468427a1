import { InputError, within } from "../../errors.js";
import { isTable, type ParameterEntry, show } from "../../parameters/entries.js";
import { didYouMean } from "../../suggest.js";
import { readConstraint, readPriorExpression } from "./interpret.js";
import { type ParameterPrior, Prior, uniformPrior } from "./prior.js";

const KEYS = [
  "prior",
  "constraint",
  "bounds",
  "L1",
  "L2",
  "value",
  "type",
  "alias",
  "description",
  "units",
  "tags",
  "tag",
  "used_in",
  "transformation",
];

export interface PriorTables {
  readonly prior: Prior;
  /** The parameters that have a value and are not calibrated. */
  readonly fixed: Readonly<Record<string, ParameterEntry>>;
}

function textAt(table: Record<string, unknown>, key: string): string | undefined {
  const value = table[key];
  if (value === undefined || typeof value === "string") return value?.trim();
  throw new InputError(`${key}: ${show(value)} is not valid. Give an expression in quotes.`);
}

function weightAt(table: Record<string, unknown>, key: "L1" | "L2"): number | undefined {
  const value = table[key];
  if (value === undefined || (typeof value === "number" && value >= 0 && value < Infinity)) return value;
  throw new InputError(`${key}: ${show(value)} is not valid. Give a number from zero.`);
}

/** Nothing for a fixed parameter. Bounds alone make a uniform prior; beside a value, they only limit that. */
function priorOf(name: string, table: Record<string, unknown>): ParameterPrior | undefined {
  const unknown = Object.keys(table).find((key) => !KEYS.includes(key));
  if (unknown !== undefined)
    throw new InputError(
      `has no key "${unknown}".${didYouMean(unknown, KEYS) || " Use prior, constraint, bounds or value."}`,
    );
  const [prior, constraint] = [textAt(table, "prior"), textAt(table, "constraint")];
  const weights = { L1: weightAt(table, "L1"), L2: weightAt(table, "L2") };
  const { bounds, value } = table;
  if (prior?.toLowerCase() === "fixed" || (prior === undefined && value !== undefined)) return undefined;
  if (table.transformation !== undefined)
    throw new InputError('transformation is not read. Write constraint = "bounded(lower, upper)" or the like.');
  if (prior === undefined) {
    if (
      constraint !== undefined ||
      !(Array.isArray(bounds) && bounds.length === 2 && bounds.every((end) => typeof end === "number"))
    )
      throw new InputError(
        'has no prior. Give prior = "...", or bounds = [lower, upper] alone for a uniform one, or a value to fix it.',
      );
    return { ...within("bounds", () => uniformPrior(name, bounds[0], bounds[1])), ...weights };
  }
  const found = within("prior", () =>
    readPriorExpression(name, prior, Array.isArray(value) ? value.length : undefined),
  );
  if (found.constraint && constraint !== undefined)
    throw new InputError("constrained_gaussian has bounds of its own. Remove constraint.");
  if (bounds !== undefined && value === undefined)
    throw new InputError("bounds do not limit a prior. Remove them, and use constraint or constrained_gaussian.");
  return {
    ...found,
    ...weights,
    ...(constraint !== undefined && { constraint: within("constraint", () => readConstraint(constraint)) }),
  };
}

/** Reads tables in the syntax of EnsembleKalmanProcesses.jl. `place` starts each message, before the parameter's name. */
export function priorFromTables(tables: Readonly<Record<string, unknown>>, place = "parameter "): PriorTables {
  const parameters: ParameterPrior[] = [];
  const fixed: [string, ParameterEntry][] = [];
  for (const [name, written] of Object.entries(tables)) {
    const table = isTable(written) ? written : { value: written };
    const found = within(place + name, () => priorOf(name, table));
    const { prior: _prior, constraint: _constraint, ...entry } = table;
    if (found) parameters.push(found);
    else if (table.value !== undefined) fixed.push([name, entry]);
  }
  return {
    prior: within(place.replace(/[:\s.]*(parameter )?$/, "") || "parameters", () => new Prior(parameters)),
    fixed: Object.fromEntries(fixed),
  };
}

/** Tables that `priorFromTables` reads as the same prior. */
export function priorToTables(prior: Prior): Record<string, Record<string, unknown>> {
  return Object.fromEntries(
    prior.parameters.map(({ name, distribution, L1, L2 }) => {
      const constraints = (prior.slices.get(name) ?? []).map((at) => prior.constraints[at].expression);
      return [
        name,
        {
          prior: distribution.expression,
          constraint: `[${constraints.join(", ")}]`,
          ...(L1 && { L1 }),
          ...(L2 && { L2 }),
        },
      ];
    }),
  );
}
