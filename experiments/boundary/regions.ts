// Where two maps disagree over a whole region, and not just along a coast or in a lake.
import { BallTree } from "../../src/grids/ball-tree.js";
import type { Field, Grid } from "../../src/grids/grid.js";
import { chord, RADIANS_PER_DEGREE } from "../../src/grids/sphere.js";

/** Areas are shares of the globe, so that they mean the same on any planet. This is one km2 of the Earth. */
export const EARTH_KM2 = 1 / 510e6;

/** More than the Caspian Sea with its lowlands, or any ice shelf, which masks of today's Earth count either way. */
const SMALLEST_NEW_REGION = 700_000 * EARTH_KM2;
/** The widest cell, in degrees, that is allowed for. A coarser mask does not draw the Earth's coasts. */
const WIDEST_CELL = 10;

export const areaOf = (grid: Grid, cells: readonly number[]): number =>
  cells.reduce((sum, cell) => sum + grid.weights[cell], 0);

/** The cells that share a side with one, on a grid of rows that go round the globe. */
function neighboursOf({ shape: [, columns], size }: Grid, cell: number): number[] {
  const rowStart = cell - (cell % columns);
  const inRow = [1, columns - 1].map((step) => rowStart + ((cell + step) % columns));
  return [...inRow, cell - columns, cell + columns].filter((other) => other >= 0 && other < size);
}

/** The connected regions of the chosen cells, largest first, on a grid of rows and columns. */
export function regionsOf(grid: Grid, isChosen: (cell: number) => boolean): number[][] {
  const isLeft = Uint8Array.from({ length: grid.size }, (_, cell) => Number(isChosen(cell)));
  const regions: { cells: number[]; area: number }[] = [];
  for (let first = isLeft.indexOf(1); first >= 0; first = isLeft.indexOf(1, first)) {
    const cells = [first];
    isLeft[first] = 0;
    for (const cell of cells)
      for (const next of neighboursOf(grid, cell)) {
        if (isLeft[next]) cells.push(next);
        isLeft[next] = 0;
      }
    regions.push({ cells, area: areaOf(grid, cells) });
  }
  return regions.sort((a, b) => b.area - a.area).map(({ cells }) => cells);
}

/** The place of the region's cell that is nearest to its centre. */
export function describeRegion(grid: Grid, cells: readonly number[]): string {
  const [x, y, z] = [0, 1, 2].map(
    (axis) =>
      cells.reduce((sum, cell) => sum + grid.weights[cell] * grid.centreOf(cell)[axis], 0) / areaOf(grid, cells),
  );
  const away = (cell: number): number => chord(grid.centreOf(cell), [x, y, z]);
  return grid.describeCell(cells.reduce((best, cell) => (away(cell) < away(best) ? cell : best)));
}

/** How far from the Earth's coast, in radians, a mask of the Earth on this grid can put it: half a cell's diagonal, and a degree. */
export function coastalReach(mask: Grid): number {
  // The equator's cells of a latitude-longitude grid have pi / 2 times the mean area.
  const width = Math.min(Math.sqrt((2 * Math.PI ** 2) / mask.size), WIDEST_CELL * RADIANS_PER_DEGREE);
  return width * Math.SQRT1_2 + RADIANS_PER_DEGREE;
}

/**
 * The regions that a surface, land or sea, covers and did not on the Earth, given its share of each cell in both.
 * A region counts if enough of it is further than `reach` from any of that surface on the Earth.
 */
export function newRegions(grid: Grid, share: Field, earthShare: Field, reach: number): number[][] {
  const wasThere = (cell: number): boolean => earthShare[cell] >= 0.5;
  const candidates = regionsOf(grid, (cell) => share[cell] > 0.5 && !wasThere(cell)).filter(
    (cells) => areaOf(grid, cells) > SMALLEST_NEW_REGION,
  );
  if (candidates.length === 0) return [];
  const coast = [...share.keys()].filter((cell) => wasThere(cell) && !neighboursOf(grid, cell).every(wasThere));
  const tree = new BallTree(coast.map((cell) => grid.centreOf(cell)));
  return candidates.filter((cells) => {
    let farArea = 0;
    return cells.some((cell) => {
      let isNear = false;
      tree.within(grid.centreOf(cell), 2 * Math.sin(reach / 2), () => {
        isNear = true;
      });
      if (!isNear) farArea += grid.weights[cell];
      return farArea > SMALLEST_NEW_REGION;
    });
  });
}
