import { InputError } from "../errors.js";
import type { SurfaceTile } from "./surface-tile.js";

const RANGES = {
  surface_temperature: [100, 1000, "Give it in K"],
  surface_albedo: [0, 1, "Give it as a fraction"],
  surface_emissivity: [0, 1, "Give it as a fraction"],
  beta: [0, 1, "Give it as a fraction"],
  roughness_momentum: [1e-12, 100, "Give it in m"],
  roughness_buoyancy: [1e-12, 100, "Give it in m"],
} as const;

/** Refuses a surface that lacks a field, or that starts with a value in the wrong units. */
export function requirePlausibleSurface({ model, fraction }: SurfaceTile): void {
  for (const name of Object.keys(RANGES) as (keyof typeof RANGES)[]) {
    const [lowest, highest, remedy] = RANGES[name];
    if (!model.hasField(name)) throw new InputError(`${model.name} does not provide "${name}". Add it to provides.`);
    const field = model.getField(name);
    const cell = field.findIndex((value, at) => fraction[at] > 0 && (value < lowest || value > highest));
    if (cell >= 0)
      throw new InputError(
        `${model.name}: ${name} is ${field[cell]} at ${model.grid.describeCell(cell)}. ${remedy}, from ${lowest} to ${highest}.`,
      );
  }
}
