import { InputError } from "../../errors.js";
import type { Grid } from "../../grids/grid.js";
import { Regridder, type RegridMethod, WeightsBuilder } from "../../grids/regridder.js";
import { replaceFile } from "../atomic-file.js";
import { loadHdf5 } from "../hdf5.js";
import { cellsAt, fileOrderOf, inFileOrder } from "./cell-order.js";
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

/** The share of each source cell's area that conservative weights hand on. */
function usedShares({ source, target, weights: { rowStart, sourceCell, weight } }: Regridder): Float64Array {
  const used = source.newField();
  for (let cell = 0; cell < target.size; cell++) {
    for (let entry = rowStart[cell]; entry < rowStart[cell + 1]; entry++)
      used[sourceCell[entry]] += (weight[entry] * target.weights[cell]) / source.weights[sourceCell[entry]];
  }
  return used;
}

/**
 * Writes the weights for other tools, or for `loadWeights`. NCO and xESMF read ESMF's layout, and CDO reads SCRIP's.
 * Those tools apply weights by position, so the cells of a grid that came from a file are numbered as in that file.
 */
export async function saveWeights(
  path: string,
  regridder: Regridder,
  layout: "esmf" | "scrip" = "esmf",
): Promise<void> {
  const { source, target, method } = regridder;
  const { rowStart, sourceCell, weight } = regridder.weights;
  const covered = regridder.coverage();
  // The links go by target cell as the file has them, a repeated cell included: CDO needs their addresses to rise.
  const [entries, normalised, targetAddresses]: number[][] = [[], [], []];
  for (const [place, cell] of fileOrderOf(target).cells.entries()) {
    for (let entry = rowStart[cell]; entry < rowStart[cell + 1]; entry++) {
      entries.push(entry);
      normalised.push(weight[entry] / covered[cell]);
      targetAddresses.push(place + 1);
    }
  }
  const sourcePlaces = fileOrderOf(source).places;
  const sourceAddresses = Int32Array.from(entries, (entry) => sourcePlaces[sourceCell[entry]] + 1);
  const links = layout === "esmf" ? "n_s" : "num_links";
  const dimensions: Record<string, number> = { [links]: entries.length, ...(layout === "scrip" && { num_wgts: 1 }) };
  const variables: NetcdfVariable[] = [
    {
      name: layout === "esmf" ? "S" : "remap_matrix",
      dimensions: Object.keys(dimensions),
      data: Float64Array.from(normalised),
    },
  ];
  for (const [side, grid, addresses, fraction] of [
    ["src", source, sourceAddresses, method === "conservative" ? usedShares(regridder) : source.newField()],
    ["dst", target, Int32Array.from(targetAddresses), covered],
  ] as const) {
    const names = namesIn(layout, side);
    const { shape } = fileOrderOf(grid);
    const { corners, latitudes, longitudes, cornerLatitudes, cornerLongitudes, arrange } = inFileOrder(grid);
    const [cells, attributes] = [[names.size], { units: "degrees" }];
    Object.assign(dimensions, {
      [names.size]: latitudes.length,
      [names.corners]: corners,
      [`${side}_grid_rank`]: shape.length,
    });
    variables.push(
      { name: `${side}_grid_dims`, dimensions: [`${side}_grid_rank`], data: Int32Array.from(shape).reverse() },
      { name: names.latitude, dimensions: cells, data: latitudes, attributes },
      { name: names.longitude, dimensions: cells, data: longitudes, attributes },
      { name: names.cornerLatitude, dimensions: [...cells, names.corners], data: cornerLatitudes, attributes },
      { name: names.cornerLongitude, dimensions: [...cells, names.corners], data: cornerLongitudes, attributes },
      { name: names.mask, dimensions: cells, data: new Int32Array(latitudes.length).fill(1) },
      {
        name: names.area,
        dimensions: cells,
        data: arrange(grid.weights).map((share) => 4 * Math.PI * share),
        attributes: { units: "square radians" },
      },
      { name: names.fraction, dimensions: cells, data: arrange(fraction) },
      { name: names.address, dimensions: [links], data: addresses },
    );
  }
  const attributes = {
    title: "Terrella regridding weights",
    normalization: "fracarea",
    map_method: METHOD_TITLES[method],
    conventions: layout === "esmf" ? "NCAR-CSM" : "SCRIP",
    source_grid: fileOrderOf(source).shape.join("x"),
    dest_grid: fileOrderOf(target).shape.join("x"),
    terrella_format_version: Int32Array.of(WEIGHTS_FORMAT_VERSION),
  };
  const hdf5 = await loadHdf5();
  replaceFile(path, (partialPath) =>
    hdf5.use(partialPath, "w", (file) => defineNetcdf(file, { attributes, dimensions, variables })),
  );
}

