import { InputError } from "../../errors.js";
import { logistic, normalCdf, normalQuantile } from "../../numerics/special-functions.js";

/** Maps an unconstrained number u, on which the methods act, to a physical one within bounds. */
export interface Constraint {
  readonly lower: number;
  readonly upper: number;
  /** As a TOML file has it. */
  readonly expression: string;
  toPhysical(u: number): number;
  toUnconstrained(x: number): number;
}

function requireBounds(expression: string, lower: number, upper = lower + Math.abs(lower) + 1): void {
  if (!(Number.isFinite(lower) && Number.isFinite(upper) && lower < upper))
    throw new InputError(`${expression} is not possible. Give finite bounds, with the lower first.`);
}

export function noConstraint(): Constraint {
  return {
    lower: -Infinity,
    upper: Infinity,
    expression: "no_constraint()",
    toPhysical: (u) => u,
    toUnconstrained: (x) => x,
  };
}

export function boundedBelow(lower: number): Constraint {
  const expression = `bounded_below(${lower})`;
  if (lower === -Infinity) return noConstraint();
  requireBounds(expression, lower);
  return {
    lower,
    upper: Infinity,
    expression,
    toPhysical: (u) => lower + Math.exp(u),
    toUnconstrained: (x) => Math.log(x - lower),
  };
}

export function boundedAbove(upper: number): Constraint {
  const expression = `bounded_above(${upper})`;
  if (upper === Infinity) return noConstraint();
  requireBounds(expression, upper);
  return {
    lower: -Infinity,
    upper,
    expression,
    toPhysical: (u) => upper - Math.exp(u),
    toUnconstrained: (x) => Math.log(upper - x),
  };
}

/** For a symmetric `share` of the range. Each half is measured from its own bound, which keeps small distances exact. */
function between(
  name: string,
  lower: number,
  upper: number,
  share: (u: number) => number,
  inverse: (share: number) => number,
): Constraint {
  const expression = `${name}(${lower}, ${upper})`;
  requireBounds(expression, lower, upper);
  const width = upper - lower;
  return {
    lower,
    upper,
    expression,
    toPhysical: (u) => (u < 0 ? lower + width * share(u) : upper - width * share(-u)),
    toUnconstrained: (x) => (x - lower < upper - x ? inverse((x - lower) / width) : -inverse((upper - x) / width)),
  };
}

/** x = lower + (upper - lower) / (1 + exp(-u)) */
export function bounded(lower: number, upper: number): Constraint {
  if (upper === Infinity) return boundedBelow(lower);
  if (lower === -Infinity) return boundedAbove(upper);
  return between("bounded", lower, upper, logistic, (share) => Math.log(share / (1 - share)));
}

/** Makes a standard normal u uniform between the bounds. */
export function probit(lower: number, upper: number): Constraint {
  return between("probit", lower, upper, normalCdf, normalQuantile);
}
