import { InputError } from "../errors.js";
import type { Field } from "../grids/grid.js";
import type { ModelContext } from "./model-context.js";
import type { SurfaceTile } from "./surface-tile.js";

const TOLERANCE = 1e-12;

/**
 * Makes the fractions sum to 1 in every cell. The land keeps its own, the ice keeps as much of its own as fits
 * beside the land, and the ocean has the rest. Land on a grid of its own has `landFraction` of the exchange grid.
 */
export function updateAreaFractions(
  tiles: readonly SurfaceTile[],
  { math, grid }: ModelContext,
  landFraction: Field,
): void {
  for (let index = 0; index < tiles.length; index++) {
    const { role, model, link, exchangeFraction: fraction } = tiles[index];
    const claimed = link ? landFraction : model.getField("area_fraction");
    const isLast = index === tiles.length - 1;
    math.fill(fraction, 1);
    for (let earlier = 0; earlier < index; earlier++)
      math.combine(fraction, 1, fraction, -1, tiles[earlier].exchangeFraction);
    if (role !== "ocean") {
      for (let cell = 0; cell < fraction.length; cell++) {
        const isFraction = claimed[cell] >= 0 && claimed[cell] <= 1 + TOLERANCE;
        if (!isFraction || (isLast && claimed[cell] < fraction[cell] - TOLERANCE)) {
          const remedy = isFraction ? "With no ocean, the surfaces must fill every cell." : "It must lie from 0 to 1.";
          throw new InputError(
            `${model.name}: area_fraction is ${claimed[cell]} at ${grid.describeCell(cell)}. ${remedy}`,
          );
        }
        if (claimed[cell] < fraction[cell]) fraction[cell] = claimed[cell];
      }
    }
    tiles[index].send("area_fraction", fraction);
  }
}
