import { InputError } from "../../errors.js";
import { BallTree } from "../../grids/ball-tree.js";
import type { Grid } from "../../grids/grid.js";
import { Regridder, type RegridMethod, WeightsBuilder } from "../../grids/regridder.js";
import { chord, pointAt } from "../../grids/sphere.js";
import { replaceFile } from "../atomic-file.js";
import { loadHdf5 } from "../hdf5.js";
import { cellCoordinates } from "./cf-grid.js";
import { inDegrees } from "./coordinates.js";
import { type NetcdfFile, openNetcdf, using } from "./file.js";
import { defineNetcdf, type NetcdfVariable } from "./writer.js";

const WEIGHTS_FORMAT_VERSION = 1;

/** The two layouts hold the same things under different names. */
function namesIn(
  layout: "esmf" | "scrip",
  side: "src" | "dst",
): Record<
  | "size"
  | "corners"
  | "latitude"
  | "longitude"
  | "cornerLatitude"
  | "cornerLongitude"
  | "mask"
  | "area"
  | "fraction"
  | "address",
  string
> {
  const [grid, letter] = [`${side}_grid`, side === "src" ? "a" : "b"];
  return layout === "esmf"
    ? {
        size: `n_${letter}`,
        corners: `nv_${letter}`,
        latitude: `yc_${letter}`,
        longitude: `xc_${letter}`,
        cornerLatitude: `yv_${letter}`,
        cornerLongitude: `xv_${letter}`,
        mask: `mask_${letter}`,
        area: `area_${letter}`,
        fraction: `frac_${letter}`,
        address: side === "src" ? "col" : "row",
      }
    : {
        size: `${grid}_size`,
        corners: `${grid}_corners`,
        latitude: `${grid}_center_lat`,
        longitude: `${grid}_center_lon`,
        cornerLatitude: `${grid}_corner_lat`,
        cornerLongitude: `${grid}_corner_lon`,
        mask: `${grid}_imask`,
        area: `${grid}_area`,
        fraction: `${grid}_frac`,
        address: `${side}_address`,
      };
}

const METHOD_TITLES: Record<RegridMethod, string> = {
  conservative: "Conservative remapping",
  bilinear: "Bilinear remapping",
  nearest: "Nearest neighbor",
};

/** Writes the weights for other tools, or for `loadWeights`. NCO and xESMF read ESMF's layout, and CDO reads SCRIP's. */
export async function saveWeights(
  path: string,
  regridder: Regridder,
  layout: "esmf" | "scrip" = "esmf",
): Promise<void> {
  const { source, target, method } = regridder;
  const { rowStart, sourceCell, weight } = regridder.weights;
  const covered = regridder.coverage();
  const [rows, normalised, used] = [new Int32Array(weight.length), new Float64Array(weight.length), source.newField()];
  for (let cell = 0; cell < target.size; cell++) {
    for (let entry = rowStart[cell]; entry < rowStart[cell + 1]; entry++) {
      rows[entry] = cell + 1;
      normalised[entry] = weight[entry] / covered[cell];
      used[sourceCell[entry]] += (weight[entry] * target.weights[cell]) / source.weights[sourceCell[entry]];
    }
  }
  const links = layout === "esmf" ? "n_s" : "num_links";
  const dimensions: Record<string, number> = { [links]: weight.length, ...(layout === "scrip" && { num_wgts: 1 }) };
  const variables: NetcdfVariable[] = [
    { name: layout === "esmf" ? "S" : "remap_matrix", dimensions: Object.keys(dimensions), data: normalised },
  ];
  for (const [side, grid, address, fraction] of [
    ["src", source, sourceCell.map((cell) => cell + 1), method === "conservative" ? used : source.newField()],
    ["dst", target, rows, covered],
  ] as const) {
    const names = namesIn(layout, side);
    const { corners, latitudes, longitudes, cornerLatitudes, cornerLongitudes } = cellCoordinates(grid);
    const [cells, attributes] = [[names.size], { units: "degrees" }];
    Object.assign(dimensions, {
      [names.size]: grid.size,
      [names.corners]: corners,
      [`${side}_grid_rank`]: grid.shape.length,
    });
    variables.push(
      { name: `${side}_grid_dims`, dimensions: [`${side}_grid_rank`], data: Int32Array.from(grid.shape).reverse() },
      { name: names.latitude, dimensions: cells, data: latitudes, attributes },
      { name: names.longitude, dimensions: cells, data: longitudes, attributes },
      { name: names.cornerLatitude, dimensions: [...cells, names.corners], data: cornerLatitudes, attributes },
      { name: names.cornerLongitude, dimensions: [...cells, names.corners], data: cornerLongitudes, attributes },
      { name: names.mask, dimensions: cells, data: new Int32Array(grid.size).fill(1) },
      {
        name: names.area,
        dimensions: cells,
        data: grid.weights.map((share) => 4 * Math.PI * share),
        attributes: { units: "square radians" },
      },
      { name: names.fraction, dimensions: cells, data: fraction },
      { name: names.address, dimensions: [links], data: address },
    );
  }
  const attributes = {
    title: "Terrella regridding weights",
    normalization: "fracarea",
    map_method: METHOD_TITLES[method],
    conventions: layout === "esmf" ? "NCAR-CSM" : "SCRIP",
    source_grid: source.shape.join("x"),
    dest_grid: target.shape.join("x"),
    terrella_format_version: Int32Array.of(WEIGHTS_FORMAT_VERSION),
  };
  const hdf5 = await loadHdf5();
  replaceFile(path, (partialPath) =>
    hdf5.use(partialPath, "w", (file) => defineNetcdf(file, { attributes, dimensions, variables })),
  );
}

