import { BallTree } from "./ball-tree.js";
import type { Field, Grid } from "./grid.js";

/** 1 where the fraction reaches the threshold, 0 where it does not, and NaN where it is missing. */
export function binaryMask(fraction: Field, threshold = Number.EPSILON): Field {
  return fraction.map((value) => (Number.isNaN(value) ? value : Number(value >= threshold)));
}

/** The sum of fields weighted by their fractions. A field is not read where its fraction is zero, so it may hold NaN. */
export function combineSurfaces(surfaces: readonly { fraction: Field; field: Field }[]): Field {
  return surfaces[0].fraction.map((_, cell) =>
    surfaces.reduce((sum, { fraction, field }) => (fraction[cell] === 0 ? sum : sum + fraction[cell] * field[cell]), 0),
  );
}

/** For each cell, the nearest of the chosen cells (itself, if it is one); -1 if there are none. */
export function nearestChosenCell(grid: Grid, isChosen: (cell: number) => boolean): Int32Array {
  const nearest = Int32Array.from({ length: grid.size }, (_, cell) => (isChosen(cell) ? cell : -1));
  if (!nearest.includes(-1)) return nearest;
  const chosen = nearest.filter((cell) => cell >= 0);
  const tree = new BallTree(Array.from(chosen, (cell) => grid.centreOf(cell)));
  return nearest.map((own, cell) => (own >= 0 ? own : (chosen[tree.nearest(grid.centreOf(cell))[0]] ?? -1)));
}

/** Gives each missing cell the value of the nearest one that has a value. */
export function fillGaps(grid: Grid, field: Field): Field {
  return gapFiller(grid)(field);
}

/** `fillGaps` for a series of fields. It searches again only when the gaps have moved. */
export function gapFiller(grid: Grid): (field: Field) => Field {
  let nearest: Int32Array | undefined;
  return (field) => {
    const isSame = nearest?.every((from, cell) => (from === cell) !== Number.isNaN(field[cell]));
    const sources = nearest && isSame ? nearest : nearestChosenCell(grid, (cell) => !Number.isNaN(field[cell]));
    nearest = sources;
    return field.map((_, cell) => field[sources[cell]] ?? Number.NaN);
  };
}