/** One end of the links in a file. Cells are matched by place, since the file may order them otherwise. */
interface LinkEnds {
  /** Each link's position in the file's own grid, from 0. */
  readonly places: Float64Array;
  /** Each link's cell of our grid. */
  readonly cells: Float64Array;
  /** Whether the link is to a second copy of its cell, such as a column at 360E beside one at 0E. */
  isRepeat(link: number): boolean;
}

function readLinkEnds(file: NetcdfFile, names: ReturnType<typeof namesIn>, grid: Grid): LinkEnds {
  const cellAt = cellsAt(grid, inDegrees(file.variable(names.latitude)), inDegrees(file.variable(names.longitude)));
  const places = file
    .variable(names.address)
    .read()
    .map((address) => address - 1);
  const cells = places.map((place) => cellAt[place]);
  if (cellAt.length < grid.size || cells.some(Number.isNaN))
    throw new InputError(`${file.path} holds weights for another grid. Make them again for these two.`);
  const firstPlace = grid.newField(Number.POSITIVE_INFINITY);
  for (const [link, cell] of cells.entries()) firstPlace[cell] = Math.min(firstPlace[cell], places[link]);
  return { places, cells, isRepeat: (link) => places[link] > firstPlace[cells[link]] };
}

const textOf = ({ attributes }: NetcdfFile, name: string): string => String(attributes.get(name) ?? "").trim();

/** The methods whose result is a weighted mean. Others, such as CDO's largest area fraction, need more than weights. */
const KNOWN_METHODS: readonly [RegExp, RegridMethod][] = [
  [/^(first-order )?conserv/i, "conservative"],
  [/^bilinear/i, "bilinear"],
  [/^nearest(?! destination)|^distance weighted/i, "nearest"],
];

function readMethod(file: NetcdfFile): RegridMethod {
  // ESMF gives SCRIP's nearest title as map_method, and the true one beside it.
  const title = textOf(file, "ESMF_regrid_method") || textOf(file, "map_method");
  const known = KNOWN_METHODS.find(([pattern]) => pattern.test(title));
  if (known) return known[1];
  throw new InputError(
    title === ""
      ? `${file.path} does not say how its weights were made. Give it the attribute map_method: ${Object.values(METHOD_TITLES).join(", or ")}.`
      : `${file.path} holds weights of the method "${title}", which Terrella cannot apply. Make first-order conservative, bilinear or nearest ones.`,
  );
}

/**
 * What turns a link's stored conservative weight into the share of the target cell that it covers. The stored weight
 * is the overlap's area over the target's area (destarea), over its covered area (fracarea), or over nothing (none).
 */
function readNormalisation(
  file: NetcdfFile,
  fractionName: string,
  to: LinkEnds,
  target: Grid,
): (link: number) => number {
  const normalisation = textOf(file, "normalization").toLowerCase() || "destarea";
  if (normalisation === "destarea") return () => 1;
  if (normalisation === "none") return (link) => 1 / (4 * Math.PI * target.weights[to.cells[link]]);
  if (normalisation !== "fracarea")
    throw new InputError(`${file.path} has the normalization "${normalisation}". Give fracarea, destarea or none.`);
  const covered = file.variables.get(fractionName)?.read();
  return (link) => covered?.[to.places[link]] || 1;
}

/** How much of a source cell the weights may use, given that tools differ a little on a cell's edges. */
const MOST_USED = 1.0001;

/**
 * CDO gives a frac_b of 1 to a cell that is only partly covered. That shows as source cells used more than once over,
 * and the coverage is then measured on the grids themselves.
 */
function mendCoverage(loaded: Regridder): void {
  const { source, target } = loaded;
  const used = usedShares(loaded);
  if (used.every((share) => share <= MOST_USED)) return;
  const stated = loaded.coverage();
  const measured = new Regridder(source, target).coverage(used.map((share) => (share > 0 ? 1 : Number.NaN)));
  const { rowStart, weight } = loaded.weights;
  for (let cell = 0; cell < target.size; cell++) {
    if (!(stated[cell] > 0 && measured[cell] > 0)) continue;
    for (let entry = rowStart[cell]; entry < rowStart[cell + 1]; entry++)
      weight[entry] *= measured[cell] / stated[cell];
  }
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
    const method = readMethod(file);
    const from = readLinkEnds(file, namesIn(layout, "src"), source);
    const to = readLinkEnds(file, namesIn(layout, "dst"), target);
    const isConservative = method === "conservative";
    const scale = isConservative ? readNormalisation(file, namesIn(layout, "dst").fraction, to, target) : () => 1;
    const builder = new WeightsBuilder();
    for (const [link, value] of values.entries()) {
      // A repeated cell's area must count once. An interpolation may use either copy of a source cell.
      if (to.isRepeat(link) || (isConservative && from.isRepeat(link))) continue;
      builder.add(from.cells[link], to.cells[link], value * scale(link));
    }
    const regridder = new Regridder(source, target, method, builder.finish(source.size, target.size));
    if (isConservative && /fracarea/i.test(textOf(file, "normalization"))) mendCoverage(regridder);
    return regridder;
  });
}