/** Centres this close, in radii, are the same but for single precision. */
const SAME_CENTRE = 1e-5;

/** The cell of `grid` that each entry of the file names. Cells are matched by place, since the file may order them otherwise. */
function addressesOn(file: NetcdfFile, names: ReturnType<typeof namesIn>, grid: Grid): Float64Array {
  const [latitudes, longitudes] = [inDegrees(file.variable(names.latitude)), inDegrees(file.variable(names.longitude))];
  let tree: BallTree | undefined;
  const cells = latitudes.map((latitude, index) => {
    const point = pointAt(latitude, longitudes[index]);
    if (index < grid.size && chord(point, grid.centreOf(index)) < SAME_CENTRE) return index;
    tree ??= new BallTree(Array.from({ length: grid.size }, (_, cell) => grid.centreOf(cell)));
    const [cell] = tree.nearest(point);
    return cell !== undefined && chord(point, grid.centreOf(cell)) < SAME_CENTRE ? cell : Number.NaN;
  });
  const addresses = file
    .variable(names.address)
    .read()
    .map((address) => cells[address - 1]);
  if (cells.length < grid.size || addresses.some(Number.isNaN))
    throw new InputError(`${file.path} holds weights for another grid. Make them again for these two.`);
  return addresses;
}

/** Reads first-order weights in either layout, and checks that they are for these grids. */
export async function loadWeights(path: string, source: Grid, target: Grid): Promise<Regridder> {
  return using(await openNetcdf(path), (file) => {
    const layout = file.variables.has("remap_matrix") ? "scrip" : "esmf";
    const matrix = file.variable(layout === "esmf" ? "S" : "remap_matrix");
    const values = matrix.read();
    if (Number(file.attributes.get("terrella_format_version")?.[0]) > WEIGHTS_FORMAT_VERSION)
      throw new InputError(`${path} has a newer format. Upgrade Terrella.`);
    if (values.length !== matrix.shape[0] || !values.every((value) => value > -1e-9)) {
      matrix.refuse(
        "holds weights of a higher order, or missing ones. Make first-order conservative, bilinear or nearest ones.",
      );
    }
    const [from, to] = [
      addressesOn(file, namesIn(layout, "src"), source),
      addressesOn(file, namesIn(layout, "dst"), target),
    ];
    const builder = new WeightsBuilder();
    for (const [entry, value] of values.entries()) builder.add(from[entry], to[entry], value);
    const title = String(file.attributes.get("map_method")).toLowerCase();
    const method = title.includes("bilinear") ? "bilinear" : title.includes("nearest") ? "nearest" : "conservative";
    return new Regridder(source, target, method, builder.finish(source.size, target.size));
  });
}
