import { InputError, within } from "../../errors.js";
import { type Field, type Grid, requireGridSize } from "../../grids/grid.js";
import { cornerGrid } from "../../grids/polygon-grid.js";
import { type Direction, inDegrees, isCoordinate, readLatLonGrid } from "./coordinates.js";
import type { NetcdfFile } from "./file.js";
import { product } from "./raw.js";
import type { Variable } from "./variable.js";

/** How a variable's values lie on the sphere. It stays valid after the file is closed. */
export interface Horizontal {
  readonly grid: Grid;
  /** The variable's other dimensions, such as time and level, by position. */
  readonly otherAxes: readonly number[];
  /** Where each of the grid's cells lies among the values of one horizontal slice. */
  readonly positions: Int32Array;
}

function findCoordinate(file: NetcdfFile, variable: Variable, direction: Direction): Variable | undefined {
  const named = (variable.text("coordinates") ?? "").split(/[\s,]+/).flatMap((name) => file.near(variable, name) ?? []);
  const onAxes = variable.dimensions.flatMap((dimension) => file.along(dimension));
  const fits = (candidate: Variable): boolean =>
    candidate !== variable &&
    candidate.dimensions.length > 0 &&
    candidate.dimensions.every((name) => variable.dimensions.includes(name)) &&
    isCoordinate(candidate, direction);
  return [...named, ...onAxes, ...file.variables.values()].find(fits);
}

export function hasHorizontal(file: NetcdfFile, variable: Variable): boolean {
  const isItself = isCoordinate(variable, "latitude") || isCoordinate(variable, "longitude");
  return (
    variable.type !== "text" &&
    !isItself &&
    findCoordinate(file, variable, "latitude") !== undefined &&
    findCoordinate(file, variable, "longitude") !== undefined
  );
}

/** Finds the grid: two one-dimensional coordinates, or centres and corners for every cell. */
export function findHorizontal(file: NetcdfFile, variable: Variable): Horizontal {
  const [latitude, longitude] = [
    findCoordinate(file, variable, "latitude"),
    findCoordinate(file, variable, "longitude"),
  ];
  if (!latitude || !longitude) {
    return variable.refuse(
      `has no latitude and longitude along its dimensions (${variable.dimensions.join(", ")}). Give them the units degrees_north and degrees_east.`,
    );
  }
  const { dimensions, shape } = variable;
  const isHorizontal = dimensions.map(
    (name) => latitude.dimensions.includes(name) || longitude.dimensions.includes(name),
  );
  const otherAxes = [...dimensions.keys()].filter((axis) => !isHorizontal[axis]);
  const sliceShape = shape.map((length, axis) => (isHorizontal[axis] ? length : 1));
  const strideOf = (name: string): number => product(sliceShape.slice(dimensions.indexOf(name) + 1));
  within(`${file.path}: ${variable.name}`, () => requireGridSize(product(sliceShape)));

  if (
    latitude.shape.length === 1 &&
    longitude.shape.length === 1 &&
    latitude.dimensions[0] !== longitude.dimensions[0]
  ) {
    const { grid, rows, columns } = readLatLonGrid(file, latitude, longitude);
    const [rowStride, columnStride] = [strideOf(latitude.dimensions[0]), strideOf(longitude.dimensions[0])];
    const positions = new Int32Array(grid.size);
    for (let cell = 0; cell < grid.size; cell++)
      positions[cell] = rows[Math.floor(cell / grid.columns)] * rowStride + columns[cell % grid.columns] * columnStride;
    return { grid, otherAxes, positions };
  }

  const [latitudeCorners, longitudeCorners] = [latitude, longitude].map((coordinate) => {
    const corners = file.near(coordinate, coordinate.text("bounds"));
    const isUsable =
      coordinate.dimensions.join() === latitude.dimensions.join() &&
      corners?.shape.slice(0, -1).join() === coordinate.shape.join();
    return corners && isUsable
      ? inDegrees(corners, coordinate.units)
      : coordinate.refuse("gives no cell corners. Add them in a variable that its bounds attribute names.");
  });
  const grid = within(`${file.path}: ${variable.name}`, () =>
    cornerGrid(inDegrees(latitude), inDegrees(longitude), latitudeCorners, longitudeCorners, latitude.shape),
  );
  const positions = Int32Array.from({ length: grid.size }, (_, cell) =>
    latitude.dimensions.reduce(
      (sum, name, axis) =>
        sum + (Math.floor(cell / product(latitude.shape.slice(axis + 1))) % latitude.shape[axis]) * strideOf(name),
      0,
    ),
  );
  return { grid, otherAxes, positions };
}

/** One horizontal slice, in the grid's own order. `index` has a position along each of the other axes. */
export function readField(
  variable: Variable,
  { otherAxes, positions }: Horizontal,
  index: readonly number[] = otherAxes.map(() => 0),
): Field {
  const start = variable.shape.map((_, axis) => index[otherAxes.indexOf(axis)] ?? 0);
  const values = variable.read(
    start,
    variable.shape.map((length, axis) => (otherAxes.includes(axis) ? 1 : length)),
  );
  const field = new Float64Array(positions.length);
  for (let cell = 0; cell < field.length; cell++) field[cell] = values[positions[cell]];
  return field;
}

/** The variable that is meant when none is named: the first of `usualNames` that the file has, or else its only map. */
export function chooseVariable(file: NetcdfFile, usualNames: readonly string[], key: string): Variable {
  const maps = [...file.variables.values()].filter((variable) => hasHorizontal(file, variable));
  const usual = usualNames.flatMap((name) => maps.filter((variable) => variable.name.toLowerCase() === name));
  if (usual.length > 0 || maps.length === 1) return usual[0] ?? maps[0];
  const found =
    maps.length === 0
      ? "no variable with latitude and longitude"
      : `several maps: ${maps.map(({ name }) => name).join(", ")}`;
  throw new InputError(`${file.path} has ${found}. Name the one to use with ${key}.`);
}
