import { InputError } from "../errors.js";
import { cubedSphere, cubedSphereNodes } from "./cubed-sphere.js";
import { type Grid, requireGridSize } from "./grid.js";
import { evenAxis, gaussianGrid, gaussianGridOfRows, LatLonGrid } from "./lat-lon-grid.js";

/** As CDO has it: longitudes from 0, and with an odd number of rows, centres on the poles. */
function regularGrid(columns: number, rows: number): LatLonGrid {
  requireGridSize(columns * rows);
  const hasPoles = rows % 2 === 1 && rows > 1;
  const spacing = 180 / (hasPoles ? rows - 1 : rows);
  return new LatLonGrid(
    evenAxis(hasPoles ? -90 : spacing / 2 - 90, spacing, rows, 90),
    evenAxis(0, 360 / columns, columns),
  );
}

const KINDS: [RegExp, (first: number, second: number) => Grid | false][] = [
  [/^t(\d+)$/, (truncation) => truncation >= 1 && truncation <= 85 && gaussianGrid(truncation)],
  [/^[nf](\d+)$/, (rings) => rings >= 1 && rings <= 1280 && gaussianGridOfRows(2 * rings)],
  [/^r(\d+)x(\d+)$/, regularGrid],
  [/^cs(\d+)$/, cubedSphere],
  [/^cs(\d+)np(\d+)$/, (elements, nodes) => nodes >= 2 && nodes <= 12 && cubedSphereNodes(elements, nodes)],
];

export const isGridName = (text: string): boolean => KINDS.some(([pattern]) => pattern.test(text.trim().toLowerCase()));

/** `T31` or `n24` (Gaussian), `r180x90` (regular), `cs16` (cubed sphere), or `cs6np4` (its Gauss-Lobatto nodes). */
export function namedGrid(name: string): Grid {
  for (const [pattern, make] of KINDS) {
    const match = pattern.exec(name.trim().toLowerCase());
    const grid = match && make(Number(match[1]), Number(match[2]));
    if (grid) return grid;
  }
  throw new InputError(
    `"${name}" is not a grid. Give one like T31 (up to T85), n80, r180x90, cs16 or cs6np4 (2 to 12 nodes).`,
  );
}
