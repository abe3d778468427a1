import { RunError } from "../errors.js";
import type { Field } from "../grids/grid.js";
import type { ModelContext } from "./model-context.js";

/** A value that no run can go on from. The coupler adds the date. */
export class BadValueError extends RunError {
  constructor(
    what: string,
    value: number,
    place: string,
    readonly remedy = "Check the inputs and parameters, or shorten the step.",
  ) {
    super(`${what} is ${Number.isFinite(value) ? value.toPrecision(4) : value} at ${place}`);
  }
}

/** Throws at the first NaN or infinity in a field, or a stack of fields, where the fraction is not zero. */
export function requireFinite(
  { grid, math }: ModelContext,
  owner: string,
  name: string,
  values: Float64Array,
  fraction?: Field,
): void {
  if (math.isFinite(values)) return;
  const isOnGrid = values.length % grid.size === 0;
  for (let index = 0; index < values.length; index++) {
    if (Number.isFinite(values[index])) continue;
    const cell = index % grid.size;
    if (isOnGrid && fraction?.[cell] === 0) continue;
    const layer = values.length > grid.size ? `, layer ${Math.floor(index / grid.size) + 1}` : "";
    throw new BadValueError(
      `${name} of ${owner}`,
      values[index],
      isOnGrid ? grid.describeCell(cell) + layer : `index ${index}`,
    );
  }
}
