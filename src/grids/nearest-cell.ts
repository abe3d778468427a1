import type { LatLonGrid } from "./lat-lon-grid.js";

/** For each cell, the chosen cell that is fewest steps away over the grid (itself if chosen); -1 if none is chosen. */
export function nearestChosenCell(grid: LatLonGrid, isChosen: (cell: number) => boolean): Int32Array {
  const { size, columns } = grid;
  const nearest = Int32Array.from({ length: size }, (_, cell) => (isChosen(cell) ? cell : -1));
  const queue = Array.from(nearest).filter((cell) => cell >= 0);
  for (const cell of queue) {
    const rowStart = cell - (cell % columns);
    const east = rowStart + ((cell + 1) % columns);
    const west = rowStart + ((cell + columns - 1) % columns);
    for (const neighbour of [east, west, cell - columns, cell + columns]) {
      if (nearest[neighbour] !== -1) continue;
      nearest[neighbour] = nearest[cell];
      queue.push(neighbour);
    }
  }
  return nearest;
}
