import { InputError } from "../errors.js";
import type { ArrayMath } from "../numerics/array-math.js";
import type { SurfaceTile } from "./surface-tile.js";

const TOLERANCE = 1e-12;

/**
 * Makes the fractions sum to 1 in every cell. The land keeps its own, the ice keeps as much of its own as fits
 * beside the land, and the ocean has the rest.
 */
export function updateAreaFractions(tiles: readonly SurfaceTile[], math: ArrayMath): void {
  for (let index = 0; index < tiles.length; index++) {
    const { role, model, fraction } = tiles[index];
    const claimed = model.getField("area_fraction");
    const isLast = index === tiles.length - 1;
    math.fill(fraction, 1);
    for (let earlier = 0; earlier < index; earlier++) math.combine(fraction, 1, fraction, -1, tiles[earlier].fraction);
    if (role !== "ocean") {
      for (let cell = 0; cell < fraction.length; cell++) {
        const isFraction = claimed[cell] >= 0 && claimed[cell] <= 1 + TOLERANCE;
        if (!isFraction || (isLast && claimed[cell] < fraction[cell] - TOLERANCE)) {
          const remedy = isFraction ? "With no ocean, the surfaces must fill every cell." : "It must lie from 0 to 1.";
          throw new InputError(
            `${model.name}: area_fraction is ${claimed[cell]} at ${model.grid.describeCell(cell)}. ${remedy}`,
          );
        }
        if (claimed[cell] < fraction[cell]) fraction[cell] = claimed[cell];
      }
    }
    model.updateField("area_fraction", fraction);
  }
}
