// Terrella numbers a latitude-longitude grid's cells from south to north and eastward, whatever its file does. Files of
// weights number them as the data's file does.
import { BallTree } from "../../grids/ball-tree.js";
import type { Grid } from "../../grids/grid.js";
import { intervalAt, LatLonGrid } from "../../grids/lat-lon-grid.js";
import { chord, pointAt, RADIANS_PER_DEGREE } from "../../grids/sphere.js";
import { cellCoordinates } from "./cf-grid.js";
import type { NetcdfFile } from "./file.js";
import { findHorizontal, type Horizontal } from "./gridded-variable.js";
import { product } from "./raw.js";
import type { Variable } from "./variable.js";

/** A map as its file holds it. Longitude varies fastest even in a file that has it first, since CDO and NCO read it so. */
export interface FileOrder {
  readonly shape: readonly number[];
  /** Each cell's place in the file. */
  readonly places: Int32Array;
  /** The cell at each place. A file with a repeated column has some twice. */
  readonly cells: Int32Array;
}

/** For each grid that was read from a file: the lengths of the map's dimensions there, and where each cell lies. */
const slices = new WeakMap<Grid, { shape: number[]; positions: Int32Array }>();

/** `findHorizontal`, for a grid that weights may be saved for. */
export function findOrderedHorizontal(file: NetcdfFile, variable: Variable): Horizontal {
  const horizontal = findHorizontal(file, variable);
  const shape = variable.shape.filter((_, axis) => !horizontal.otherAxes.includes(axis));
  slices.set(horizontal.grid, { shape, positions: horizontal.positions });
  return horizontal;
}

export function fileOrderOf(grid: Grid): FileOrder {
  let { shape, positions: places } = slices.get(grid) ?? {
    shape: grid.shape,
    positions: new Int32Array(grid.size).map((_, cell) => cell),
  };
  if (
    grid instanceof LatLonGrid &&
    (shape[0] !== grid.rows || (grid.columns > 1 && Math.abs(places[1] - places[0]) > 1))
  ) {
    const [columns, rows] = shape;
    [shape, places] = [[rows, columns], places.map((at) => (at % rows) * columns + Math.floor(at / rows))];
  }
  const cells = new Int32Array(product(shape)).fill(-1);
  for (let cell = 0; cell < places.length; cell++) cells[places[cell]] = cell;
  if (grid instanceof LatLonGrid) {
    // The reader drops the columns at the eastern end that repeat those a whole turn before.
    const turn = cells[0] < 0 ? grid.columns : -grid.columns;
    for (let place = 0; place < cells.length; place++) if (cells[place] < 0) cells[place] = cells[place + turn];
  }
  return { shape, places, cells };
}

/** A grid's centres and corners in its file's order, and a function that puts any field in that order. */
export function inFileOrder(
  grid: Grid,
): ReturnType<typeof cellCoordinates> & { arrange(field: Float64Array): Float64Array } {
  const { cells, places } = fileOrderOf(grid);
  const arrange = (field: Float64Array, perCell = 1, repeatShift = 0): Float64Array =>
    new Float64Array(cells.length * perCell).map((_, at) => {
      const place = Math.floor(at / perCell);
      return field[cells[place] * perCell + (at % perCell)] + (places[cells[place]] === place ? 0 : repeatShift);
    });
  const { corners, latitudes, longitudes, cornerLatitudes, cornerLongitudes } = cellCoordinates(grid);
  return {
    corners,
    arrange,
    latitudes: arrange(latitudes),
    longitudes: arrange(longitudes, 1, 360),
    cornerLatitudes: arrange(cornerLatitudes, corners),
    cornerLongitudes: arrange(cornerLongitudes, corners, 360),
  };
}

/** Centres this close, in radii, are the same but for single precision. */
const SAME_CENTRE = 1e-5;
const SAME_DEGREES = SAME_CENTRE / RADIANS_PER_DEGREE;

function indexAmong(centres: Float64Array, degrees: number): number {
  const index = intervalAt(centres, degrees + SAME_DEGREES);
  return Math.abs(centres[index] - degrees) < SAME_DEGREES ? index : Number.NaN;
}

/** The cell of the grid that has each of these centres, or NaN. */
export function cellsAt(grid: Grid, latitudes: Float64Array, longitudes: Float64Array): Float64Array {
  if (grid instanceof LatLonGrid) {
    // By row and column, since all the cells of a row at a pole have one centre.
    const west = grid.longitude.centres[0] - SAME_DEGREES;
    return latitudes.map((latitude, place) => {
      const longitude = longitudes[place] - 360 * Math.floor((longitudes[place] - west) / 360);
      return indexAmong(grid.latitude.centres, latitude) * grid.columns + indexAmong(grid.longitude.centres, longitude);
    });
  }
  let tree: BallTree | undefined;
  return latitudes.map((latitude, place) => {
    const point = pointAt(latitude, longitudes[place]);
    if (place < grid.size && chord(point, grid.centreOf(place)) < SAME_CENTRE) return place;
    tree ??= new BallTree(Array.from({ length: grid.size }, (_, cell) => grid.centreOf(cell)));
    const [cell] = tree.nearest(point);
    return cell !== undefined && chord(point, grid.centreOf(cell)) < SAME_CENTRE ? cell : Number.NaN;
  });
}
